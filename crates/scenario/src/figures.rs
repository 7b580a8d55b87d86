//! Checks that the keys of each figure go together.

use serde::Deserialize;
use serde_json::Value;

use crate::error::Problem;
use crate::settings::{FigureKind, FigureSettings, Limit, Scale, Show};
use crate::suggest;

/// What the figures of a scenario may refer to.
pub(crate) struct Study<'a> {
    pub(crate) swept: &'a [&'a str],
    /// A key that is set but not swept is fine: `--set` may have fixed it.
    pub(crate) is_set: &'a dyn Fn(&str) -> bool,
    pub(crate) has_baseline: bool,
}

/// Checks the figures of the scenario `given`, and returns any warnings.
pub(crate) fn check(given: &Value, study: &Study<'_>) -> Result<Vec<String>, Problem> {
    let figures = Vec::<FigureSettings>::deserialize(&given["report"]["figures"]);
    let mut warnings = Vec::new();
    for (index, figure) in figures.unwrap_or_default().iter().enumerate() {
        let at = format!("report.figures.{index}");
        check_kind(figure, &at)?;
        check_show(figure, &at)?;
        check_limits(figure, &at)?;
        check_roles(figure, &at, study)?;
        // Not an error, for `--set` may have fixed the compared key.
        if figure.show != Show::Value && !study.has_baseline {
            warnings.push(format!(
                "`report.figures[{index}]` is left out: its `show` needs a `compare` section with a swept key"
            ));
        }
    }
    Ok(warnings)
}

fn check_kind(figure: &FigureSettings, at: &str) -> Result<(), Problem> {
    let refuse = |keys: &[(&str, bool)], complaint: &str| match keys.iter().find(|key| key.1) {
        Some((key, _)) => Err(Problem::with(&format!("{at}.{key}"), complaint)),
        None => Ok(()),
    };
    if figure.is_distribution() {
        let keys = [
            ("metric", figure.metric.is_some()),
            ("show", figure.show != Show::Value),
            ("x", figure.x.is_some()),
        ];
        refuse(&keys, "does not apply to a distribution of delays")?;
    } else if figure.metric.is_none() {
        let help = r#"a distribution of delays takes "kind": "delay_cdf" or "delay_tail" instead"#;
        return Err(Problem::with(at, "needs a `metric`").help(help));
    }
    if figure.kind == Some(FigureKind::HeatMap) {
        let keys = [("series", figure.series.is_some())];
        refuse(&keys, "does not apply to a heat map, which takes `y`")?;
        let keys = [("x_scale", figure.x_scale), ("y_scale", figure.y_scale)];
        return refuse(
            &keys.map(|(key, scale)| (key, scale.is_some())),
            "does not apply to a heat map, whose cells are even; `z_scale` is that of its colours",
        );
    }
    let keys = [
        ("y", figure.y.is_some()),
        ("z_scale", figure.z_scale.is_some()),
        ("z_limits", figure.z_limits.is_some()),
        ("z_label", figure.z_label.is_some()),
    ];
    refuse(&keys, r#"applies only with "kind": "heat_map""#)
}

fn check_show(figure: &FigureSettings, at: &str) -> Result<(), Problem> {
    let complaint = match figure.show {
        Show::Value => return Ok(()),
        _ if figure.per_flow => "compares whole networks, so it cannot go with `per_flow`",
        _ if figure.y_scale == Some(Scale::Log) => {
            "can be zero or negative, so `y_scale` cannot be log"
        }
        _ if figure.z_scale == Some(Scale::Log) => {
            "can be zero or negative, so `z_scale` cannot be log"
        }
        _ => return Ok(()),
    };
    Err(Problem::with(&format!("{at}.show"), complaint))
}

fn check_limits(figure: &FigureSettings, at: &str) -> Result<(), Problem> {
    let is_tail = figure.kind == Some(FigureKind::DelayTail);
    let y_scale = figure.y_scale.or(is_tail.then_some(Scale::Log));
    for (key, limits, scale) in [
        ("x_limits", figure.x_limits, figure.x_scale),
        ("y_limits", figure.y_limits, y_scale),
        ("z_limits", figure.z_limits, figure.z_scale),
    ] {
        let complaint = match limits {
            Some([Limit(low), Limit(high)]) if low >= high => "must have the lower end first",
            Some([Limit(..=0.0), _]) if scale == Some(Scale::Log) => {
                "must be above zero on a log scale"
            }
            _ => continue,
        };
        return Err(Problem::with(&format!("{at}.{key}"), complaint));
    }
    Ok(())
}

fn check_roles(figure: &FigureSettings, at: &str, study: &Study<'_>) -> Result<(), Problem> {
    let mut taken = Vec::new();
    for (role, key) in [
        ("x", &figure.x),
        ("y", &figure.y),
        ("series", &figure.series),
        ("panels", &figure.panels),
    ] {
        let (Some(key), at) = (key.as_deref(), format!("{at}.{role}")) else {
            continue;
        };
        if !(study.swept.contains(&key)
            || (figure.per_flow && key == "flow")
            || (study.is_set)(key))
        {
            let help = match study.swept {
                [] => "add a `sweep`".into(),
                swept => suggest::for_word(key, swept),
            };
            return Err(Problem::with(&at, "names a key that is not swept").help(help));
        }
        if taken.contains(&key) {
            let complaint = "names a key that the figure already uses";
            return Err(Problem::with(&at, complaint));
        }
        taken.push(key);
    }
    Ok(())
}

//! The `compare` section: which point is another's baseline, and which points are pooled.

use std::collections::HashSet;

use serde_json::{Map, Value};

use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::sweep::{self, Axis};
use crate::{names, suggest};

const USUAL_KEY: &str = "protocol";
/// A longer list of values is cut short in a message.
const MOST_NAMED: usize = 12;

/// The axis that `compare.{role}` names as `key`.
fn named(role: &str, key: &str, scenario: &Value, axes: &[Axis]) -> Result<Axis, Problem> {
    let path = names::path_of(key, scenario);
    let found = axes.iter().find(|axis| axis.path == path).cloned();
    found.ok_or_else(|| {
        let swept: Vec<_> = axes.iter().map(|axis| axis.key.as_str()).collect();
        let help = if swept.is_empty() {
            "add a `sweep`".into()
        } else {
            suggest::for_word(key, &swept)
        };
        let complaint = format!("is `{}`, which is not swept", shortened(key));
        Problem::with(&format!("compare.{role}"), complaint).help(help)
    })
}

fn position_of(axis: &Axis, baseline: &Value) -> Result<usize, Problem> {
    let values = &axis.values;
    let is_spelt_alike = |value: &Value| {
        let words = value.as_str().zip(baseline.as_str());
        words.is_some_and(|(a, b)| suggest::bare(a) == suggest::bare(b))
    };
    let exact = values.iter().position(|value| value == baseline);
    let found = exact.or_else(|| values.iter().position(is_spelt_alike));
    found.ok_or_else(|| {
        let show = |value: &Value| shortened(&value.to_string());
        let mut names: Vec<_> = values.iter().take(MOST_NAMED).map(show).collect();
        if values.len() > MOST_NAMED {
            names.push("…".into());
        }
        let (baseline, key) = (show(baseline), &axis.key);
        let complaint = format!("is {baseline}, which is not among the swept values of `{key}`");
        Problem::with("compare.baseline", complaint)
            .help(format!("choose from {}", names.join(", ")))
    })
}

/// What a scenario's `compare` section asks for; by default, nothing.
#[derive(Clone, Debug, Default)]
pub struct Compare {
    /// The compared key, and its baseline's position.
    baseline: Option<(Axis, usize)>,
    over: Option<Axis>,
    /// The pooled key, and those that move with it.
    pooled_keys: Vec<String>,
}

impl Compare {
    /// Reads the section of `scenario`, whose shape has been checked.
    pub(crate) fn check(scenario: &Value, axes: &[Axis]) -> Result<Self, Problem> {
        let (section, mut compare) = (&scenario["compare"], Self::default());
        if section.is_null() {
            return Ok(compare);
        }
        if let Some(key) = section["over"].as_str() {
            let over = named("over", key, scenario, axes)?;
            let mut seen = HashSet::new();
            if let Some(value) = over.values.iter().find(|value| !seen.insert(*value)) {
                let value = shortened(&value.to_string());
                let complaint = format!("would count the value {value} of `{key}` twice");
                return Err(Problem::with("compare.over", complaint).help("sweep it once"));
            }
            let together = axes.iter().filter(|axis| axis.entry == over.entry);
            compare.pooled_keys = together.map(|axis| axis.key.clone()).collect();
            compare.over = Some(over);
        }
        let has_usual_key =
            axes.iter().any(|axis| axis.key == USUAL_KEY) && compare.over() != Some(USUAL_KEY);
        let baseline = section.get("baseline");
        let key = match section["key"].as_str() {
            Some(key) => key,
            None if !has_usual_key && baseline.is_none() && compare.over.is_some() => {
                return Ok(compare);
            }
            None => USUAL_KEY,
        };
        let along = named("key", key, scenario, axes)?;
        if compare.pooled_keys.contains(&along.key) {
            let complaint = "names the key that is compared, or one that moves with it";
            return Err(Problem::with("compare.over", complaint)
                .help("pool over another swept key, such as `run.seed` or `layout.seed`"));
        }
        if along.values.len() < 2 {
            let complaint = format!("is `{key}`, which has only one value to compare");
            return Err(Problem::with("compare.key", complaint).help("sweep at least two"));
        }
        let position = baseline.map_or(Ok(0), |baseline| position_of(&along, baseline))?;
        compare.baseline = Some((along, position));
        Ok(compare)
    }

    /// The section with its defaults filled in, if there is one.
    pub(crate) fn resolved(&self) -> Option<Value> {
        let mut section = Map::new();
        if let Some((key, value)) = self.baseline() {
            section.insert("key".into(), key.into());
            section.insert("baseline".into(), value.clone());
        }
        section.extend(self.over().map(|key| ("over".into(), key.into())));
        (!section.is_empty()).then(|| section.into())
    }

    /// The compared key and its baseline value.
    pub fn baseline(&self) -> Option<(&str, &Value)> {
        let (along, position) = self.baseline.as_ref()?;
        Some((&along.key, &along.values[*position]))
    }

    /// The point that `point` is compared with, unless it is a baseline itself.
    pub fn baseline_of(&self, point: usize) -> Option<usize> {
        let (along, position) = self.baseline.as_ref()?;
        Some(along.moved(point, *position)).filter(|&baseline| baseline != point)
    }

    /// The key that is pooled over.
    pub fn over(&self) -> Option<&str> {
        Some(&self.over.as_ref()?.key)
    }

    /// That key and those that move with it, none of which a pool has a value of.
    pub fn pooled_keys(&self) -> &[String] {
        &self.pooled_keys
    }

    /// The points that are pooled with `point`, if it is the first of them.
    pub fn pool_from(&self, point: usize) -> Option<impl Iterator<Item = usize>> {
        let over = self
            .over
            .as_ref()
            .filter(|over| over.position(point) == 0)?;
        Some((0..over.values.len()).map(move |position| over.moved(point, position)))
    }

    /// What `point` adds to `run.seed`. Pooled points that shared their draws would err together,
    /// which their scatter cannot show.
    pub(crate) fn seed_offset(&self, point: usize) -> u64 {
        let sweeps_seed = self.pooled_keys.iter().any(|key| key == "run.seed");
        let over = self.over.as_ref().filter(|_| !sweeps_seed);
        over.map_or(0, |over| over.position(point) as u64)
    }
}

/// Takes out of `scenario`'s `compare` what is about a key that `--set` has just fixed, so that
/// one point of a study can be run or traced. `swept` are the keys that were swept before.
pub(crate) fn forget_fixed_keys(swept: &[KeyPath], scenario: &mut Value) {
    let still_swept = sweep::paths(scenario);
    let has = |paths: &[KeyPath], key: &str| paths.contains(&names::path_of(key, scenario));
    let is_fixed = |key: &str| has(swept, key) && !has(&still_swept, key);
    let Some(mut section) = scenario["compare"].as_object().cloned() else {
        return;
    };
    let named = |role: &str| scenario["compare"][role].as_str();
    let key = named("key").unwrap_or(USUAL_KEY);
    let (lost_key, lost_over) = (is_fixed(key), named("over").is_some_and(is_fixed));
    section.retain(|role, _| match role.as_str() {
        "key" | "baseline" => !lost_key,
        "over" => !lost_over,
        _ => true,
    });
    if section.is_empty() && (lost_key || lost_over) && !has(&still_swept, key) {
        KeyPath::parse("compare").remove(scenario);
    } else {
        scenario["compare"] = section.into();
    }
}

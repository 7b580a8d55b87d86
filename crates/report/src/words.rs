//! Numbers and users' text, made fit to show.

use coopsim_analytics::{Estimate, Outcome, PointResult, Results, Verdict};
use serde_json::{Map, Value};

use crate::selection::headline;

/// Stands for a quantity without a value.
pub const MISSING: &str = "–";

/// `text` on one line, without anything that a terminal would obey or XML would refuse.
pub fn plain(text: &str) -> String {
    let is_unfit = |c: char| {
        c.is_control()
            || matches!(c, '\u{fffe}' | '\u{ffff}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.replace(is_unfit, " ")
}

/// `text` cut to at most `characters`.
pub fn cut(text: &str, characters: usize) -> String {
    if text.chars().count() <= characters {
        return text.into();
    }
    text.chars()
        .take(characters.saturating_sub(1))
        .chain(['…'])
        .collect()
}

/// A swept value, without quotes around a word.
pub fn value(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

/// `relays = 3, rules = ideal`.
pub fn parameters(parameters: &Map<String, Value>) -> String {
    let pairs = parameters
        .iter()
        .map(|(key, swept)| format!("{key} = {}", cut(&value(swept), 40)));
    plain(&pairs.collect::<Vec<_>>().join(", "))
}

/// `value` to so many significant `digits`.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    match libm::log10(value.abs()).floor() as i32 {
        exponent @ -4..9 => format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize),
        _ => format!("{value:.*e}", (digits - 1).min(3)),
    }
}

/// A theory's value, if it has one.
pub fn prediction(value: Option<f64>) -> String {
    value.map_or(MISSING.into(), |value| significant(value, 5))
}

/// A mean and its half-width, with a question mark if that is unknown or cannot be trusted.
pub fn estimate(estimate: Option<Estimate>) -> [String; 2] {
    let Some(estimate) = estimate else {
        return [MISSING.into(), String::new()];
    };
    let interval = match estimate.ci95 {
        None => "± ?".into(),
        Some(half) if estimate.doubtful => format!("± {}?", significant(half, 2)),
        Some(half) => format!("± {}", significant(half, 2)),
    };
    [significant(estimate.mean, 5), interval]
}

/// `1,000,000`.
pub fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `1 round`, `2,000 rounds`.
pub fn counted(count: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(count),
        if count == 1 { "" } else { "s" }
    )
}

/// The verdict on `points` in a sentence.
pub fn verdict(verdict: &Verdict, points: &[PointResult]) -> String {
    let comparisons = counted(verdict.comparisons as u64, "comparison");
    let level = format!(
        "A correct simulator fails this test with a probability of at most {}.",
        verdict.level
    );
    match verdict.outcome {
        Outcome::Agree => {
            format!("PASS: simulation and refined theory agree in {comparisons}. {level}")
        }
        Outcome::Disagree => {
            format!(
                "FAIL: simulation and refined theory disagree in {} of {comparisons}. {level}",
                verdict.failures
            )
        }
        _ if points.iter().all(|point| point.theory.refined.is_none()) => {
            "No theory covers this network, so there is nothing to compare the simulation with. \
             That is no failure."
                .into()
        }
        _ => "Nothing was compared: no metric has both a theory that holds here and a simulated \
              interval. That is no failure."
            .into(),
    }
}

/// What makes points of `results` doubtful.
pub fn warnings(results: &Results) -> Vec<String> {
    let of = |points| remarks(points, |point| &point.warnings);
    [of(&results.points), of(&results.pooled)].concat()
}

/// Why a theory is missing from `results`, and what limits the differences that they show.
pub fn notes(results: &Results) -> Vec<String> {
    let of_differences = remarks(headline(results), |point| {
        let against = point.against_baseline.as_ref();
        against.map_or(&[], |against| &against.notes)
    });
    let of_theories = remarks(&results.points, |point| &point.theory.notes);
    [of_theories, of_differences].concat()
}

/// Each distinct remark that `of` finds in `points`, with where it applies unless that is everywhere.
pub fn remarks<'a>(
    points: &'a [PointResult],
    of: impl Fn(&'a PointResult) -> &'a [String],
) -> Vec<String> {
    const MOST: usize = 12;
    let (mut distinct, mut more) = (Vec::<(&String, &PointResult, usize)>::new(), 0);
    for point in points {
        for remark in of(point) {
            match distinct.iter().position(|(known, ..)| *known == remark) {
                Some(index) => distinct[index].2 += 1,
                None if distinct.len() < MOST => distinct.push((remark, point, 1)),
                None => more += 1,
            }
        }
    }
    let place = |(remark, first, count): (&String, &PointResult, usize)| match count {
        _ if count >= points.len() => plain(remark),
        1 => format!("{} (at {})", plain(remark), parameters(&first.parameters)),
        _ => format!(
            "{} (at {} and {} more)",
            plain(remark),
            parameters(&first.parameters),
            count - 1
        ),
    };
    let rest = (more > 0).then(|| format!("{more} more, which the JSON results list"));
    distinct.into_iter().map(place).chain(rest).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_significant_digits() {
        let shown =
            [15.20949, 0.001234567, 123456.7, 2.5e-7, 0.0].map(|value| significant(value, 5));
        assert_eq!(shown, ["15.209", "0.0012346", "123457", "2.500e-7", "0"]);
        assert_eq!(
            [0, 999, 1000, 12_345_678].map(grouped),
            ["0", "999", "1,000", "12,345,678"]
        );
    }
}

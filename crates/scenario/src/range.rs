//! Evenly spaced values of a swept key.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::document::number;
use crate::limits::SWEEP_POINTS;

/// A range with its end included.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Range {
    /// The first value.
    from: f64,
    /// The last value.
    to: f64,
    /// Default 1.
    step: Option<f64>,
}

impl Range {
    pub(crate) fn values(&self) -> Result<Vec<Value>, String> {
        if self.step.is_none() && !is_whole(self.to - self.from) {
            return Err("needs a `step`, since steps of 1 would miss its end".into());
        }
        stepped(self.from, self.to, self.step.unwrap_or(1.0))
    }
}

fn is_whole(number: f64) -> bool {
    (number - number.round()).abs() < 1e-9
}

/// Each value is rounded to the decimals of `from` and `step`, which removes floating-point noise.
fn stepped(from: f64, to: f64, step: f64) -> Result<Vec<Value>, String> {
    let decimals = |value: f64| {
        value
            .to_string()
            .split_once('.')
            .map_or(0, |(_, digits)| digits.len())
    };
    let steps = (to - from) / step;
    if step == 0.0 || steps < 0.0 {
        return Err(format!(
            "never gets from {} to {} in steps of {}",
            number(from),
            number(to),
            number(step)
        ));
    }
    if steps >= SWEEP_POINTS as f64 {
        return Err(format!(
            "has more values than the limit of {SWEEP_POINTS} points"
        ));
    }
    let decimals = decimals(from).max(decimals(step));
    let value = |index: usize| {
        let noisy = from + index as f64 * step;
        number(format!("{noisy:.decimals$}").parse().unwrap_or(noisy))
    };
    // The quotient's error grows with the size of the ends relative to the step.
    let slack = (1e-9 + 4.0 * f64::EPSILON * (to / step).abs()).min(0.25);
    Ok((0..=(steps + slack) as usize).map(value).collect())
}

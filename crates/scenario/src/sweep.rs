//! The axes of a sweep, and its points.

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::document::number;
use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::limits::SWEEP_POINTS;
use crate::settings::SweepValues;
use crate::shape::Shape;

/// These describe the whole study, so a point cannot have its own.
pub(crate) const STUDY_KEYS: [&str; 8] = [
    "$schema",
    "version",
    "name",
    "description",
    "sweep",
    "compare",
    "report",
    "plan",
];

/// One swept key.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// The key's path, as the scenario writes it.
    pub(crate) key: String,
    /// Its values, in order.
    pub(crate) values: Vec<Value>,
    pub(crate) path: KeyPath,
}

impl Axis {
    /// Where the scenario writes the axis.
    pub(crate) fn written_at(&self) -> KeyPath {
        KeyPath::parse("sweep").child(&self.key)
    }
}

/// The axes of `scenario`, whose own shape has been checked, with every value checked.
pub(crate) fn axes(scenario: &Value, schema: &Value) -> Result<Vec<Axis>, Vec<Problem>> {
    let (mut axes, mut points) = (Vec::<Axis>::new(), 1_usize);
    for (key, values) in scenario["sweep"].as_object().into_iter().flatten() {
        let mut axis = Axis {
            key: key.clone(),
            values: Vec::new(),
            path: KeyPath::parse(key),
        };
        let at = axis.written_at();
        let refuse = |complaint: String| vec![Problem::at(at.clone(), complaint).in_key()];
        let of_key = Shape::new(schema)
            .of_key(&axis.path)
            .map_err(|problem| vec![moved(problem, at.clone())])?;
        if STUDY_KEYS.contains(&axis.path.segments()[0].as_str()) {
            return Err(refuse(
                "cannot be swept, for it belongs to the whole study".into(),
            ));
        }
        if let Some(other) = axes.iter().find(|other| other.path.overlaps(&axis.path)) {
            return Err(refuse(format!("overlaps the swept key `{}`", other.key)));
        }
        axis.values =
            match SweepValues::deserialize(values).map_err(|error| refuse(error.to_string()))? {
                SweepValues::List(values) => values,
                SweepValues::Range {
                    from,
                    to,
                    step: None,
                } if !is_whole(to - from) => {
                    return Err(refuse(
                        "needs a `step`, since steps of 1 would miss its end".into(),
                    ));
                }
                SweepValues::Range { from, to, step } => {
                    range(from, to, step.unwrap_or(1.0)).map_err(refuse)?
                }
            };
        points = points.saturating_mul(axis.values.len());
        if points > SWEEP_POINTS {
            return Err(refuse(format!(
                "brings the sweep to {points} points; the limit is {SWEEP_POINTS}"
            )));
        }
        for (index, value) in axis.values.iter_mut().enumerate() {
            let mut shape = Shape::new(schema);
            shape.check(value, of_key, &axis.path);
            shape
                .finish()
                .map_err(|mut problems| vec![moved(problems.swap_remove(0), at.child(index))])?;
        }
        axes.push(axis);
    }
    Ok(axes)
}

fn moved(mut problem: Problem, to: KeyPath) -> Problem {
    problem.path = to;
    problem
}

fn is_whole(number: f64) -> bool {
    (number - number.round()).abs() < 1e-9
}

/// Each value is rounded to the decimals of `from` and `step`, which removes floating-point noise.
fn range(from: f64, to: f64, step: f64) -> Result<Vec<Value>, String> {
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

/// For point `index`, the position on each axis. The last axis changes fastest.
pub(crate) fn positions(axes: &[Axis], mut index: usize) -> Vec<usize> {
    let mut positions = vec![0; axes.len()];
    for (position, axis) in positions.iter_mut().zip(axes).rev() {
        (*position, index) = (index % axis.values.len(), index / axis.values.len());
    }
    positions
}

pub(crate) fn parameters(axes: &[Axis], index: usize) -> Map<String, Value> {
    let chosen = axes.iter().zip(positions(axes, index));
    chosen
        .map(|(axis, position)| (axis.key.clone(), axis.values[position].clone()))
        .collect()
}

/// `relays = 3, rules = "ideal"`.
pub(crate) fn describe(parameters: &Map<String, Value>) -> String {
    let pairs = parameters
        .iter()
        .map(|(key, value)| format!("{key} = {}", shortened(&value.to_string())));
    pairs.collect::<Vec<_>>().join(", ")
}

/// The sum over all points of a `measure` of the value at `key`, without building any point.
pub(crate) fn sum_over_points(
    axes: &[Axis],
    network: &Value,
    key: &str,
    measure: impl Fn(&Value) -> usize,
) -> usize {
    let path = KeyPath::parse(key);
    let points: usize = axes.iter().map(|axis| axis.values.len()).product();
    match axes
        .iter()
        .find_map(|axis| Some((axis, path.below(&axis.path)?)))
    {
        Some((axis, rest)) => {
            let values = axis.values.iter().filter_map(|value| rest.get(value));
            values.map(measure).sum::<usize>() * (points / axis.values.len())
        }
        None => path.get(network).map_or(0, measure) * points,
    }
}

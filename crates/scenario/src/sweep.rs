//! The axes of a sweep, and its points.

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::limits::SWEEP_POINTS;
use crate::range::Range;
use crate::shape::Shape;
use crate::{names, schema};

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

/// One swept key. Keys that move together have the same entry, stride and number of values.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// The key's path, as the scenario writes it.
    pub(crate) key: String,
    /// Its values, in order.
    pub(crate) values: Vec<Value>,
    pub(crate) path: KeyPath,
    /// The entry of `sweep` that has it.
    pub(crate) entry: KeyPath,
    /// Where each value, or its range, is written.
    written_at: Vec<KeyPath>,
    /// How many points lie between one value and the next. The last entry changes fastest.
    stride: usize,
}

impl Axis {
    /// Which of its values `point` has.
    pub(crate) fn position(&self, point: usize) -> usize {
        point / self.stride % self.values.len()
    }

    /// The point that is like `point`, but at `position` on this axis.
    pub(crate) fn moved(&self, point: usize, position: usize) -> usize {
        point - self.position(point) * self.stride + position * self.stride
    }

    /// Where the scenario writes the value that `point` has.
    pub(crate) fn written_at(&self, point: usize) -> KeyPath {
        self.written_at[self.position(point)].clone()
    }
}

/// The keys of one entry of `sweep`.
pub(crate) fn keys(entry: &str) -> Vec<&str> {
    entry.split(',').map(str::trim).collect()
}

/// Whether the sweep of `scenario` has `key`, spelt so.
pub fn is_swept(scenario: &Value, key: &str) -> bool {
    swept_keys(scenario).any(|swept| swept == key)
}

/// Whether one entry of the sweep of `scenario` has both keys.
pub fn moves_with(scenario: &Value, key: &str, other: &str) -> bool {
    let entries = scenario["sweep"].as_object().into_iter().flatten();
    let mut groups = entries.map(|(entry, _)| keys(entry));
    groups.any(|keys| keys.contains(&key) && keys.contains(&other))
}

pub(crate) fn swept_keys(scenario: &Value) -> impl Iterator<Item = &str> {
    let entries = scenario["sweep"].as_object().into_iter().flatten();
    entries.flat_map(|(entry, _)| keys(entry))
}

/// The paths of the keys that `scenario` sweeps, before it is checked.
pub(crate) fn paths(scenario: &Value) -> Vec<KeyPath> {
    let keys = swept_keys(scenario);
    keys.map(|key| names::path_of(key, scenario)).collect()
}

pub(crate) fn point_count(axes: &[Axis]) -> usize {
    axes.first()
        .map_or(1, |axis| axis.stride * axis.values.len())
}

/// The axes of `scenario`, whose own shape has been checked, with every value checked.
pub(crate) fn axes(scenario: &Value, schema: &Value) -> Result<Vec<Axis>, Problem> {
    let mut axes = Vec::<Axis>::new();
    for (entry, values) in scenario["sweep"].as_object().into_iter().flatten() {
        let at = KeyPath::parse("sweep").child(entry);
        let (earlier, points) = (axes.len(), point_count(&axes));
        for key in keys(entry) {
            axes.push(empty_axis(key, &at, &axes, scenario, schema)?);
        }
        let (earlier, own) = axes.split_at_mut(earlier);
        let reader = Rows::new(values, schema, own.len());
        let rows = values
            .as_array()
            .map_or(std::slice::from_ref(values), |rows| rows);
        for (index, row) in rows.iter().enumerate() {
            let row_at = if values.is_array() {
                at.child(index)
            } else {
                at.clone()
            };
            reader.add(row, &row_at, own)?;
            let points = points.saturating_mul(own[0].values.len());
            if points > SWEEP_POINTS {
                let complaint =
                    format!("brings the sweep to {points} points; the limit is {SWEEP_POINTS}");
                return Err(Problem::at(at, complaint).in_key());
            }
        }
        for axis in earlier {
            axis.stride *= own[0].values.len();
        }
    }
    Ok(axes)
}

fn empty_axis(
    key: &str,
    entry: &KeyPath,
    earlier: &[Axis],
    scenario: &Value,
    schema: &Value,
) -> Result<Axis, Problem> {
    let refuse = |complaint: String| Problem::at(entry.clone(), complaint).in_key();
    let path = names::locate(key, scenario)
        .map_err(|unnamed| refuse(unnamed.complaint).help(unnamed.help))?;
    let known = Shape::new(schema).of_key(&path);
    known.map_err(|problem| moved(problem, entry.clone()))?;
    if STUDY_KEYS.contains(&path.segments()[0].as_str()) {
        return Err(refuse(
            "cannot be swept, for it belongs to the whole study".into(),
        ));
    }
    if let Some(other) = earlier.iter().find(|other| other.path.overlaps(&path)) {
        return Err(refuse(format!("overlaps the swept key `{}`", other.key)));
    }
    Ok(Axis {
        key: key.into(),
        values: Vec::new(),
        path,
        entry: entry.clone(),
        written_at: Vec::new(),
        stride: 1,
    })
}

/// Reads one entry of `sweep` as a table, with a column for each key and a value or range in each cell.
struct Rows<'a> {
    schema: &'a Value,
    /// For each column, whether it has a plain number.
    has_numbers: Vec<bool>,
    is_one_range: bool,
}

impl<'a> Rows<'a> {
    fn new(values: &Value, schema: &'a Value, width: usize) -> Self {
        let has_numbers = |column| {
            let mut rows = values.as_array().into_iter().flatten();
            rows.any(|row| if width == 1 { row } else { &row[column] }.is_number())
        };
        Self {
            schema,
            has_numbers: (0..width).map(has_numbers).collect(),
            is_one_range: !values.is_array(),
        }
    }

    /// Adds the values of `row` to `axes`. Beside a range, a single value repeats.
    fn add(&self, row: &Value, at: &KeyPath, axes: &mut [Axis]) -> Result<(), Problem> {
        let width = axes.len();
        let cells: Vec<_> = match row.as_array() {
            _ if width == 1 => vec![(row, at.clone())],
            Some(cells) if cells.len() == width => (cells.iter().enumerate())
                .map(|(column, cell)| (cell, at.child(column)))
                .collect(),
            _ => {
                let complaint = format!("must be a list of {width} values, one for each key");
                let help =
                    r#"keys move together as in "relays,channel.sigma_db": [[1, 2], [5, 4]]"#;
                return Err(Problem::at(at.clone(), complaint).help(help));
            }
        };
        let mut columns = Vec::new();
        for (column, (cell, at)) in cells.iter().enumerate() {
            columns.push(self.values(cell, at, column, &axes[column].path)?);
        }
        let longest = columns.iter().map(Vec::len).max().unwrap_or(1);
        for ((axis, values), (_, cell_at)) in axes.iter_mut().zip(columns).zip(cells) {
            if ![1, longest].contains(&values.len()) {
                let complaint = format!("has ranges of {} and {longest} values", values.len());
                return Err(Problem::at(at.clone(), complaint).help("make them equally long"));
            }
            axis.values.extend(values.into_iter().cycle().take(longest));
            axis.written_at
                .extend(std::iter::repeat_n(cell_at, longest));
        }
        Ok(())
    }

    /// The values that `cell`, written `at`, gives the key at `path`.
    fn values(
        &self,
        cell: &Value,
        at: &KeyPath,
        column: usize,
        path: &KeyPath,
    ) -> Result<Vec<Value>, Problem> {
        let of_key = Shape::new(self.schema).of_key(path)?;
        let checked = |mut value: Value, schema: &Value, path: &KeyPath| {
            let mut shape = Shape::new(self.schema);
            shape.check(&mut value, schema, path);
            let problems = shape.finish().map(|()| value);
            problems.map_err(|mut problems| moved(problems.swap_remove(0), at.clone()))
        };
        // A flow has `from` and `to` as well, and an outside protocol's option may be anything.
        let may_be_range = self.has_numbers[column] || !schema::takes(of_key, "object");
        let has_ends = cell.get("from").or(cell.get("to")).is_some();
        if !(self.is_one_range || (may_be_range && has_ends)) {
            return Ok(vec![checked(cell.clone(), of_key, path)?]);
        }
        let of_range = &self.schema["properties"]["sweep"]["additionalProperties"];
        let refuse = |complaint: String| Problem::at(at.clone(), complaint).in_key();
        let range = Range::deserialize(checked(cell.clone(), of_range, at)?);
        let values = range.map_err(|error| refuse(error.to_string()))?.values();
        let values = values.map_err(refuse)?.into_iter();
        values.map(|value| checked(value, of_key, path)).collect()
    }
}

fn moved(mut problem: Problem, to: KeyPath) -> Problem {
    problem.path = to;
    problem
}

pub(crate) fn parameters(axes: &[Axis], point: usize) -> Map<String, Value> {
    let chosen = |axis: &Axis| (axis.key.clone(), axis.values[axis.position(point)].clone());
    axes.iter().map(chosen).collect()
}

/// Takes the keys that are `fixed` out of the sweep of `scenario`. Those that moved with them stay.
pub(crate) fn remove(scenario: &mut Value, is_fixed: impl Fn(&KeyPath) -> bool) {
    let Some(entries) = scenario["sweep"].as_object() else {
        return;
    };
    let mut sweep = Map::new();
    for (entry, values) in entries {
        let keys = keys(entry);
        let kept: Vec<_> = (0..keys.len())
            .filter(|&column| !is_fixed(&names::path_of(keys[column], scenario)))
            .collect();
        let narrowed = |row: &Value| match kept[..] {
            [column] => row[column].clone(),
            _ => kept.iter().map(|&column| row[column].clone()).collect(),
        };
        if kept.len() == keys.len() {
            sweep.insert(entry.clone(), values.clone());
        } else if !kept.is_empty() {
            let keys: Vec<_> = kept.iter().map(|&column| keys[column]).collect();
            let rows = values.as_array().into_iter().flatten();
            sweep.insert(keys.join(","), rows.map(narrowed).collect());
        }
    }
    scenario["sweep"] = sweep.into();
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
    let points = point_count(axes);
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

//! A scenario of which every point has been checked.

use std::collections::BTreeSet;

use coopsim_network::Family;
use coopsim_radio::{Decoding, Topology};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::compare::Compare;
use crate::echo::{Echo, keys_read};
use crate::error::Problem;
use crate::figures;
use crate::key_path::{KeyPath, visit_leaves};
use crate::limits::{FORMAT_VERSION, SWEEP_NODES, SWEEP_VALUES};
use crate::names;
use crate::point::Point;
use crate::registry::Registry;
use crate::resolve::{self, Effort};
use crate::settings::{PlanSettings, Settings};
use crate::shape::Shape;
use crate::sweep::{self, Axis, STUDY_KEYS};
use crate::unused::{self, Setup};

/// More warnings than this would say the same of further points.
const MOST_WARNINGS: usize = 20;
/// The check finds routes until its points have had this many nodes. The flows that later points
/// cannot carry are named with their results.
const MOST_ROUTED_NODES: usize = 10_000;

/// A scenario of which every point has been checked.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// As written, after any `--set`.
    given: Value,
    /// The same without the keys of the whole study.
    network: Value,
    resolved: Value,
    axes: Vec<Axis>,
    compare: Compare,
    registry: Registry,
    warnings: Vec<String>,
    /// The point of a scenario that has only one, which may have taken seconds to build.
    only_point: Option<Point>,
}

impl Scenario {
    /// The scenario as it was written, after any overrides.
    pub fn given(&self) -> &Value {
        &self.given
    }

    /// The scenario with its defaults filled in. It runs to the same points.
    pub fn resolved(&self) -> &Value {
        &self.resolved
    }

    /// Its `name`.
    pub fn name(&self) -> Option<&str> {
        self.given["name"].as_str()
    }

    /// How many points its sweep has; 1 without a sweep.
    pub fn point_count(&self) -> usize {
        sweep::point_count(&self.axes)
    }

    /// What is allowed in it, but probably not meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Its `compare` section.
    pub fn compare(&self) -> &Compare {
        &self.compare
    }

    /// Its `plan` section.
    pub fn plan(&self) -> PlanSettings {
        PlanSettings::deserialize(&self.given["plan"]).unwrap_or_default()
    }

    /// Point number `index`, counted from 0.
    pub fn point(&self, index: usize) -> Point {
        if let Some(point) = &self.only_point {
            return point.clone();
        }
        self.resolve(index, Effort::Full)
            .expect("every point has been checked")
            .0
    }

    /// Point number `index` without a derived γ* or its warnings, which is enough to lay out its run.
    pub fn outline(&self, index: usize) -> Point {
        self.resolve(index, Effort::Outline)
            .expect("every point has been checked")
            .0
    }

    /// Point number `index` as a scenario of its own, with its defaults filled in.
    pub fn resolved_point(&self, index: usize) -> Value {
        let (point, settings) = self
            .resolve(index, Effort::Outline)
            .expect("every point has been checked");
        let mut echo = Echo::new();
        echo.add(&keys_read(&settings));
        let mut own = json!({ "run": { "seed": point.seed } });
        if let Some(name) = self.name() {
            own["name"] = name.into();
        }
        echo.finish(&own)
    }

    pub(crate) fn check(
        mut given: Value,
        schema: &Value,
        registry: &Registry,
    ) -> Result<Self, Vec<Problem>> {
        check_version(&given).map_err(|problem| vec![problem])?;
        let mut shape = Shape::new(schema);
        shape.check(&mut given, schema, &KeyPath::default());
        shape.finish()?;
        let axes = sweep::axes(&given, schema).map_err(|problem| vec![problem])?;
        let compare = Compare::check(&given, &axes).map_err(|problem| vec![problem])?;
        let mut network = given.clone();
        STUDY_KEYS
            .iter()
            .for_each(|key| KeyPath::parse(key).remove(&mut network));
        let protocols = axes.iter().filter(|axis| axis.key == "protocol");
        let protocols = protocols.flat_map(|axis| axis.values.iter().filter_map(Value::as_str));
        let (registry, warnings) = (registry.sweeping(protocols), Vec::new());
        let mut scenario = Self {
            given,
            network,
            resolved: Value::Null,
            axes,
            compare,
            registry,
            warnings,
            only_point: None,
        };
        scenario
            .check_figures()
            .and_then(|()| scenario.check_points())
            .map_err(|problem| vec![problem])?;
        Ok(scenario)
    }

    fn resolve(&self, index: usize, effort: Effort) -> Result<(Point, Settings), Problem> {
        let (mut network, parameters) =
            (self.network.clone(), sweep::parameters(&self.axes, index));
        for (axis, value) in self.axes.iter().zip(parameters.values()) {
            let refuse = |reason| {
                Problem::at(axis.entry.clone(), format!("cannot be set: {reason}")).in_key()
            };
            axis.path.set(&mut network, value.clone()).map_err(refuse)?;
        }
        let mut settings = Settings::deserialize(network).map_err(|error| {
            Problem::with("sweep", format!("leaves the scenario incomplete: {error}"))
        })?;
        let point = resolve::point(&mut settings, &self.registry, effort)?;
        Ok((
            Point {
                parameters,
                seed: point.seed.wrapping_add(self.compare.seed_offset(index)),
                ..point
            },
            settings,
        ))
    }

    fn check_points(&mut self) -> Result<(), Problem> {
        let too_large = |what: String| {
            Problem::with(
                "sweep",
                format!("is too large: its points have {what} in all"),
            )
        };
        let largest_values = self
            .axes
            .iter()
            .filter_map(|axis| axis.values.iter().map(weight).max());
        if (weight(&self.network) + largest_values.sum::<usize>()) * self.point_count()
            > SWEEP_VALUES
        {
            return Err(too_large(format!("more than {SWEEP_VALUES} values")));
        }
        let too_many_nodes = || too_large(format!("more than {SWEEP_NODES} nodes"));
        if self.named_nodes() > SWEEP_NODES {
            return Err(too_many_nodes());
        }
        let (mut echo, mut nodes, mut warnings) = (Echo::new(), 0, BTreeSet::new());
        let mut setup = Setup {
            has_stations: true,
            is_placed: true,
            has_named_nodes: true,
            uses_sinr: true,
        };
        for index in 0..self.point_count() {
            let effort = match self.point_count() {
                1 => Effort::Full,
                _ if nodes < MOST_ROUTED_NODES => Effort::WithRoutes,
                _ => Effort::Outline,
            };
            let (point, settings) = self
                .resolve(index, effort)
                .map_err(|problem| self.at_point(problem, index))?;
            self.only_point = (effort == Effort::Full).then(|| point.clone());
            nodes += point.network.node_count();
            if nodes > SWEEP_NODES {
                return Err(too_many_nodes());
            }
            setup.has_stations &=
                point.has_named_nodes || point.protocol.family() != Family::Relayed;
            setup.is_placed &= matches!(point.network.topology, Topology::Placed(_));
            setup.uses_sinr &= matches!(point.network.reception.decoding, Decoding::Sinr(_));
            setup.has_named_nodes &= point.has_named_nodes;
            echo.add(&keys_read(&settings));
            let room = MOST_WARNINGS.saturating_sub(warnings.len());
            warnings.extend(point.warnings.into_iter().chain(point.advice).take(room));
        }
        let mut written: Vec<_> = self.axes.iter().map(|axis| axis.path.clone()).collect();
        visit_leaves(&self.network, &mut |path, _| written.push(path.clone()));
        for path in written.iter().filter(|path| !echo.has_read(path)) {
            warnings
                .insert(unused::judge(path, setup).map_err(|problem| self.in_sweep(problem, 0))?);
        }
        self.warnings.extend(warnings);
        self.resolved = echo.finish(&self.given);
        if let Some(compare) = self.compare.resolved() {
            self.resolved["compare"] = compare;
        }
        Ok(())
    }

    /// Over all points. They are slow to build, so they are counted first.
    fn named_nodes(&self) -> usize {
        let sum = |key, measure: fn(&Value) -> usize| {
            sweep::sum_over_points(&self.axes, &self.network, key, measure)
        };
        sum("nodes", |nodes| nodes.as_array().map_or(0, Vec::len))
            + sum("layout.count", |count| count.as_u64().unwrap_or(0) as usize)
    }

    /// Points `problem` at the swept value that caused it, if one did.
    fn in_sweep(&self, mut problem: Problem, index: usize) -> Problem {
        let mut axes = self.axes.iter();
        if let Some(axis) = axes.find(|axis| problem.path.starts_with(&axis.path)) {
            problem.path = axis.written_at(index);
        }
        problem
    }

    fn at_point(&self, problem: Problem, index: usize) -> Problem {
        if self.axes.is_empty() {
            return problem;
        }
        let note = format!(
            "at the sweep's point {}",
            sweep::describe(&sweep::parameters(&self.axes, index))
        );
        self.in_sweep(problem, index).note(note)
    }

    fn check_figures(&mut self) -> Result<(), Problem> {
        let swept: Vec<_> = self.axes.iter().map(|axis| axis.key.as_str()).collect();
        let study = figures::Study {
            swept: &swept,
            is_set: &|key| {
                names::path_of(key, &self.network)
                    .get(&self.network)
                    .is_some()
            },
            has_baseline: self.compare.baseline().is_some(),
        };
        self.warnings.extend(figures::check(&self.given, &study)?);
        Ok(())
    }
}

/// A newer scenario may have keys that this release does not know, so its version is checked first.
pub(crate) fn check_version(given: &Value) -> Result<(), Problem> {
    match given["version"].as_u64() {
        Some(version) if version > FORMAT_VERSION => {
            let complaint = format!(
                "is {version}, but this coopsim reads scenarios up to version {FORMAT_VERSION}"
            );
            Err(Problem::with("version", complaint).help("install a newer coopsim"))
        }
        _ => Ok(()),
    }
}

/// The number of JSON values in `value`, long texts counting as several.
fn weight(value: &Value) -> usize {
    1 + match value {
        Value::Array(items) => items.iter().map(weight).sum(),
        Value::Object(entries) => entries
            .iter()
            .map(|(key, value)| key.len() / 64 + weight(value))
            .sum(),
        Value::String(text) => text.len() / 64,
        _ => 0,
    }
}

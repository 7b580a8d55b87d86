//! Scenarios, with the protocols that they may name.

use std::path::Path;

use coopsim_network::{Bench, Description};
use coopsim_scenario::{Point, ScenarioError};
use serde_json::Value;

use crate::error::Error;
use crate::protocols::Protocols;

/// Loads scenarios, with keys overridden or protocols added.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    protocols: Protocols,
    assignments: Vec<String>,
}

impl Loader {
    /// Lets scenarios name any of `protocols`.
    pub fn protocols(self, protocols: Protocols) -> Self {
        Self { protocols, ..self }
    }

    /// Overrides a key, as `--set key.path=value` does.
    pub fn set(mut self, assignment: impl Into<String>) -> Self {
        self.assignments.push(assignment.into());
        self
    }

    /// Loads the file at `path`, or standard input for `-`.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Scenario, ScenarioError> {
        Ok(self.complete(self.reader().file(path)?))
    }

    /// Loads `text`; messages call it `name`.
    pub fn text(&self, name: &str, text: &str) -> Result<Scenario, ScenarioError> {
        Ok(self.complete(self.reader().text(name, text)?))
    }

    fn reader(&self) -> coopsim_scenario::Loader {
        let reader = coopsim_scenario::Loader::new(self.protocols.registry.clone());
        self.assignments
            .iter()
            .fold(reader, coopsim_scenario::Loader::set)
    }

    fn complete(&self, checked: coopsim_scenario::Scenario) -> Scenario {
        let protocols = self.protocols.clone();
        Scenario { checked, protocols }
    }
}

/// A scenario of which every point has been checked.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) checked: coopsim_scenario::Scenario,
    pub(crate) protocols: Protocols,
}

impl Scenario {
    /// Loads the file at `path`. A [`Loader`] can also override keys and add protocols.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, ScenarioError> {
        Loader::default().file(path)
    }

    /// Loads a scenario from its text.
    pub fn from_json(text: &str) -> Result<Self, ScenarioError> {
        Loader::default().text("scenario", text)
    }

    /// This scenario with keys overridden, as by `--set key.path=value`.
    pub fn with(
        &self,
        assignments: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, ScenarioError> {
        let loader = Loader::default().protocols(self.protocols.clone());
        let loader = assignments.into_iter().fold(loader, Loader::set);
        loader.text("scenario", &self.checked.given().to_string())
    }

    /// The scenario with its defaults filled in. It runs to the same points.
    pub fn resolved(&self) -> &Value {
        self.checked.resolved()
    }

    /// Its `name`.
    pub fn name(&self) -> Option<&str> {
        self.checked.name()
    }

    /// How many points its sweep has; 1 without a sweep.
    pub fn point_count(&self) -> usize {
        self.checked.point_count()
    }

    /// What is allowed in it, but probably not meant.
    pub fn warnings(&self) -> &[String] {
        self.checked.warnings()
    }

    /// A test bench with the node of this `name` on it, at the scenario's first point.
    pub fn bench(&self, name: &str) -> Result<Bench, Error> {
        let point = self.point(0);
        let network = Description::clone(&point.network);
        let Some(id) = network.node_named(name) else {
            return Err(Error::Input(format!("the scenario has no node {name:?}")));
        };
        let node = point
            .protocol
            .node(network.nodes[id.index()].role, network.rules);
        Ok(Bench::new(network, id, node)?)
    }

    /// Point number `index`, counted from 0.
    #[doc(hidden)]
    pub fn point(&self, index: usize) -> Point {
        self.checked.point(index)
    }
}

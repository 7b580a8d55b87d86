//! One point of a sweep, ready to run.

use std::fmt;
use std::sync::Arc;

use coopsim_network::{Description, Layout, Metric, Protocol};
use serde_json::{Map, Value};

use crate::settings::Method;

/// A network, and how to study it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Point {
    /// The swept keys and their values here.
    pub parameters: Map<String, Value>,
    /// The network.
    pub network: Arc<Description>,
    /// Whether the scenario names its nodes, by `nodes` or `layout`.
    pub has_named_nodes: bool,
    /// Whether it lists its flows.
    pub lists_flows: bool,
    /// Makes its nodes.
    pub protocol: Arc<dyn Protocol>,
    /// That protocol's name.
    pub protocol_name: String,
    /// Its options, with their defaults.
    pub protocol_options: Map<String, Value>,
    /// Whether that protocol is one of coopsim's own, without options.
    pub is_built_in: bool,
    /// The root of all random streams.
    pub seed: u64,
    /// How the run is cut into replications.
    pub layout: Layout,
    /// When it may stop early.
    pub precision: Option<Precision>,
    /// How the published theory finds the outage.
    pub method: Method,
    /// What is allowed, but probably not meant.
    pub warnings: Vec<String>,
    /// What is said once about the scenario, and casts no doubt on the point.
    pub advice: Option<String>,
}

impl fmt::Debug for Point {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Point")
            .field("parameters", &self.parameters)
            .finish_non_exhaustive()
    }
}

/// How tight some intervals must be.
#[derive(Clone, Debug)]
pub struct Precision {
    /// The 95% half-width, as a share of the mean.
    pub relative: f64,
    /// The metrics that must reach it.
    pub metrics: Vec<Metric>,
}

//! One point of a sweep, ready to run.

use std::sync::Arc;

use coopsim_analytics::{Layout, Length, Method, Metric};
use coopsim_protocol::{Builtin, NetworkSpec, Protocol};
use serde_json::{Map, Value};

/// A network, and how to study it.
#[non_exhaustive]
pub struct Point {
    /// The swept keys and their values here.
    pub parameters: Map<String, Value>,
    /// The network.
    pub spec: NetworkSpec,
    /// Makes its nodes.
    pub protocol: Arc<dyn Protocol>,
    /// Which protocol that is, unless it comes from another crate.
    pub builtin: Option<Builtin>,
    /// The root of all random streams.
    pub seed: u64,
    /// How long the run is; with `precision`, at most.
    pub length: Length,
    /// How it is cut into replications.
    pub layout: Layout,
    /// When it may stop early.
    pub precision: Option<Precision>,
    /// How the published theory finds the outage.
    pub method: Method,
    /// What is allowed, but probably not meant.
    pub warnings: Vec<String>,
}

/// How tight some intervals must be.
#[derive(Clone, Debug)]
pub struct Precision {
    /// The 95% half-width, as a share of the mean.
    pub relative: f64,
    /// The metrics that must reach it.
    pub metrics: Vec<Metric>,
}

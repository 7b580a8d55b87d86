//! One way to deploy relays.

use serde::Serialize;

/// One way to deploy relays, and what it yields.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Deployment {
    pub(crate) relays: usize,
    /// For placed nodes, positions in `placement.relays_m`, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) sites: Option<Vec<usize>>,
    pub(crate) throughput_mbps: f64,
    pub(crate) energy_efficiency_mbit_per_j: f64,
    /// `None` if no request was ever made.
    pub(crate) relay_outage: Option<f64>,
    /// Where these figures come from.
    pub(crate) method: &'static str,
    pub(crate) meets_constraints: bool,
    pub(crate) on_pareto_front: bool,
    /// The candidates that it uses, from 0.
    #[serde(skip)]
    pub(crate) chosen: Vec<usize>,
    /// The 95% half-widths of its throughput and energy efficiency, if they are simulated.
    #[serde(skip)]
    pub(crate) noise: [f64; 2],
}

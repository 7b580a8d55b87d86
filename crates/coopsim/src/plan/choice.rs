//! One way to deploy relays.

use serde::Serialize;

/// What a candidate site is called.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Site {
    /// Its place in `placement.relays_m`, counted from 1.
    Number(usize),
    /// That of its node.
    Name(String),
}

/// One way to deploy relays, and what the search found it to yield.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Choice {
    pub(crate) relays: usize,
    /// `None` if the relays have no places.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) sites: Option<Vec<Site>>,
    pub(crate) throughput_mbps: f64,
    pub(crate) energy_efficiency_mbit_per_j: f64,
    /// `None` if no request was ever made.
    pub(crate) relay_outage: Option<f64>,
    /// Of the worst flow, if it was simulated and every flow has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) delivery_ratio: Option<f64>,
    /// Likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) delay_p99_us: Option<f64>,
    /// Under fixed shadowing, the share of deployments that meet the constraints.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) share: Option<f64>,
    /// Where these figures come from.
    pub(crate) method: &'static str,
    /// By these figures, unless a trial has decided it.
    pub(crate) meets_constraints: bool,
    pub(crate) on_pareto_front: bool,
    /// The candidates that it uses, from 0.
    #[serde(skip)]
    pub(crate) chosen: Vec<usize>,
    /// The 95% half-widths of its throughput and energy efficiency, if they are simulated.
    #[serde(skip)]
    pub(super) noise: [f64; 2],
    /// By how much its figures miss the constraints; 0 if they meet them.
    #[serde(skip)]
    pub(super) miss: f64,
    /// Whether it may meet them, for all that its figures' errors say.
    #[serde(skip)]
    pub(super) is_hopeful: bool,
    /// The constrained metrics that it has no observation of.
    #[serde(skip)]
    pub(crate) unobserved: Vec<&'static str>,
}

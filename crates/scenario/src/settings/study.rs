//! The keys that say what to do with a network: run, sweep, compare, report, plan.

use coopsim_network::Metric;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::macros::{choice, section};
use super::setting::Setting;
use crate::limits;
use crate::range::Range;

section! {
    /// How long to simulate each point.
    RunSettings {
        /// The number of rounds. Default 1,000,000; with a script, its length; with `precision`, a cap of 100,000,000.
        #[schemars(range(min = 1, max = 1e12))]
        rounds: Setting<u64>,
        /// Simulated time, in place of `rounds`. Default 10 with named nodes.
        #[schemars(range(min = 1e-6, max = 1e7))]
        duration_s: Setting<f64>,
        /// Under fixed shadowing, how many draws of the site to run, each for the full length. Default 1.
        #[schemars(range(min = 1, max = 1e6))]
        deployments: Setting<u64>,
        /// All points share its random streams. Default 1.
        seed: Setting<u64>,
        /// Stop once the 95% half-width is this share of the mean; `rounds` or `duration_s` is then the cap.
        #[schemars(range(min = 1e-9, max = 1))]
        precision: Setting<Option<f64>>,
        /// The metrics that must reach `precision`. Default: throughput and energy efficiency.
        #[schemars(length(min = 1))]
        precision_metrics: Setting<Vec<Metric>>,
        /// Rounds that each replication discards first. Default: enough for queues and dcf windows to settle.
        #[schemars(range(max = 1e9))]
        warmup_rounds: Setting<u64>,
        /// Whether the warm-up goes on while the queues have not settled. Default: true, unless `warmup_rounds` differs from its default.
        extend_warmup: Setting<bool>,
        /// The engine's queue; it changes no result. Default adaptive.
        event_queue: Setting<QueueName>,
    }
}

choice!(QueueName {
    Adaptive,
    PriorityQueue
});

section! {
    /// The published theory.
    TheorySettings {
        /// How it finds the outage: exactly, or by the paper's own algorithm. Default exact.
        method: Setting<Method>,
    }
}

/// How the published theory finds the distribution of the active count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// By the refined theory's quadrature along the relays.
    Exact,
    /// By the paper's 15-point iteration and its double sum over patterns.
    Paper,
}

/// A list of values and ranges, or one range.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum SweepValues {
    List(#[schemars(length(min = 1))] Vec<Value>),
    Range(Range),
}

section! {
    /// Differences between the points of the sweep, paired by their shared draws; and means over a swept key.
    CompareSettings {
        /// The swept key whose values are compared. Default protocol.
        key: Setting<String>,
        /// The value of that key that the others are compared with. Default: its first.
        baseline: Setting<Value>,
        /// A swept key to average over, such as layout.seed or run.seed. Each of its values gets random streams of its own.
        over: Setting<String>,
    }
}

/// An objective and its constraints.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlanSettings {
    /// What to make best. Default throughput.
    pub objective: Objective,
    /// The least throughput.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub min_throughput_mbps: Option<f64>,
    /// The most relay outage.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1))]
    pub max_outage: Option<f64>,
    /// The least delivery ratio of every flow.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1))]
    pub min_delivery: Option<f64>,
    /// The longest 99th percentile of every flow's delay.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub max_delay_us: Option<f64>,
    /// Under fixed shadowing, the least share of deployments that meet the other constraints. Default 0.9.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.01, max = 0.999))]
    pub min_share: Option<f64>,
    /// How many times the usual work may go into a close decision. Default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.01, max = 1e6))]
    pub effort: Option<f64>,
    /// The most relays. Default 20, or all that are listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = limits::CORRELATED_NODES))]
    pub max_relays: Option<usize>,
}

/// What a plan makes best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Objective {
    /// The highest throughput.
    #[default]
    Throughput,
    /// The most bits per joule.
    EnergyEfficiency,
    /// The fewest relays, and among those the highest throughput.
    FewestRelays,
}

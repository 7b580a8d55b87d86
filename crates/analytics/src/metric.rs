//! The quantities that runs and theories report.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One reported quantity. Its name in results is [`Metric::name`].
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Metric {
    /// Delivered payload over time.
    ThroughputMbps,
    /// Delivered payload over the energy of all nodes.
    EnergyEfficiencyMbitPerJ,
    /// The share of data frames, collided ones aside, that their addressee fails to decode.
    DirectOutage,
    /// The share of requests for cooperation that no relay can answer.
    RelayOutage,
    /// The mean number of relays that can answer a request.
    ActiveRelays,
    /// The share of won channel accesses that end in a collision.
    CollisionProbability,
    /// The mean time from a packet's arrival to its delivery.
    DelayMeanUs,
    /// The median of that time.
    DelayMedianUs,
    /// Its 95th percentile.
    DelayP95Us,
    /// Its 99th percentile.
    DelayP99Us,
    /// Delivered packets over delivered and dropped ones.
    DeliveryRatio,
    /// Jain's index of the sources' throughputs.
    Fairness,
}

impl Metric {
    /// Every metric, in the order of the results.
    pub const ALL: &[Self] = &[
        Self::ThroughputMbps,
        Self::EnergyEfficiencyMbitPerJ,
        Self::DirectOutage,
        Self::RelayOutage,
        Self::ActiveRelays,
        Self::CollisionProbability,
        Self::DelayMeanUs,
        Self::DelayMedianUs,
        Self::DelayP95Us,
        Self::DelayP99Us,
        Self::DeliveryRatio,
        Self::Fairness,
    ];

    /// The name in scenarios, results and tables.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// Words and unit, for an axis.
    pub fn label(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::ThroughputMbps => ("throughput_mbps", "Throughput (Mb/s)"),
            Self::EnergyEfficiencyMbitPerJ => {
                ("energy_efficiency_mbit_per_j", "Energy efficiency (Mb/J)")
            }
            Self::DirectOutage => ("direct_outage", "Direct-link outage probability"),
            Self::RelayOutage => ("relay_outage", "Relay outage probability"),
            Self::ActiveRelays => ("active_relays", "Mean number of active relays"),
            Self::CollisionProbability => ("collision_probability", "Collision probability"),
            Self::DelayMeanUs => ("delay_mean_us", "Mean delay (µs)"),
            Self::DelayMedianUs => ("delay_median_us", "Median delay (µs)"),
            Self::DelayP95Us => ("delay_p95_us", "95th percentile of delay (µs)"),
            Self::DelayP99Us => ("delay_p99_us", "99th percentile of delay (µs)"),
            Self::DeliveryRatio => ("delivery_ratio", "Delivery ratio"),
            Self::Fairness => ("fairness", "Jain's fairness index"),
        }
    }
}

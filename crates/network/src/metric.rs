//! The quantities that runs and theories report.

use std::cmp::Ordering;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::names::Interner;

/// One reported quantity. Its name in results is [`Metric::name`].
///
/// A protocol adds one as a constant, lists it in [`Protocol::metrics`](crate::Protocol::metrics)
/// and feeds it with [`Context::observe`](crate::Context::observe):
///
/// ```
/// # use coopsim_network::{Metric, OwnMetric};
/// const HELPED: Metric = Metric::Own(&OwnMetric::share("helped", "Share of packets helped"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Metric {
    /// Delivered payload over time.
    ThroughputMbps,
    /// Delivered payload over the energy of all nodes.
    EnergyEfficiencyMbitPerJ,
    /// The share of data frames, collided ones aside, that their addressee fails to decode.
    DirectOutage,

    // Released names for what a referee records of requests.
    /// The share of requests for cooperation that no relay can answer.
    RelayOutage,
    /// The mean number of relays that can answer a request.
    ActiveRelays,

    /// The share of attempts to take the medium that end in a collision.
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
    /// Jain's index of the flows' throughputs.
    Fairness,
    /// A metric that a protocol defines.
    Own(&'static OwnMetric),
}

/// How the observations of a metric are summed up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    /// By their mean.
    Mean,
    /// By their mean, where each is between 0 and 1.
    Share,
    /// By their sum per simulated second.
    PerSecond,
}

/// A protocol's own metric. Its name, of a–z, 0–9 and `_`, tells it from all others.
#[derive(Debug)]
pub struct OwnMetric {
    name: &'static str,
    label: &'static str,
    statistic: Statistic,
}

impl OwnMetric {
    /// The mean of the observed values. An axis shows `label`.
    pub const fn mean(name: &'static str, label: &'static str) -> Self {
        Self::new(name, label, Statistic::Mean)
    }

    /// The share of observations that are 1 rather than 0. Its interval allows for rare events.
    pub const fn share(name: &'static str, label: &'static str) -> Self {
        Self::new(name, label, Statistic::Share)
    }

    /// The sum of the observed values per simulated second.
    pub const fn per_second(name: &'static str, label: &'static str) -> Self {
        Self::new(name, label, Statistic::PerSecond)
    }

    const fn new(name: &'static str, label: &'static str, statistic: Statistic) -> Self {
        Self {
            name,
            label,
            statistic,
        }
    }
}

impl PartialEq for OwnMetric {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for OwnMetric {}

impl PartialOrd for OwnMetric {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for OwnMetric {
    fn cmp(&self, other: &Self) -> Ordering {
        self.name.cmp(other.name)
    }
}

impl Metric {
    /// Every metric but a protocol's own, in the order of the results.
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

    /// How its observations are summed up.
    #[doc(hidden)]
    pub fn statistic(self) -> Statistic {
        match self {
            Self::Own(own) => own.statistic,
            Self::ThroughputMbps => Statistic::PerSecond,
            Self::DirectOutage
            | Self::RelayOutage
            | Self::CollisionProbability
            | Self::DeliveryRatio
            | Self::Fairness => Statistic::Share,
            _ => Statistic::Mean,
        }
    }

    /// The metric that a file calls `name`. One of a protocol's own has that name as its label.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        static OWN: Interner<OwnMetric> = Interner::new();
        let known = Self::ALL.iter().find(|metric| metric.name() == name);
        known.copied().or_else(|| {
            OWN.get(name, |name| OwnMetric::mean(name, name))
                .map(Self::Own)
        })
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
            Self::Own(own) => (own.name, own.label),
        }
    }
}

impl Serialize for Metric {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Metric {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::named(&name).ok_or_else(|| de::Error::custom(format!("{name:?} names no metric")))
    }
}

impl schemars::JsonSchema for Metric {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Metric".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let names: Vec<_> = Self::ALL.iter().map(|metric| metric.name()).collect();
        schemars::json_schema!({ "type": "string", "enum": names })
    }
}

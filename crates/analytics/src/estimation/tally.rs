//! The sums that stand for a stretch of simulation. Campaigns store them, so their names stay.

use std::collections::BTreeMap;

use coopsim_network::Metric;
use serde::{Deserialize, Serialize};

use super::delays::DelayTally;
use super::memory::Backlog;
use super::ratio::Ratio;
use super::stretches::Stretches;

/// Everything needed to estimate, in memory that does not grow with the rounds.
///
/// Sums of floats depend on their order, so merge replications in the order of their numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub(super) replications: u64,
    pub(super) rounds: u64,
    pub(super) bits_per_us: Ratio,
    pub(super) bits_per_uj: Ratio,
    pub(super) direct_outage: Ratio,
    #[serde(rename = "relay_outage")]
    pub(super) unanswered_requests: Ratio,
    #[serde(rename = "active_relays")]
    pub(super) responders: Ratio,
    pub(super) collisions: Ratio,
    pub(super) deliveries: Ratio,
    #[serde(flatten)]
    pub(super) delays: DelayTally,
    /// A count of responders, and how many requests had it.
    #[serde(rename = "active_counts")]
    pub(super) responder_counts: BTreeMap<u32, u64>,
    pub(super) offered: u64,
    /// Deliveries of a packet that had been delivered before.
    #[serde(default)]
    pub(super) repeats: u64,
    pub(super) nodes: Vec<NodeTally>,
    /// Empty in a tally of the first release, which also lacks the nodes' drops.
    #[serde(default)]
    pub(super) flows: Vec<FlowTally>,
    /// The protocol's own metrics, by name.
    #[serde(default)]
    pub(super) own: BTreeMap<String, Ratio>,
    /// For paired comparisons. Earlier releases did not store them.
    #[serde(default)]
    pub(super) stretches: Option<Stretches>,
    /// For the correlation time, which they did not measure either.
    #[serde(default)]
    pub(super) backlog: Backlog,
    #[serde(default)]
    pub(super) bits_per_us_by_block: Ratio,
    /// What all replications discarded.
    #[serde(default)]
    pub(super) warmup_rounds: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct NodeTally {
    pub(super) bits_per_us: Ratio,
    pub(super) uj_per_us: Ratio,
    pub(super) transmit_s: f64,
    pub(super) receive_s: f64,
    pub(super) idle_s: f64,
    /// Drops by cause. A packet that arrives after all takes its drop back.
    #[serde(default)]
    pub(super) queue_full: i64,
    #[serde(default)]
    pub(super) retry_limit: i64,
    /// Its frames with others' packets, and their airtime.
    #[serde(default)]
    pub(super) helping_per_s: Ratio,
    #[serde(default)]
    pub(super) helping_s: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct FlowTally {
    pub(super) bits_per_us: Ratio,
    #[serde(default)]
    pub(super) bits_per_us_by_block: Ratio,
    pub(super) deliveries: Ratio,
    pub(super) delays: DelayTally,
}

impl Tally {
    /// Whether the first release stored it.
    pub(super) fn is_of_first_release(&self) -> bool {
        self.flows.is_empty()
    }

    /// The sums behind each metric's error, by its name; but for the mean delay and the fairness.
    pub(super) fn ratios(&self) -> impl Iterator<Item = (&str, &Ratio)> {
        let [median, p95, p99] = &self.delays.delay_quantiles_us;
        let usual = [
            (Metric::ThroughputMbps, &self.bits_per_us),
            (Metric::EnergyEfficiencyMbitPerJ, &self.bits_per_uj),
            (Metric::DirectOutage, &self.direct_outage),
            (Metric::RelayOutage, &self.unanswered_requests),
            (Metric::ActiveRelays, &self.responders),
            (Metric::CollisionProbability, &self.collisions),
            (Metric::DelayMedianUs, median),
            (Metric::DelayP95Us, p95),
            (Metric::DelayP99Us, p99),
            (Metric::DeliveryRatio, &self.deliveries),
        ];
        let own = self.own.iter().map(|(name, sums)| (name.as_str(), sums));
        own.chain(usual.map(|(metric, sums)| (metric.name(), sums)))
    }

    /// Adds the replications of `other`.
    pub fn merge(&mut self, other: &Self) {
        let later = other.stretches.as_ref();
        Stretches::merge(&mut self.stretches, self.replications, later);
        self.replications += other.replications;
        self.rounds += other.rounds;
        self.offered += other.offered;
        self.repeats += other.repeats;
        self.warmup_rounds += other.warmup_rounds;
        self.backlog.merge(&other.backlog);
        self.bits_per_us_by_block.merge(&other.bits_per_us_by_block);
        self.bits_per_us.merge(&other.bits_per_us);
        self.bits_per_uj.merge(&other.bits_per_uj);
        self.direct_outage.merge(&other.direct_outage);
        self.unanswered_requests.merge(&other.unanswered_requests);
        self.responders.merge(&other.responders);
        self.collisions.merge(&other.collisions);
        self.deliveries.merge(&other.deliveries);
        self.delays.merge(&other.delays);
        for (count, requests) in &other.responder_counts {
            *self.responder_counts.entry(*count).or_default() += requests;
        }
        for (name, sums) in &other.own {
            self.own.entry(name.clone()).or_default().merge(sums);
        }
        for (own, other) in side_by_side(&mut self.nodes, &other.nodes) {
            own.bits_per_us.merge(&other.bits_per_us);
            own.uj_per_us.merge(&other.uj_per_us);
            own.transmit_s += other.transmit_s;
            own.receive_s += other.receive_s;
            own.idle_s += other.idle_s;
            own.helping_per_s.merge(&other.helping_per_s);
            own.helping_s += other.helping_s;
            own.queue_full += other.queue_full;
            own.retry_limit += other.retry_limit;
        }
        for (own, other) in side_by_side(&mut self.flows, &other.flows) {
            own.bits_per_us.merge(&other.bits_per_us);
            own.bits_per_us_by_block.merge(&other.bits_per_us_by_block);
            own.deliveries.merge(&other.deliveries);
            own.delays.merge(&other.delays);
        }
    }
}

/// Lengthens `own` if it is the shorter.
fn side_by_side<'a, T: Default>(
    own: &'a mut Vec<T>,
    other: &'a [T],
) -> impl Iterator<Item = (&'a mut T, &'a T)> {
    own.resize_with(own.len().max(other.len()), T::default);
    own.iter_mut().zip(other)
}

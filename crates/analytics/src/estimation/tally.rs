//! The sums that stand for a stretch of simulation. Campaigns store them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::interval::Ratio;

pub(super) const DELAY_QUANTILES: [f64; 3] = [0.5, 0.95, 0.99];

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
    pub(super) relay_outage: Ratio,
    pub(super) active_relays: Ratio,
    pub(super) collisions: Ratio,
    pub(super) deliveries: Ratio,
    pub(super) delay_us: Ratio,
    /// Each section's own quantiles, whose scatter gives the error of the pooled ones.
    pub(super) delay_quantiles_us: [Ratio; DELAY_QUANTILES.len()],
    /// Delay, to three significant digits, and how often it occurred.
    pub(super) delay_counts_ns: BTreeMap<u64, u64>,
    /// Active relay count, and how many requests had it.
    pub(super) active_counts: BTreeMap<u32, u64>,
    pub(super) offered: u64,
    pub(super) nodes: Vec<NodeTally>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct NodeTally {
    pub(super) bits_per_us: Ratio,
    pub(super) uj_per_us: Ratio,
    pub(super) transmit_s: f64,
    pub(super) receive_s: f64,
    pub(super) idle_s: f64,
}

impl Tally {
    /// Adds the replications of `other`.
    pub fn merge(&mut self, other: &Self) {
        self.replications += other.replications;
        self.rounds += other.rounds;
        self.offered += other.offered;
        self.bits_per_us.merge(&other.bits_per_us);
        self.bits_per_uj.merge(&other.bits_per_uj);
        self.direct_outage.merge(&other.direct_outage);
        self.relay_outage.merge(&other.relay_outage);
        self.active_relays.merge(&other.active_relays);
        self.collisions.merge(&other.collisions);
        self.deliveries.merge(&other.deliveries);
        self.delay_us.merge(&other.delay_us);
        for (own, other) in self
            .delay_quantiles_us
            .iter_mut()
            .zip(&other.delay_quantiles_us)
        {
            own.merge(other);
        }
        add_counts(&mut self.delay_counts_ns, &other.delay_counts_ns);
        add_counts(&mut self.active_counts, &other.active_counts);
        self.nodes.resize(
            self.nodes.len().max(other.nodes.len()),
            NodeTally::default(),
        );
        for (own, other) in self.nodes.iter_mut().zip(&other.nodes) {
            own.bits_per_us.merge(&other.bits_per_us);
            own.uj_per_us.merge(&other.uj_per_us);
            own.transmit_s += other.transmit_s;
            own.receive_s += other.receive_s;
            own.idle_s += other.idle_s;
        }
    }
}

fn add_counts<K: Ord + Copy>(own: &mut BTreeMap<K, u64>, other: &BTreeMap<K, u64>) {
    other
        .iter()
        .for_each(|(key, count)| *own.entry(*key).or_default() += count);
}

//! What makes one choice better than another.

use std::cmp::Ordering;

use coopsim_scenario::{Objective, PlanSettings};

use super::choice::Choice;

#[derive(Clone, Copy)]
pub(super) struct Goal<'a>(pub(super) &'a PlanSettings);

impl Goal<'_> {
    /// Less is better: first the miss, then the objective.
    pub(super) fn compare(self, a: &Choice, b: &Choice) -> Ordering {
        // A bound of zero is missed in full by any outage, so the outage itself decides.
        let outage = |one: &Choice| {
            let decides = one.miss > 0.0 && self.0.max_outage.is_some();
            (one.relay_outage.filter(|_| decides)).unwrap_or(f64::INFINITY)
        };
        by(a, b, |one| (one.miss, outage(one))).then_with(|| self.by_objective(a, b))
    }

    pub(super) fn best<'a>(self, among: impl Iterator<Item = &'a Choice>) -> &'a Choice {
        among
            .min_by(|a, b| self.compare(a, b))
            .expect("there is always a choice")
    }

    /// The best by the objective, unless one with fewer relays is behind it by no more than
    /// simulation noise.
    pub(super) fn favourite<'a>(self, among: &[&'a Choice]) -> Option<&'a Choice> {
        let best = among.iter().min_by(|a, b| self.by_objective(a, b))?;
        let is_as_good = |one: &&Choice| {
            let (behind, noise) = match self.0.objective {
                Objective::EnergyEfficiency => (
                    best.energy_efficiency_mbit_per_j - one.energy_efficiency_mbit_per_j,
                    1,
                ),
                _ => (best.throughput_mbps - one.throughput_mbps, 0),
            };
            behind <= libm::hypot(best.noise[noise], one.noise[noise])
        };
        let rivals = among.iter().copied().filter(is_as_good);
        rivals.min_by(|a, b| by(a, b, thrift).then_with(|| self.by_objective(a, b)))
    }

    fn by_objective(self, a: &Choice, b: &Choice) -> Ordering {
        let rank = |one: &Choice| {
            let objective = match self.0.objective {
                Objective::EnergyEfficiency => -one.energy_efficiency_mbit_per_j,
                Objective::FewestRelays => 0.0,
                _ => -one.throughput_mbps,
            };
            (objective, thrift(one), -one.throughput_mbps)
        };
        by(a, b, rank).then_with(|| a.chosen.cmp(&b.chosen))
    }
}

/// Fewer relays first, and of as many the safer.
fn thrift(one: &Choice) -> impl PartialOrd + use<> {
    (one.relays, one.miss, one.share.map(|share| -share))
}

fn by<T: PartialOrd>(a: &Choice, b: &Choice, rank: impl Fn(&Choice) -> T) -> Ordering {
    rank(a).partial_cmp(&rank(b)).expect("no figure is NaN")
}

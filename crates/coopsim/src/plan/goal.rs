//! What makes one deployment better than another.

use std::cmp::Ordering;

use coopsim_analytics::Estimate;
use coopsim_scenario::{Objective, PlanSettings};

use super::deployment::Deployment;

pub(super) struct Goal<'a>(pub(super) &'a PlanSettings);

impl Goal<'_> {
    /// By how much `one` misses the constraints: each shortfall as a share of the larger of value
    /// and bound, summed. Nothing, if it meets them.
    pub(super) fn miss(&self, one: &Deployment) -> f64 {
        let excess = |value: f64, bound: f64| {
            if value > bound {
                (value - bound) / value
            } else {
                0.0
            }
        };
        self.0
            .min_throughput_mbps
            .map_or(0.0, |least| excess(least, one.throughput_mbps))
            + self
                .0
                .max_outage
                .zip(one.relay_outage)
                .map_or(0.0, |(most, outage)| excess(outage, most))
    }

    /// Less is better: first the miss, then the objective, then fewer relays.
    pub(super) fn compare(&self, a: &Deployment, b: &Deployment) -> Ordering {
        let rank = |one: &Deployment| {
            let miss = self.miss(one);
            // A bound of zero is missed in full by any outage, so the outage itself decides.
            let outage = one
                .relay_outage
                .filter(|_| miss > 0.0 && self.0.max_outage.is_some());
            let objective = match self.0.objective {
                Objective::EnergyEfficiency => -one.energy_efficiency_mbit_per_j,
                Objective::FewestRelays => one.relays as f64,
                _ => -one.throughput_mbps,
            };
            (miss, outage, objective, one.relays, -one.throughput_mbps)
        };
        rank(a)
            .partial_cmp(&rank(b))
            .expect("no figure is NaN")
            .then_with(|| a.chosen.cmp(&b.chosen))
    }

    pub(super) fn best<'a>(&self, among: impl Iterator<Item = &'a Deployment>) -> &'a Deployment {
        among
            .min_by(|a, b| self.compare(a, b))
            .expect("there is always a deployment")
    }

    /// The best, unless one with fewer relays is behind it by no more than simulation noise.
    pub(super) fn recommend<'a>(&self, all: &'a [Deployment]) -> &'a Deployment {
        let best = self.best(all.iter());
        let is_as_good = |one: &&Deployment| match self.0.objective {
            Objective::EnergyEfficiency => {
                one.energy_efficiency_mbit_per_j
                    >= best.energy_efficiency_mbit_per_j - best.noise[1]
            }
            _ => one.throughput_mbps >= best.throughput_mbps - best.noise[0],
        };
        let rivals = all
            .iter()
            .filter(|one| self.miss(one) == 0.0)
            .filter(is_as_good);
        rivals
            .min_by(|a, b| a.relays.cmp(&b.relays).then(self.compare(a, b)))
            .unwrap_or(best)
    }

    /// Whether each constraint is met somewhere within its simulated interval.
    pub(super) fn allows(&self, throughput: Option<Estimate>, outage: Option<Estimate>) -> bool {
        let reach = |estimate: Estimate| estimate.ci95.unwrap_or(0.0);
        self.0
            .min_throughput_mbps
            .zip(throughput)
            .is_none_or(|(least, seen)| seen.mean + reach(seen) >= least)
            && self
                .0
                .max_outage
                .zip(outage)
                .is_none_or(|(most, seen)| seen.mean - reach(seen) <= most)
    }
}

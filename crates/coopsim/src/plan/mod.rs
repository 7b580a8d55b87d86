//! How many relays to deploy, and where.

mod deployment;
mod evaluate;
mod goal;
mod sampled;
mod search;

use coopsim_analytics::Results;
use coopsim_network::Metric;
use coopsim_scenario::PlanSettings;
use serde::Serialize;

use crate::error::Error;
use crate::scenario::Scenario;
use crate::study::Study;
pub(crate) use deployment::Deployment;
use evaluate::Evaluator;
use goal::Goal;

/// Sets the confirming run's seed apart from the one that the search used.
const FRESH_SEED_OFFSET: u64 = 1_000_003;

/// What `plan` found, field for field as `--format json` prints it.
#[derive(Serialize)]
pub(crate) struct Plan {
    version: u32,
    coopsim_version: &'static str,
    pub(crate) goal: PlanSettings,
    pub(crate) exhaustive: bool,
    pub(crate) evaluated: usize,
    pub(crate) recommended: Option<Deployment>,
    pub(crate) nearest_miss: Option<Deployment>,
    /// Whether the fresh simulation's intervals allow the constraints.
    confirmed: Option<bool>,
    /// The best of each relay count, and the rest of the Pareto front.
    pub(crate) candidates: Vec<Deployment>,
    /// The fresh simulation of the recommendation; its scenario is ready to run.
    pub(crate) confirmation: Option<Results>,
}

impl Plan {
    pub(crate) fn make(
        scenario: &Scenario,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Error> {
        let (settings, evaluator) = (scenario.checked.plan(), Evaluator::new(scenario)?);
        let goal = Goal(&settings);
        let (mut all, exhaustive) =
            search::explore(&evaluator, &goal, &|share| progress(0.9 * share))?;
        mark(&mut all, &goal);
        let best = goal.recommend(&all).clone();
        let (recommended, nearest_miss) = if best.meets_constraints {
            (Some(best), None)
        } else {
            (None, Some(best))
        };
        let confirm = |choice: &Deployment| {
            let seed = scenario
                .checked
                .outline(0)
                .seed
                .wrapping_add(FRESH_SEED_OFFSET);
            let chosen = evaluator.scenario(&choice.chosen, &[format!("run.seed={seed}")])?;
            Study {
                progress: &|share| progress(0.1 * share),
                ..Study::new(&chosen)
            }
            .results()
        };
        let confirmation = recommended.as_ref().map(confirm).transpose()?;
        Ok(Self {
            version: 1,
            coopsim_version: env!("CARGO_PKG_VERSION"),
            exhaustive,
            evaluated: all.len(),
            confirmed: confirmation.as_ref().map(|results| {
                let estimate = |metric| results.points[0].estimate(metric);
                goal.allows(
                    estimate(Metric::ThroughputMbps),
                    estimate(Metric::RelayOutage),
                )
            }),
            candidates: shortlist(&all, &goal),
            goal: settings,
            recommended,
            nearest_miss,
            confirmation,
        })
    }

    /// Whether there is a recommendation, and the fresh simulation bore it out.
    pub(crate) fn succeeded(&self) -> bool {
        self.confirmed == Some(true)
    }
}

/// Of deployments that are equally good, the one with the fewest relays is on the front.
fn mark(all: &mut [Deployment], goal: &Goal<'_>) {
    let rank = |one: &Deployment| {
        (
            -one.throughput_mbps,
            -one.energy_efficiency_mbit_per_j,
            one.relays,
        )
    };
    all.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("no figure is NaN"));
    let mut most_efficient = f64::NEG_INFINITY;
    for one in all {
        one.meets_constraints = goal.miss(one) == 0.0;
        one.on_pareto_front = one.energy_efficiency_mbit_per_j > most_efficient;
        most_efficient = most_efficient.max(one.energy_efficiency_mbit_per_j);
    }
}

fn shortlist(all: &[Deployment], goal: &Goal<'_>) -> Vec<Deployment> {
    let mut by_count: Vec<_> = all.iter().collect();
    by_count.sort_by_key(|one| one.relays);
    let of_one_count = |group: &[&Deployment]| {
        let best = goal.best(group.iter().copied());
        let others = group
            .iter()
            .filter(|one| one.on_pareto_front && one.chosen != best.chosen);
        [&best]
            .into_iter()
            .chain(others)
            .map(|one| (*one).clone())
            .collect::<Vec<_>>()
    };
    by_count
        .chunk_by(|a, b| a.relays == b.relays)
        .flat_map(of_one_count)
        .collect()
}

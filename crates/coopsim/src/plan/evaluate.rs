//! What a choice yields, roughly, by the cheapest method that is right for it.

use coopsim_analytics::{Estimate, PointResult, RareOutage, RelayChoices, Sampled};
use coopsim_network::{Duration, Length, Metric};
use coopsim_scenario::PlanSettings;

use super::check::{Check, Limit};
use super::choice::Choice;
use super::constraints::{BY_SIMULATION, BY_THEORY, Constraints, Predicted};
use super::sites::Sites;
use super::{risk, runs};
use crate::error::Error;

/// A choice is simulated for about this many rounds; all share their seed.
const SEARCH_ROUNDS: u64 = 50_000;
/// Named nodes run for so many glances instead, or so many deployments for one each.
const GLANCES: usize = 24;
/// If all of the first so many deployments fail, the others are not run.
const FIRST_DEPLOYMENTS: usize = 8;
/// The chance that the search gives up on a figure that meets its limit.
const SEARCH_RISK: f64 = 0.002;
/// Counting shared draws cannot tell whether an outage meets a limit below this.
const RARE_OUTAGE: f64 = 0.002;
/// A counted outage with a larger relative error is worth finding otherwise.
const COUNTED_ERROR: f64 = 0.05;
const METRICS: [Metric; 3] = [
    Metric::ThroughputMbps,
    Metric::EnergyEfficiencyMbitPerJ,
    Metric::RelayOutage,
];

/// A way to find an outage that is too rare to count.
pub(super) type Finder<'a> = &'a dyn Fn(&RareOutage) -> Sampled;

pub(super) struct Evaluator<'a> {
    pub(super) sites: &'a Sites,
    pub(super) constraints: Constraints,
    /// The least share of deployments that must meet the constraints, where deployments differ.
    pub(super) min_share: Option<f64>,
    pub(super) placed: Option<RelayChoices>,
    /// Whether placed relays have a limit on an outage that is too rare to count.
    pub(super) seeks_rare_outage: bool,
    pub(super) glance_s: f64,
    deployments: usize,
    widening: f64,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(sites: &'a Sites, settings: &PlanSettings) -> Self {
        let help = sites.base.protocols.help(&sites.point);
        let placed = help.and_then(|help| RelayChoices::new(sites.point.network.clone(), help));
        let is_rare = settings.max_outage.is_some_and(|most| most < RARE_OUTAGE);
        Self {
            sites,
            constraints: Constraints::of(settings),
            min_share: settings.min_share,
            seeks_rare_outage: is_rare && placed.is_some(),
            placed,
            glance_s: runs::glance_s(&sites.point, sites.base.resolved()),
            deployments: if sites.vary_by_deployment() {
                GLANCES
            } else {
                1
            },
            widening: risk::widening(SEARCH_RISK),
        }
    }

    /// Whether the theory of placed relays judges a choice, without any simulation.
    pub(super) fn is_quick(&self) -> bool {
        self.placed.is_some()
            && self.sites.point.network.is_saturated()
            && !self.constraints.concern_flows()
    }

    pub(super) fn evaluate(&self, chosen: &[usize]) -> Result<Choice, Error> {
        let roughly: Finder<'_> = &RareOutage::roughly;
        self.evaluate_with(chosen, Some(roughly).filter(|_| self.seeks_rare_outage))
    }

    pub(super) fn evaluate_with(
        &self,
        chosen: &[usize],
        finder: Option<Finder<'_>>,
    ) -> Result<Choice, Error> {
        let (predicted, mut method) = match &self.placed {
            Some(placed) => (
                predict(placed, chosen, finder)?,
                "theory on sampled shadowing",
            ),
            None if self.sites.point.has_named_nodes => (Predicted::new(), BY_THEORY),
            None => {
                let scenario = self.sites.scenario(chosen, &["theory=null".into()])?;
                (runs::predict(&scenario, &METRICS), BY_THEORY)
            }
        };
        let (mut points, mut checks) = (Vec::new(), Vec::new());
        if predicted.contains_key(&Metric::ThroughputMbps) && !self.constraints.concern_flows() {
            checks.push(self.constraints.checks(&predicted, None));
        } else {
            method = BY_SIMULATION;
            let scenario = self.sites.scenario(chosen, &runs::lasting(self.length()))?;
            for deployment in 0..self.deployments {
                if deployment == FIRST_DEPLOYMENTS && !checks.iter().any(|it| are_hopeful(it)) {
                    break;
                }
                let point = runs::simulate(&scenario, deployment)?;
                checks.push(
                    self.constraints
                        .checks(&predicted, Some((&point, self.widening))),
                );
                points.push(point);
            }
        }
        let [throughput, efficiency, outage] = METRICS.map(|metric| match predicted.get(&metric) {
            Some(predicted) => Some((predicted.value, 0.0)),
            None => mean(&points, metric),
        });
        let (throughput, efficiency) = (
            throughput.unwrap_or_default(),
            efficiency.unwrap_or_default(),
        );
        let mut choice = Choice {
            relays: chosen.len(),
            sites: self.sites.labels(chosen),
            throughput_mbps: throughput.0,
            energy_efficiency_mbit_per_j: efficiency.0,
            relay_outage: outage.map(|outage| outage.0),
            delivery_ratio: of_worst_flow(&points, Metric::DeliveryRatio, -1.0),
            delay_p99_us: of_worst_flow(&points, Metric::DelayP99Us, 1.0),
            method,
            chosen: chosen.to_vec(),
            noise: [throughput.1, efficiency.1],
            ..Choice::default()
        };
        self.judge(&mut choice, &checks);
        Ok(choice)
    }

    fn length(&self) -> Length {
        if self.deployments == 1 && !self.sites.point.has_named_nodes {
            return Length::Rounds(SEARCH_ROUNDS);
        }
        let seconds = self.glance_s * (GLANCES / self.deployments) as f64;
        Length::Time(Duration::from_secs(seconds.min(runs::LONGEST_S)))
    }

    /// By the `checks` of each deployment.
    fn judge(&self, choice: &mut Choice, checks: &[Vec<Check>]) {
        let misses = checks
            .iter()
            .map(|checks| checks.iter().map(Check::miss).sum::<f64>());
        let count = checks.len();
        let hopeful = checks.iter().filter(|checks| are_hopeful(checks)).count();
        choice.miss = misses.clone().sum::<f64>() / count as f64;
        choice.is_hopeful = hopeful == count;
        if let Some(least) = self.min_share {
            let share = misses.filter(|&miss| miss == 0.0).count() as f64 / count as f64;
            // Where no deployment meets the goal, the mean miss still points the way.
            let miss = Limit::AtLeast(least).miss(share);
            choice.miss = if miss > 0.0 { miss + choice.miss } else { 0.0 };
            choice.is_hopeful =
                hopeful > 0 && risk::most_share(hopeful, count, risk::ONE_SIDED_95) >= least;
            choice.share = Some(share);
        }
        choice.meets_constraints = choice.miss == 0.0;
        let unobserved = checks
            .iter()
            .flatten()
            .filter(|check| check.value.is_none());
        choice.unobserved = unobserved.map(|check| check.metric).collect();
        choice.unobserved.sort_unstable();
        choice.unobserved.dedup();
    }
}

fn predict(
    placed: &RelayChoices,
    chosen: &[usize],
    finder: Option<Finder<'_>>,
) -> Result<Predicted, Error> {
    let mut predicted = placed.counted(chosen).map_err(Error::Failed)?;
    let counted = predicted[&Metric::RelayOutage];
    if let Some(find) = finder.filter(|_| counted.error > COUNTED_ERROR * counted.value) {
        let found = placed.rare_outage(chosen).map(|rare| find(&rare));
        let better = found.filter(|found| found.error < counted.error);
        predicted.insert(Metric::RelayOutage, better.unwrap_or(counted));
    }
    Ok(predicted)
}

fn are_hopeful(checks: &[Check]) -> bool {
    checks.iter().all(Check::is_hopeful)
}

/// The mean of `metric` over the deployments that observed it, and about its 95% half-width.
fn mean(points: &[PointResult], metric: Metric) -> Option<(f64, f64)> {
    let estimates: Vec<Estimate> = points
        .iter()
        .filter_map(|point| point.estimate(metric))
        .collect();
    match estimates[..] {
        [] => None,
        [only] => Some((only.mean, only.ci95.unwrap_or(0.0))),
        _ => {
            let count = estimates.len() as f64;
            let mean = estimates.iter().map(|one| one.mean).sum::<f64>() / count;
            let squares: f64 = estimates.iter().map(|one| (one.mean - mean).powi(2)).sum();
            Some((mean, 2.0 * (squares / (count * (count - 1.0))).sqrt()))
        }
    }
}

/// The worst flow's `metric` in the median deployment. It is worse in the direction of `sign`, and
/// worst if it was never observed.
fn of_worst_flow(points: &[PointResult], metric: Metric, sign: f64) -> Option<f64> {
    let badness = |estimate: Option<Estimate>| estimate.map_or(f64::INFINITY, |it| sign * it.mean);
    let worst = |point: &PointResult| {
        let flows = point
            .flows
            .iter()
            .map(|flow| badness(flow.estimate(metric)));
        flows.fold(f64::NEG_INFINITY, f64::max)
    };
    let mut values: Vec<_> = points.iter().map(worst).collect();
    values.sort_by(f64::total_cmp);
    Some(sign * values.get(values.len() / 2)?).filter(|value| value.is_finite())
}

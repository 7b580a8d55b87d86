//! What a plan must meet, and what theory and simulation say of it.

use std::collections::BTreeMap;

use coopsim_analytics::{Estimate, FlowResult, PointResult, Sampled};
use coopsim_network::{Metric, Statistic};
use coopsim_scenario::PlanSettings;

use super::check::{Check, Finding, Limit};

pub(super) const BY_THEORY: &str = "refined theory";
pub(super) const BY_SIMULATION: &str = "simulation";

/// The refined theory's values, with their stated errors.
pub(super) type Predicted = BTreeMap<Metric, Sampled>;

/// A simulated point, and the factor on its 95% half-widths.
pub(super) type Simulated<'a> = (&'a PointResult, f64);

#[derive(Clone, Copy)]
struct Constraint {
    metric: Metric,
    limit: Limit,
}

pub(super) struct Constraints(Vec<Constraint>);

impl Constraints {
    pub(super) fn of(settings: &PlanSettings) -> Self {
        let (least, most) = (Limit::AtLeast, Limit::AtMost);
        let limits = [
            (
                Metric::ThroughputMbps,
                settings.min_throughput_mbps.map(least),
            ),
            (Metric::RelayOutage, settings.max_outage.map(most)),
            (Metric::DeliveryRatio, settings.min_delivery.map(least)),
            (Metric::DelayP99Us, settings.max_delay_us.map(most)),
        ];
        let given = |(metric, limit): (_, Option<_>)| {
            Some(Constraint {
                metric,
                limit: limit?,
            })
        };
        Self(limits.into_iter().filter_map(given).collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether every flow must meet one of them, which only a simulation can tell.
    pub(super) fn concern_flows(&self) -> bool {
        self.0.iter().any(|one| one.is_of_each_flow())
    }

    /// The checks of the constraints that `predicted` or `simulated` speaks of.
    pub(super) fn checks(
        &self,
        predicted: &Predicted,
        simulated: Option<Simulated<'_>>,
    ) -> Vec<Check> {
        let mut checks = Vec::new();
        for &one in &self.0 {
            let by_theory = predicted
                .get(&one.metric)
                .map(|&value| one.by_theory(value));
            // No simulation comes near the theory's precision in a rare outage.
            let is_final = |check: &Check| {
                check.finding != Finding::Undecided || one.metric == Metric::RelayOutage
            };
            match simulated {
                Some(simulated) if !by_theory.as_ref().is_some_and(is_final) => {
                    checks.extend(one.by_simulation(simulated));
                }
                _ => checks.extend(by_theory),
            }
        }
        checks
    }
}

impl Constraint {
    fn is_of_each_flow(self) -> bool {
        matches!(self.metric, Metric::DeliveryRatio | Metric::DelayP99Us)
    }

    fn check(self, method: &'static str, value: Option<f64>, error: Option<f64>) -> Check {
        let most = match self.metric.statistic() {
            Statistic::Share => 1.0,
            _ => f64::INFINITY,
        };
        let around = |(value, error): (f64, f64)| [value - error, value + error];
        let interval = value.zip(error).map(around);
        let interval = interval.map(|ends| ends.map(|end| end.clamp(0.0, most)));
        Check::new(self.metric.name(), self.limit, method, value, interval)
    }

    fn by_theory(self, predicted: Sampled) -> Check {
        self.check(BY_THEORY, Some(predicted.value), Some(predicted.error))
    }

    fn by_simulation(self, (point, widening): Simulated<'_>) -> Vec<Check> {
        // `is_absent` tells that a longer run would observe no more.
        let check = |estimate: Option<Estimate>, is_absent: bool| {
            let error = estimate.and_then(|estimate| Some(widening * estimate.ci95?));
            let mut check = self.check(BY_SIMULATION, estimate.map(|it| it.mean), error);
            check.doubtful = estimate.is_some_and(|it| it.mean.is_nan());
            match estimate {
                None if is_absent => check.finding = Finding::NotMet,
                _ if check.doubtful => check.finding = Finding::Undecided,
                _ => {}
            }
            check
        };
        if !self.is_of_each_flow() {
            return vec![check(point.estimate(self.metric), true)];
        }
        let of_flow = |flow: &FlowResult| {
            let loses_all = flow.estimate(Metric::DeliveryRatio).is_some();
            Check {
                flow: Some([flow.from.clone(), flow.to.clone()]),
                ..check(flow.estimate(self.metric), loses_all)
            }
        };
        point.flows.iter().map(of_flow).collect()
    }
}

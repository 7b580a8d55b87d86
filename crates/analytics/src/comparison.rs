//! Simulation against theory, and one verdict over all comparisons.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::distributions::binomial_at_least;
use crate::estimation::{Measurement, Spread, Summary, student};
use crate::results::{Comparison, PointResult};
use crate::theory::Analysis;
use coopsim_network::Metric;

/// Below this many expected events a binomial tail is summed exactly.
const FEW_EVENTS: f64 = 1000.0;
/// One rare round can move a mean by several nominal events: it is long, or has many relays.
const EVENTS_PER_RARE_ROUND: f64 = 3.0;

/// Compares every metric that has both a refined value and a simulated one with an interval.
pub fn compare(summary: &Summary<'_>, analysis: &Analysis) -> BTreeMap<Metric, Comparison> {
    let one = |(&metric, &tolerance): (&Metric, &f64)| {
        let theory = analysis.theories.refined.as_ref()?.get(metric)?;
        let measured = summary.measurement(metric)?;
        Some((
            metric,
            compare_one(measured, measured.spread?, theory, tolerance),
        ))
    };
    analysis.tolerances.iter().filter_map(one).collect()
}

fn compare_one(measured: Measurement, spread: Spread, theory: f64, tolerance: f64) -> Comparison {
    // A score test: a sample that missed rare events understates the variance, by about the
    // distance that they would have moved it times the size of one.
    let in_standard_errors = |difference: f64| {
        let missed = difference.abs() * measured.step * EVENTS_PER_RARE_ROUND;
        let error = (spread.standard_error.powi(2) + missed).sqrt();
        if difference == 0.0 {
            0.0
        } else {
            difference / error
        }
    };
    let nearest = measured.mean.clamp(theory - tolerance, theory + tolerance);
    let p_value = match measured.independent_trials {
        _ if nearest == measured.mean => 1.0,
        Some(trials) if trials * nearest.min(1.0 - nearest) < FEW_EVENTS => {
            binomial_p_value(measured.mean, nearest, trials)
        }
        _ => {
            2.0 * student(spread.degrees_of_freedom)
                .sf(in_standard_errors(measured.mean - nearest).abs())
        }
    };
    Comparison {
        standard_errors: in_standard_errors(measured.mean - theory),
        tolerance,
        p_value,
    }
}

fn binomial_p_value(observed: f64, expected: f64, trials: f64) -> f64 {
    let (observed, expected) = if expected > 0.5 {
        (1.0 - observed, 1.0 - expected)
    } else {
        (observed, expected)
    };
    let (events, trials) = ((observed * trials).round(), trials.floor());
    let odds = expected.max(0.0) / (1.0 - expected);
    let at_least = binomial_at_least(events, trials, odds);
    let at_most = binomial_at_least(trials - events, trials, 1.0 / odds);
    (2.0 * at_most.min(at_least)).min(1.0)
}

/// What a [`Verdict`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// No comparison is further off than chance allows.
    Agree,
    /// At least one is.
    Disagree,
    /// No metric has both a theory and an interval.
    NothingToCompare,
}

/// One judgement of all comparisons, by Bonferroni's bound.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// The judgement.
    pub outcome: Outcome,
    /// A correct simulator gets [`Outcome::Disagree`] at most this often.
    pub level: f64,
    /// How many comparisons there were.
    pub comparisons: usize,
    /// How many failed.
    pub failures: usize,
}

impl Verdict {
    /// The level that `validate` uses unless told otherwise.
    pub const DEFAULT_LEVEL: f64 = 0.001;

    /// Judges `points` at `level`.
    pub fn of(points: &[PointResult], level: f64) -> Self {
        let all = || points.iter().flat_map(|point| point.comparison.values());
        let outcome = Outcome::NothingToCompare;
        let unjudged = Self {
            outcome,
            level,
            comparisons: all().count(),
            failures: 0,
        };
        match all()
            .filter(|comparison| unjudged.fails(comparison))
            .count()
        {
            _ if unjudged.comparisons == 0 => unjudged,
            0 => Self {
                outcome: Outcome::Agree,
                ..unjudged
            },
            failures => Self {
                outcome: Outcome::Disagree,
                failures,
                ..unjudged
            },
        }
    }

    /// Whether `comparison` counts against the simulation.
    pub fn fails(&self, comparison: &Comparison) -> bool {
        comparison.p_value * (self.comparisons as f64) < self.level
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binomial_tails_match_hand_calculations() {
        // No event in 100 trials at 5%, and its mirror image.
        assert!((binomial_p_value(0.0, 0.05, 100.0) - 2.0 * 0.95f64.powi(100)).abs() < 1e-12);
        assert!((binomial_p_value(1.0, 0.95, 100.0) - 2.0 * 0.95f64.powi(100)).abs() < 1e-12);
        // One event where a millionth is expected.
        assert!((binomial_p_value(0.001, 1e-9, 1000.0) / 2e-6 - 1.0).abs() < 1e-4);
        assert_eq!(binomial_p_value(0.5, 0.0, 10.0), 0.0);
    }

    #[test]
    fn the_verdict_allows_for_the_number_of_comparisons() {
        let point = |p_value| PointResult {
            comparison: [(
                Metric::RelayOutage,
                Comparison {
                    standard_errors: 0.0,
                    tolerance: 0.0,
                    p_value,
                },
            )]
            .into(),
            ..PointResult::default()
        };
        assert_eq!(
            Verdict::of(&[point(0.006)], 0.01).outcome,
            Outcome::Disagree
        );
        assert_eq!(
            Verdict::of(&[point(0.006), point(0.5)], 0.01).outcome,
            Outcome::Agree
        );
        assert_eq!(Verdict::of(&[], 0.01).outcome, Outcome::NothingToCompare);
    }
}

//! Intervals for ratios and proportions that stay honest when events are rare.

use serde::{Deserialize, Serialize};

use crate::distributions::Student;
use crate::results::Estimate;

pub(super) const NORMAL_95: f64 = 1.959_963_984_540_054;
/// Past this, Student's t is the normal distribution to within 0.02%.
const MOST_DEGREES_OF_FREEDOM: f64 = 10_000.0;

pub(crate) fn student(degrees_of_freedom: f64) -> Student {
    Student {
        degrees_of_freedom: degrees_of_freedom.min(MOST_DEGREES_OF_FREEDOM),
    }
}

/// Sums over batches, for the ratio Σx/Σy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Ratio {
    /// Batches with y > 0, and those of them with x = 0.
    batches: u64,
    empty: u64,
    pub(super) x: f64,
    pub(super) y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Ratio {
    pub(super) fn add(&mut self, x: f64, y: f64) {
        let (batches, empty) = (u64::from(y > 0.0), u64::from(y > 0.0 && x == 0.0));
        self.merge(&Self {
            batches,
            empty,
            x,
            y,
            xx: x * x,
            xy: x * y,
            yy: y * y,
        });
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.batches += other.batches;
        self.empty += other.empty;
        self.x += other.x;
        self.y += other.y;
        self.xx += other.xx;
        self.xy += other.xy;
        self.yy += other.yy;
    }

    /// The ratio with its delta-method error. One event adds `event` to Σx.
    pub(super) fn measure(&self, event: f64) -> Option<Measurement> {
        if self.y <= 0.0 {
            return None;
        }
        let (mean, batches) = (self.x / self.y, self.batches as f64);
        let residuals = (self.xx - 2.0 * mean * self.xy + mean * mean * self.yy).max(0.0);
        let spread = (self.batches >= 2).then(|| Spread {
            standard_error: (residuals * batches / (batches - 1.0)).sqrt() / self.y,
            degrees_of_freedom: batches - 1.0,
        });
        let rarity = self.empty as f64 / batches;
        Some(Measurement {
            mean,
            spread,
            step: event / self.y,
            rarity,
            independent_trials: None,
        })
    }

    /// As [`Ratio::measure`], for a ratio between 0 and 1, whose events are rare at both ends.
    pub(super) fn measure_share(&self, event: f64) -> Option<Measurement> {
        let share = self.measure(event)?;
        // What was counted before the warm-up ended may be taken back after it.
        let share = Measurement {
            mean: share.mean.clamp(0.0, 1.0),
            ..share
        };
        // Events that come in bursts are missed in bursts, whose size shows in the variance.
        let binomial = share.mean * (1.0 - share.mean);
        let burst = share
            .spread
            .filter(|_| binomial > 0.0)
            .map(|spread| spread.standard_error.powi(2) / binomial);
        Some(Measurement {
            step: share.step.max(burst.unwrap_or(0.0)),
            rarity: (1.0 - 2.0 * share.mean).powi(2),
            ..share
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub(crate) standard_error: f64,
    pub(crate) degrees_of_freedom: f64,
}

/// An estimate with all that is known of its error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measurement {
    pub(crate) mean: f64,
    pub(crate) spread: Option<Spread>,
    /// How far one more event would move the mean.
    pub(crate) step: f64,
    /// From 0, where events are plentiful, to 1, where the sample may have missed them all.
    pub(crate) rarity: f64,
    /// Set when the mean is a binomial proportion.
    pub(crate) independent_trials: Option<f64>,
}

impl Measurement {
    /// The share of `trials` that were `events`, its variance multiplied by `inflation`.
    pub(super) fn proportion(events: f64, trials: f64, inflation: f64) -> Self {
        let mean = events / trials;
        let standard_error = (inflation * mean * (1.0 - mean) / trials).sqrt();
        Self {
            mean,
            spread: Some(Spread {
                standard_error,
                degrees_of_freedom: f64::INFINITY,
            }),
            step: inflation / trials,
            rarity: (1.0 - 2.0 * mean).powi(2),
            independent_trials: (inflation == 1.0).then_some(trials),
        }
    }
}

/// Turns measurements into estimates, remembering the last t quantile, which is slow to find.
#[derive(Default)]
pub(super) struct Intervals {
    degrees_of_freedom: f64,
    quantile: f64,
}

impl Intervals {
    pub(super) fn quantile(&mut self, degrees_of_freedom: f64) -> f64 {
        if degrees_of_freedom != self.degrees_of_freedom {
            self.degrees_of_freedom = degrees_of_freedom;
            self.quantile = student(degrees_of_freedom).inverse_cdf(0.975);
        }
        self.quantile
    }

    /// Student's interval, widened as Wilson's is by 1.96² events that the sample may have missed.
    pub(super) fn estimate(&mut self, measurement: Measurement) -> Estimate {
        let unseen = NORMAL_95 * NORMAL_95 * measurement.step;
        let ci95 = measurement.spread.map(|spread| {
            let seen = self.quantile(spread.degrees_of_freedom) * spread.standard_error;
            (seen * seen + unseen * unseen * measurement.rarity)
                .sqrt()
                .max(unseen)
        });
        Estimate {
            mean: measurement.mean,
            ci95,
        }
    }

    /// As [`Intervals::estimate`], no wider than it takes to cover all of 0 to 1.
    pub(super) fn estimate_share(&mut self, share: Measurement) -> Estimate {
        let Estimate { mean, ci95 } = self.estimate(share);
        let ci95 = ci95.map(|half_width| half_width.min(mean.max(1.0 - mean)));
        Estimate { mean, ci95 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_divides_sums_and_has_the_delta_method_error() {
        let mut ratio = Ratio::default();
        [(1.0, 1.0), (2.0, 4.0), (3.0, 1.0)]
            .into_iter()
            .for_each(|(x, y)| ratio.add(x, y));
        // Σx/Σy = 1; the residuals 0, −2, 2 give √(8·3/2)/6, and t(2) = 4.3027.
        let estimate = Intervals::default().estimate(ratio.measure(0.0).unwrap());
        assert_eq!(estimate.mean, 1.0);
        assert!((estimate.ci95.unwrap() - 4.302_653 * 12f64.sqrt() / 6.0).abs() < 1e-5);
    }

    #[test]
    fn no_event_seen_still_covers_the_exact_upper_limit() {
        let estimate = Intervals::default().estimate(Measurement::proportion(0.0, 1000.0, 1.0));
        let clopper_pearson = 1.0 - 0.025f64.powf(1.0 / 1000.0);
        assert!((clopper_pearson..1.1 * clopper_pearson).contains(&estimate.ci95.unwrap()));
    }

    #[test]
    fn no_observations_give_no_value_and_one_batch_no_interval() {
        let mut ratio = Ratio::default();
        assert!(ratio.measure(1.0).is_none());
        ratio.add(1.0, 2.0);
        assert_eq!(
            Intervals::default()
                .estimate(ratio.measure(1.0).unwrap())
                .ci95,
            None
        );
    }
}

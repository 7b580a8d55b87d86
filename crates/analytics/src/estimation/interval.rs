//! Intervals for ratios and proportions that stay honest when events are rare.

use std::collections::BTreeMap;

use crate::distributions::Student;
use crate::results::Estimate;

pub(super) const NORMAL_95: f64 = 1.959_963_984_540_054;
const LENGTHENING_BY_SKEWNESS: f64 = (2.0 * NORMAL_95 * NORMAL_95 + 1.0) / (6.0 * NORMAL_95);
/// Past this, Student's t is the normal distribution to within 0.02%.
const MOST_DEGREES_OF_FREEDOM: f64 = 10_000.0;

pub(crate) fn student(degrees_of_freedom: f64) -> Student {
    Student {
        degrees_of_freedom: degrees_of_freedom.min(MOST_DEGREES_OF_FREEDOM),
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub(crate) standard_error: f64,
    pub(crate) degrees_of_freedom: f64,
    /// Of the estimate, not of one batch: about 1/√k where k like events make up the error.
    pub(crate) skewness: f64,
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
                skewness: 0.0,
            }),
            step: inflation / trials,
            rarity: (1.0 - 2.0 * mean).powi(2),
            independent_trials: (inflation == 1.0).then_some(trials),
        }
    }

    /// This with its variance multiplied by `inflation`.
    pub(super) fn inflated(mut self, inflation: f64) -> Self {
        if let Some(spread) = &mut self.spread {
            spread.standard_error *= inflation.sqrt();
        }
        self
    }

    /// How far events that the sample may have missed could move the mean.
    pub(super) fn unseen(&self) -> f64 {
        NORMAL_95 * NORMAL_95 * self.step
    }
}

/// Turns measurements into estimates, remembering the t quantiles, which are slow to find.
#[derive(Default)]
pub(super) struct Intervals {
    quantiles: BTreeMap<u64, f64>,
}

impl Intervals {
    pub(super) fn quantile(&mut self, degrees_of_freedom: f64) -> f64 {
        let find = || student(degrees_of_freedom).inverse_cdf(0.975);
        let known = self.quantiles.entry(degrees_of_freedom.to_bits());
        *known.or_insert_with(find)
    }

    /// Student's interval, widened as Wilson's is by 1.96² events that the sample may have missed,
    /// or to the longer arm of Cornish and Fisher's for a skewed estimate, whichever is wider.
    pub(super) fn estimate(&mut self, measurement: Measurement) -> Estimate {
        let unseen = measurement.unseen();
        let ci95 = measurement.spread.map(|spread| {
            let seen = self.quantile(spread.degrees_of_freedom) * spread.standard_error;
            let longer_arm = seen * (1.0 + LENGTHENING_BY_SKEWNESS * spread.skewness.abs());
            (seen * seen + unseen * unseen * measurement.rarity)
                .sqrt()
                .max(unseen)
                .max(longer_arm)
        });
        Estimate::new(measurement.mean, ci95)
    }

    /// As [`Intervals::estimate`], no wider than it takes to cover all of 0 to 1.
    pub(super) fn estimate_share(&mut self, share: Measurement) -> Estimate {
        let Estimate { mean, ci95, .. } = self.estimate(share);
        let ci95 = ci95.map(|half_width| half_width.min(mean.max(1.0 - mean)));
        Estimate::new(mean, ci95)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_event_seen_still_covers_the_exact_upper_limit() {
        let estimate = Intervals::default().estimate(Measurement::proportion(0.0, 1000.0, 1.0));
        let clopper_pearson = 1.0 - 0.025f64.powf(1.0 / 1000.0);
        assert!((clopper_pearson..1.1 * clopper_pearson).contains(&estimate.ci95.unwrap()));
    }
}

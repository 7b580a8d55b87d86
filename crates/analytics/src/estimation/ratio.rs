//! Sums over batches, from which a ratio and its error follow.

use serde::{Deserialize, Serialize};

use super::interval::{Measurement, Spread};

/// Where the squared residuals are a smaller share of the squares, rounding swamps their cubes.
const LEAST_RESIDUALS_FOR_SKEWNESS: f64 = 1e-8;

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
    /// Σx³, Σx²y, Σxy² and Σy³. The first release did not store them.
    #[serde(default)]
    cubes: Option<[f64; 4]>,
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
            cubes: Some([x * x * x, x * x * y, x * y * y, y * y * y]),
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
        if let Some(others) = other.cubes {
            for (own, other) in self.cubes.get_or_insert_default().iter_mut().zip(others) {
                *own += other;
            }
        }
    }

    /// The same batches with another x, whose sums are given.
    pub(super) fn with_numerator(&self, x: f64, xx: f64, xy: f64) -> Self {
        Self {
            x,
            xx,
            xy,
            cubes: None,
            ..*self
        }
    }

    /// How many equal batches these are worth, by Kish's formula.
    pub(super) fn effective_batches(&self) -> f64 {
        self.y * self.y / self.yy
    }

    /// The variance of the ratio, if there are two batches.
    pub(super) fn variance(&self) -> Option<f64> {
        Some(self.measure(0.0)?.spread?.standard_error.powi(2))
    }

    fn spread(&self, mean: f64) -> Spread {
        let batches = self.batches as f64;
        let residuals = (self.xx - 2.0 * mean * self.xy + mean * mean * self.yy).max(0.0);
        let mut spread = Spread {
            standard_error: (residuals * batches / (batches - 1.0)).sqrt() / self.y,
            degrees_of_freedom: batches - 1.0,
            skewness: 0.0,
        };
        if let Some([xxx, xxy, xyy, yyy]) = self.cubes {
            spread.degrees_of_freedom = self.effective_batches().round().clamp(2.0, batches) - 1.0;
            if residuals > LEAST_RESIDUALS_FOR_SKEWNESS * self.xx {
                let cubes = xxx - mean * (3.0 * xxy - mean * (3.0 * xyy - mean * yyy));
                spread.skewness = (cubes / residuals / residuals.sqrt()).clamp(-1.0, 1.0);
            }
        }
        spread
    }

    /// The ratio with its delta-method error. One event adds `event` to Σx.
    pub(super) fn measure(&self, event: f64) -> Option<Measurement> {
        if self.y <= 0.0 {
            return None;
        }
        let (mean, batches) = (self.x / self.y, self.batches as f64);
        let spread = (self.batches >= 2).then(|| self.spread(mean));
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

#[cfg(test)]
mod tests {
    use super::super::interval::Intervals;
    use super::*;

    #[test]
    fn a_ratio_divides_sums_and_has_the_delta_method_error() {
        let mut ratio = Ratio::default();
        [(1.0, 1.0), (2.0, 4.0), (3.0, 1.0)]
            .into_iter()
            .for_each(|(x, y)| ratio.add(x, y));
        // Σx/Σy = 1; the residuals 0, −2, 2 give √(8·3/2)/6, and batches so unequal count for
        // 36/18 = 2, with t(1) = 12.706.
        let estimate = Intervals::default().estimate(ratio.measure(0.0).unwrap());
        assert_eq!(estimate.mean, 1.0);
        assert!((estimate.ci95.unwrap() - 12.706_205 * 12f64.sqrt() / 6.0).abs() < 1e-5);
    }

    #[test]
    fn a_lopsided_sample_widens_the_interval() {
        let mut ratio = Ratio::default();
        (0..4).for_each(|batch| ratio.add(if batch == 0 { 5.0 } else { 1.0 }, 1.0));
        // The residuals 3, −1, −1, −1 have squares of 12 and cubes of 24, and t(3) = 3.1824.
        let (measured, skewness) = (ratio.measure(0.0).unwrap(), 24.0 / 12f64.sqrt().powi(3));
        assert!((measured.spread.unwrap().skewness - skewness).abs() < 1e-12);
        let half_width = Intervals::default().estimate(measured).ci95.unwrap();
        assert!((half_width - 3.182_446 * (1.0 + 0.738_356 * skewness)).abs() < 1e-4);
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

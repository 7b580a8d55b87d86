//! What is known of a standard normal value when it is only known to exceed a limit.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// Beyond this the chance underflows, and an asymptotic series takes over.
const FAR: f64 = 30.0;
/// Below this the value is all but sure to exceed the limit.
const SURE: f64 = -7.0;

pub(super) struct Tail {
    limit: f64,
    chance: f64,
    /// The mean of the values above the limit.
    pub(super) mean: f64,
}

impl Tail {
    pub(super) fn above(limit: f64) -> Self {
        let (chance, mean) = if limit < SURE {
            (1.0, 0.0)
        } else if limit > FAR {
            (0.0, limit + 1.0 / (limit + 2.0 / limit))
        } else {
            let chance = 0.5 * libm::erfc(limit * FRAC_1_SQRT_2);
            let density = libm::exp(-0.5 * limit * limit) / TAU.sqrt();
            (chance, density / chance)
        };
        Self {
            limit,
            chance,
            mean,
        }
    }

    pub(super) fn log_chance(&self) -> f64 {
        if self.limit > FAR {
            -0.5 * self.limit * self.limit - libm::log(self.mean * TAU.sqrt())
        } else {
            libm::log(self.chance)
        }
    }

    /// One less the variance of the values above the limit.
    pub(super) fn variance_lost(&self) -> f64 {
        (self.mean * (self.mean - self.limit)).clamp(0.0, 1.0)
    }

    /// Fisher's information in a value that is censored at the limit: on the mean, on the mean and
    /// the log of the deviation together, and on the latter.
    pub(super) fn information(&self) -> [f64; 3] {
        if self.limit > FAR {
            return [1.0, 0.0, 2.0];
        }
        let (limit, below) = (self.limit, 1.0 - self.chance);
        let density = self.mean * self.chance;
        let excess = density * (self.mean - limit);
        let both = limit * excess - density;
        [below + excess, both, 2.0 * below + limit * both]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_upper_half_has_the_moments_of_a_half_normal() {
        let (tail, mean) = (Tail::above(0.0), (4.0 / TAU).sqrt());
        assert!((tail.mean - mean).abs() < 1e-15);
        assert!((tail.variance_lost() - mean * mean).abs() < 1e-15);
        let expected = [0.5 + 2.0 / TAU, -mean / 2.0, 1.0];
        for (value, expected) in tail.information().into_iter().zip(expected) {
            assert!((value - expected).abs() < 1e-15);
        }
    }

    #[test]
    fn the_series_joins_the_exact_tail() {
        let [exact, series] = [FAR, FAR + 1e-12].map(Tail::above);
        assert!((exact.mean - series.mean).abs() < 1e-6);
        assert!((exact.log_chance() - series.log_chance()).abs() < 1e-6);
    }
}

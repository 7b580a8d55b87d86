//! Student's and the binomial distribution, with the same digits on every processor.
//!
//! `statrs` takes its logarithms from the system, whose last digit depends on the processor.

/// The continued fraction needs about the root of its smaller parameter in terms.
const MOST_TERMS: u32 = 100_000;
/// From here on Stirling's series loses fewer digits than a difference of `lgamma`s.
const LARGE: f64 = 1000.0;

/// Student's t distribution.
#[derive(Clone, Copy)]
pub(crate) struct Student {
    pub(crate) degrees_of_freedom: f64,
}

impl Student {
    /// The probability of a value above `t`.
    pub(crate) fn sf(self, t: f64) -> f64 {
        let freedom = self.degrees_of_freedom;
        let tail = 0.5 * incomplete_beta(freedom / 2.0, 0.5, freedom / (t * t));
        if t < 0.0 { 1.0 - tail } else { tail }
    }

    /// The value that is not exceeded with this `probability`.
    pub(crate) fn inverse_cdf(self, probability: f64) -> f64 {
        let (freedom, tail) = (self.degrees_of_freedom, probability.min(1.0 - probability));
        let log_peak = -log_beta(freedom / 2.0, 0.5) - 0.5 * libm::log(freedom);
        // The tail is convex, so Newton's steps from 0 never overshoot.
        let mut t: f64 = 0.0;
        loop {
            let density =
                libm::exp(log_peak - 0.5 * (freedom + 1.0) * libm::log1p(t * t / freedom));
            let step = (self.sf(t) - tail) / density;
            t += step;
            if !step.is_finite() || step <= 1e-9 * t {
                return t.copysign(probability - 0.5);
            }
        }
    }
}

/// The probability of at least so many `events` in so many `trials`, each with these `odds`.
pub(crate) fn binomial_at_least(events: f64, trials: f64, odds: f64) -> f64 {
    match events {
        ..=0.0 => 1.0,
        _ if events > trials => 0.0,
        _ => incomplete_beta(events, trials - events + 1.0, odds),
    }
}

/// The regularised I(x; a, b). It takes the `odds` x/(1 − x), which keep their digits at both ends.
fn incomplete_beta(a: f64, b: f64, odds: f64) -> f64 {
    if odds > (a + 1.0) / (b + 1.0) {
        1.0 - lower_tail(b, a, 1.0 / odds)
    } else {
        lower_tail(a, b, odds)
    }
}

/// The continued fraction of DLMF 8.17.22, by Lentz's method. It converges quickly below the mode.
fn lower_tail(a: f64, b: f64, odds: f64) -> f64 {
    let x = odds / (1.0 + odds);
    let (mut fraction, mut forward, mut backward) = (1.0, 1.0, 0.0);
    for term in 1..MOST_TERMS {
        let (m, below) = (f64::from(term / 2), a + f64::from(term));
        let above = match term % 2 {
            0 => m * (b - m),
            _ => -(a + m) * (a + b + m),
        };
        let coefficient = above * x / (below * (below - 1.0));
        forward = 1.0 + coefficient / forward;
        backward = 1.0 / (1.0 + coefficient * backward);
        fraction *= forward * backward;
        if term % 2 == 1 && (forward * backward - 1.0).abs() < 1e-15 {
            break;
        }
    }
    let log_front = -a * libm::log1p(1.0 / odds) - b * libm::log1p(odds) - log_beta(a, b);
    libm::exp(log_front) / (a * fraction)
}

fn log_beta(a: f64, b: f64) -> f64 {
    let (small, large) = (a.min(b), a.max(b));
    if large < LARGE {
        return libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(a + b);
    }
    let series = |x: f64| (1.0 - 1.0 / (30.0 * x * x)) / (12.0 * x);
    libm::lgamma(small) + small * (1.0 - libm::log(a + b))
        - (large - 0.5) * libm::log1p(small / large)
        + (series(large) - series(a + b))
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

    use super::*;

    #[track_caller]
    fn assert_close(value: f64, expected: f64) {
        let is_close = (value - expected).abs() <= 1e-9 * expected.abs();
        assert!(is_close, "{value} against {expected}");
    }

    #[test]
    fn students_distribution_is_that_of_statrs() {
        for degrees_of_freedom in [1.0, 2.0, 3.7, 31.0, 1023.0, 10_000.0] {
            let ours = Student { degrees_of_freedom };
            let theirs = StudentsT::new(0.0, 1.0, degrees_of_freedom).unwrap();
            for t in [-3.0, 0.0, 0.1, 1.0, 1.96, 5.0, 30.0] {
                assert_close(ours.sf(t), theirs.sf(t));
            }
            for probability in [0.01, 0.5, 0.6, 0.975, 0.9995] {
                assert_close(theirs.cdf(ours.inverse_cdf(probability)), probability);
            }
            assert_eq!(ours.sf(f64::INFINITY), 0.0);
        }
    }

    #[test]
    fn binomial_tails_are_those_of_statrs_and_of_poissons_limit() {
        for (trials, chance) in [(1, 0.5), (20, 0.3), (3000, 0.01), (50_000, 0.0004)] {
            let theirs = Binomial::new(chance, trials).unwrap();
            for events in [1, 2, 15, 20, 21, 60] {
                let ours = binomial_at_least(events as f64, trials as f64, chance / (1.0 - chance));
                assert_close(ours, theirs.sf(events - 1));
            }
        }
        assert_close(binomial_at_least(2.0, 1e12, 1e-12), 1.0 - 2.0 / 1f64.exp());
        assert_eq!(binomial_at_least(1.0, 10.0, 0.0), 0.0);
        assert_eq!(binomial_at_least(10.0, 10.0, f64::INFINITY), 1.0);
    }
}

//! Standard normal draws, free or below a bound.

use coopsim_engine::Stream;
use coopsim_radio::{StandardExponential, StandardNormal};
use rand::RngExt;

/// Above this bound, two free draws in five lie below it.
const NEAR: f64 = -0.25;

#[inline]
pub(super) fn free(random: &mut Stream) -> f64 {
    random.sample(StandardNormal)
}

/// However far out `bound` lies, short of −∞. The tail is drawn by Robert's exponential rejection.
#[inline]
pub(super) fn below(bound: f64, random: &mut Stream) -> f64 {
    if bound > NEAR {
        loop {
            let value = free(random);
            if value <= bound {
                return value;
            }
        }
    }
    // The best rate exceeds the depth of the bound by its own inverse.
    let mean_excess = 2.0 / ((bound * bound + 4.0).sqrt() - bound);
    loop {
        let excess = mean_excess * random.sample(StandardExponential);
        let off_peak = excess - mean_excess;
        if off_peak * off_peak <= 2.0 * random.sample(StandardExponential) {
            return bound - excess;
        }
    }
}

#[cfg(test)]
mod tests {
    use coopsim_engine::Streams;

    use super::*;

    #[test]
    fn the_mean_below_a_bound_is_the_inverse_mills_ratio() {
        let mut random = Streams::new(1, 0).stream("test", 0);
        // −φ(b)/Φ(b)
        for (bound, mean) in [(1.0, -0.2876), (-1.0, -1.5251), (-50.0, -50.02)] {
            let sum: f64 = (0..100_000).map(|_| below(bound, &mut random)).sum();
            assert!((sum / 1e5 - mean).abs() < 0.008, "{bound}: {sum}");
        }
    }
}

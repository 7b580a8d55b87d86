//! Intervals that are wrong less often than 95% ones, so that many may be looked at.

/// The chance that a plan confirms a choice that misses its constraints.
pub(super) const FALSE_CONFIRMATION: f64 = 0.05;
/// The chance that the truth lies beyond one end of a 95% interval.
pub(super) const ONE_SIDED_95: f64 = 0.025;

/// The part of `risk` that the attempt of this number, from 1, may take. All parts add up to `risk`.
pub(super) fn part(risk: f64, attempt: usize) -> f64 {
    risk / (attempt * (attempt + 1)) as f64
}

/// The factor that makes a 95% half-width one that the truth lies beyond with this `risk`.
///
/// It is that of Student's t with 10 degrees of freedom, whose tails also cover those of a count
/// of rare events.
pub(super) fn widening(risk: f64) -> f64 {
    let tail = |t: f64| {
        let c = 10.0 / (10.0 + t * t);
        let series = 1.0 + c * (0.5 + c * (0.375 + c * (0.3125 + c * 0.273_437_5)));
        0.5 - 0.5 * (1.0 - c).sqrt() * series
    };
    let quantile = |risk| bisect(100.0, |t| tail(t) > risk);
    (quantile(risk) / quantile(ONE_SIDED_95)).max(1.0)
}

/// Clopper and Pearson's lower bound on a share, from so many `successes` in so many `draws`.
pub(super) fn least_share(successes: usize, draws: usize, risk: f64) -> f64 {
    let log_factorial = |count: usize| libm::lgamma(count as f64 + 1.0);
    let at_least_as_many = |share: f64| -> f64 {
        let (yes, no) = (libm::log(share), libm::log1p(-share));
        let chance = |count: usize| {
            let ways = log_factorial(draws) - log_factorial(count) - log_factorial(draws - count);
            libm::exp(ways + count as f64 * yes + (draws - count) as f64 * no)
        };
        (successes..=draws).map(chance).sum()
    };
    bisect(1.0, |share| at_least_as_many(share) < risk)
}

/// The upper bound, likewise.
pub(super) fn most_share(successes: usize, draws: usize, risk: f64) -> f64 {
    1.0 - least_share(draws - successes, draws, risk)
}

/// The last number from 0 to `high` that `is_low`.
fn bisect(mut high: f64, is_low: impl Fn(f64) -> bool) -> f64 {
    let mut low = 0.0;
    for _ in 0..40 {
        let middle = f64::midpoint(low, high);
        if is_low(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_are_those_of_the_tables() {
        // t(10) is 2.228 at 2.5% and 4.144 at 0.1%.
        assert!((widening(0.001) - 4.144 / 2.228).abs() < 1e-3);
        assert_eq!(widening(0.3), 1.0);
        // The exact 95% interval of 8 in 10 is 0.4439 to 0.9748.
        assert!((least_share(8, 10, 0.025) - 0.4439).abs() < 1e-4);
        assert!((most_share(8, 10, 0.025) - 0.9748).abs() < 1e-4);
        assert_eq!((least_share(0, 5, 0.1), most_share(5, 5, 0.1)), (0.0, 1.0));
    }

    #[test]
    fn the_parts_of_a_risk_never_add_up_to_more() {
        let spent: f64 = (1..=1000).map(|attempt| part(0.05, attempt)).sum();
        assert!((0.0499..0.05).contains(&spent));
    }
}

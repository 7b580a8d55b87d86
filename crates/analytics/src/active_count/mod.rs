//! How many relays decode both end nodes' frames under correlated shadowing.
//!
//! Each side's links form a Gauss–Markov chain along the relay index, which quadrature turns
//! into a finite Markov chain. Only non-negative numbers are added and multiplied, so small
//! probabilities keep their relative accuracy. `docs/theory-numerics.md` has the details.

mod chain;
mod cost;
mod grid;
mod joint;
mod lockstep;
pub(crate) mod normal;
pub(crate) mod patterns;
mod product;
mod side;
mod transition;

pub use cost::TooCostly;
pub use side::Side;

use chain::Chain;
use cost::Cost;
use joint::Counts;

/// The probability Φ(`threshold`) that a link fails, with full relative accuracy in the tail.
pub fn link_outage(threshold: f64) -> f64 {
    normal::cdf(threshold)
}

/// The mean number of active relays, which does not depend on the correlations.
///
/// # Panics
/// If the sides differ in length, a threshold is NaN or a correlation is outside 0 to 1.
pub fn mean(a: &Side, b: &Side) -> f64 {
    relay_count(a, b);
    // An empty `sum` would give −0.
    activity(a, b).fold(0.0, |sum, active| sum + active)
}

/// The probability that no relay is active.
///
/// # Errors
/// If the answer would take more than about 8 CPU seconds or 500 MB.
///
/// # Panics
/// As [`mean`] does.
pub fn outage(a: &Side, b: &Side) -> Result<f64, TooCostly> {
    Ok(solve(a, b, Counts::ZeroOnly)?[0])
}

/// The probabilities that 0, 1, …, n relays are active.
///
/// A count above 0 whose probability is below about 1e-20 may be reported as 0.
///
/// # Errors
/// If this and [`outage`] together would take more than about 8 CPU seconds or 500 MB.
///
/// # Panics
/// As [`mean`] does.
pub fn distribution(a: &Side, b: &Side) -> Result<Vec<f64>, TooCostly> {
    solve(a, b, Counts::All)
}

/// Checks the caller's side of the contract and returns the number of relays.
pub(crate) fn relay_count(a: &Side, b: &Side) -> usize {
    for side in [a, b] {
        let correlation = side.correlation;
        assert!(
            (0.0..=1.0).contains(&correlation),
            "correlation {correlation} is outside 0 to 1"
        );
        assert!(
            !side.thresholds.iter().any(|t| t.is_nan()),
            "a threshold is NaN"
        );
    }
    assert_eq!(
        a.thresholds.len(),
        b.thresholds.len(),
        "each relay needs a link on both sides"
    );
    a.thresholds.len()
}

/// Each relay's probability of being active.
fn activity(a: &Side, b: &Side) -> impl Iterator<Item = f64> {
    let links = a.thresholds.iter().zip(&b.thresholds);
    links.map(|(a, b)| normal::cdf(-a) * normal::cdf(-b))
}

fn solve(a: &Side, b: &Side, counts: Counts) -> Result<Vec<f64>, TooCostly> {
    let relays = relay_count(a, b);
    // The theory of a point finds the outage first, and the limit is for all its work.
    let afford = |cost: &dyn Fn(Counts) -> Cost| {
        let spent = (counts == Counts::All).then(|| cost(Counts::ZeroOnly));
        (spent.unwrap_or_default() + cost(counts)).afford(relays, counts)
    };
    let pmf = if a.correlation == 1.0 && b.correlation == 1.0 {
        afford(&|_| cost::of_lockstep(relays))?;
        lockstep::distribution(&a.thresholds, &b.thresholds)
    } else {
        let (mut larger, mut smaller) = (Chain::new(a), Chain::new(b));
        // The joint grid multiplies its first side in bulk, so that should be the larger.
        if larger.most_states() < smaller.most_states() {
            std::mem::swap(&mut larger, &mut smaller);
        }
        let variance = activity(a, b).map(|p| p * (1.0 - p)).sum();
        let by_grid = |counts| cost::of_joint_grid(&larger, &smaller, counts, variance);
        let by_patterns = cost::of_patterns(&larger, &smaller);
        let suits_patterns = |counts| by_patterns.is_better_than(by_grid(counts));
        afford(&|counts| match suits_patterns(counts) {
            true => by_patterns,
            false => by_grid(counts),
        })?;
        if suits_patterns(counts) {
            let first = patterns::probabilities(&larger);
            let second = if a == b {
                first.clone()
            } else {
                patterns::probabilities(&smaller)
            };
            patterns::double_sum(&first, &second)
        } else {
            joint::distribution(&larger, &smaller, counts)
        }
    };
    // Rounding can lift a certain count just above 1.
    Ok(pmf.into_iter().map(|p| p.min(1.0)).collect())
}

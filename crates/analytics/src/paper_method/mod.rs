//! The paper's own algorithm for the distribution of the number of active relays.
//!
//! It is here for comparison with [`crate::active_count`]. Its fixed 15-point rule misses
//! probability when the correlation is high or a threshold is far from the mean, and the result
//! reports how much is left instead of hiding the loss.

mod half_hermite;
mod iteration;

use crate::active_count::{Side, patterns, relay_count};

/// Time and memory double with each relay; this many take about a second and 200 MB.
const MOST_RELAYS: usize = 20;

/// The result of the paper's double sum over decoding patterns.
#[derive(Clone, Debug, PartialEq)]
pub struct PatternSum {
    /// The probabilities of 0, 1, …, n active relays. They sum to the product of the two masses.
    pub pmf: Vec<f64>,
    /// The sum of the A side's pattern probabilities, which exact integration would make 1.
    pub a_side_mass: f64,
    /// The same for the B side.
    pub b_side_mass: f64,
}

/// Why the paper's algorithm cannot be applied.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// There are too many patterns to list.
    #[error(
        "the paper's method lists every pattern of decoding relays, which takes too long for \
         {relays} relays; it handles at most {MOST_RELAYS}"
    )]
    TooManyRelays {
        /// The number of relays asked for.
        relays: usize,
    },
    /// A side has correlation 1.
    #[error("the paper's method divides by 1 − ρ², so it needs a correlation below 1")]
    FullCorrelation,
}

/// Whether the algorithm can serve so many `relays`, with this highest `correlation`.
pub fn admit(relays: usize, correlation: f64) -> Result<(), Refusal> {
    if relays > MOST_RELAYS {
        return Err(Refusal::TooManyRelays { relays });
    }
    if correlation == 1.0 {
        return Err(Refusal::FullCorrelation);
    }
    Ok(())
}

/// The distribution of the number of active relays as the paper computes it, not renormalised.
///
/// # Errors
/// For more than 20 relays, or a correlation of 1.
///
/// # Panics
/// If the sides differ in length, a threshold is NaN or a correlation is outside 0 to 1.
pub fn distribution(a: &Side, b: &Side) -> Result<PatternSum, Refusal> {
    admit(relay_count(a, b), a.correlation.max(b.correlation))?;
    let [a, b] = [a, b].map(iteration::pattern_probabilities);
    Ok(PatternSum {
        pmf: patterns::double_sum(&a, &b),
        a_side_mass: a.iter().sum(),
        b_side_mass: b.iter().sum(),
    })
}

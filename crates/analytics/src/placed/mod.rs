//! How many placed relays are active when the direct link fails.
//!
//! The links of placed nodes all correlate with each other, so no quadrature serves. These
//! integrals are sampled instead, from streams that no scenario's seed touches, and come with their
//! errors. `docs/theory-numerics.md` has the details.

mod draws;
mod links;
mod moves;
mod outage;
mod step;
mod tail;

pub(crate) use draws::RelayDraws;
pub use outage::RareOutage;

/// The independent parts of a sample, whose scatter gives its error.
pub(crate) const BATCHES: usize = 32;
/// A stated error is so many standard errors, which 32 batches exceed 4 times in 10,000.
const STANDARD_ERRORS: f64 = 4.0;

/// The value of a sampled integral.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampled {
    /// The estimate.
    pub value: f64,
    /// How far from it the truth may lie.
    pub error: f64,
}

impl Sampled {
    /// The mean of independent `batches`.
    pub(crate) fn mean(batches: &[f64]) -> Self {
        let count = batches.len() as f64;
        let value = batches.iter().sum::<f64>() / count;
        // Relative to the mean, for the square of a tiny probability is 0.
        let scale = value.abs().max(f64::MIN_POSITIVE);
        let deviations = batches.iter().map(|batch| (batch - value) / scale);
        let squares: f64 = deviations.map(|deviation| deviation * deviation).sum();
        let error = STANDARD_ERRORS * scale * (squares / (count * (count - 1.0))).sqrt();
        Self { value, error }
    }
}

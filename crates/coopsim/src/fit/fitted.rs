//! One parameter of a fitted channel.

use serde::Serialize;

/// In the order of `Model::values`.
pub(super) const NAMES: [&str; 5] = [
    "reference_loss_db",
    "path_loss_exponent",
    "sigma_db",
    "correlation_distance_m",
    "independent_share",
];

/// A fitted parameter, whose 95% interval need not be symmetric.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fitted {
    /// The most likely value.
    pub mean: f64,
    /// The distance to the interval's further end, so that `mean` ± `ci95` holds all of it.
    pub ci95: f64,
    /// The interval's lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
    /// False if the data say little about the parameter; a warning then says why.
    pub settled: bool,
}

impl Fitted {
    pub(super) fn new(mean: f64, low: f64, high: f64) -> Self {
        let [mean, low, high] = [mean, low.min(mean), high.max(mean)].map(|x| rounded(x, 6));
        Self {
            mean,
            ci95: rounded(f64::max(mean - low, high - mean), 6),
            low,
            high,
            settled: true,
        }
    }
}

/// `value` to so many `decimals`, and never −0.
pub(super) fn rounded(value: f64, decimals: u32) -> f64 {
    let scale = f64::from(10_u32.pow(decimals));
    (value * scale).round() / scale + 0.0
}

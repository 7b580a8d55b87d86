//! What an error model is.

use crate::units::MegabitsPerSecond;

/// How often bits are received wrongly.
pub trait ErrorModel: Send + Sync {
    /// The chance that a bit sent at `rate` is wrong after decoding, where `sinr` is the signal's
    /// power over noise and interference as a plain ratio. Bits fail independently.
    fn bit_error_rate(&self, sinr: f64, rate: MegabitsPerSecond) -> f64;
}

/// The logarithm of the chance that all of `bits` are right.
pub(crate) fn log_survival(bit_error_rate: f64, bits: f64) -> f64 {
    if bits > 0.0 && bit_error_rate != 0.0 {
        bits * libm::log1p(-bit_error_rate.clamp(0.0, 1.0))
    } else {
        0.0
    }
}

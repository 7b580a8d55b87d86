//! The standard normal distribution, accurate in both tails.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

pub(crate) fn density(x: f64) -> f64 {
    libm::exp(-0.5 * x * x) / TAU.sqrt()
}

pub(crate) fn cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// The mass between two bounds, taken from the nearer tail so that nothing cancels against 1.
pub(crate) fn between(low: f64, high: f64) -> f64 {
    let mass = if low > 0.0 {
        cdf(-low) - cdf(-high)
    } else {
        cdf(high) - cdf(low)
    };
    mass.max(0.0)
}

/// The deviation √(1 − ρ²) of one standard normal given another, accurate as ρ nears 1.
pub(crate) fn conditional_deviation(correlation: f64) -> f64 {
    ((1.0 - correlation) * (1.0 + correlation)).sqrt()
}

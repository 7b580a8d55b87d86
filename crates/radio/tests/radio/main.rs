//! The physical layer against formulas and hand calculations.

mod air;
mod energy;
mod fading;
mod large;
mod medium;
mod phy;
mod shadowing;
mod sinr;

use coopsim_engine::{Duration, Instant};

fn at(micros: u64) -> Instant {
    Instant::ZERO + Duration::from_micros(micros as f64)
}

/// Asserts that `count` of `trials` is within four standard errors of `chance`.
#[track_caller]
fn assert_share(count: usize, trials: usize, chance: f64) {
    let share = count as f64 / trials as f64;
    let error = (chance * (1.0 - chance) / trials as f64).sqrt();
    assert!(
        (share - chance).abs() <= 4.0 * error,
        "{share} is not {chance} ± {error}"
    );
}

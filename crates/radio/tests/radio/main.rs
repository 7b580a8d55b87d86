//! The physical layer against formulas and hand calculations.

mod energy;
mod fading;
mod medium;
mod shadowing;

use coopsim_engine::{Duration, Instant};

fn at(micros: u64) -> Instant {
    Instant::ZERO + Duration::from_micros(micros as f64)
}

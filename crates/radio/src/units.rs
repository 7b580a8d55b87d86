//! Quantities that carry their unit.

use std::f64::consts::LN_10;
use std::ops::{Add, Mul, Sub};

use coopsim_engine::Duration;

/// A ratio of powers on the logarithmic scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Decibels(pub f64);

impl Decibels {
    /// From a plain ratio of powers.
    pub fn from_ratio(ratio: f64) -> Self {
        Self(10.0 * libm::log10(ratio))
    }

    /// As a plain ratio of powers.
    pub fn ratio(self) -> f64 {
        libm::exp(self.0 * (LN_10 / 10.0))
    }
}

impl Add for Decibels {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Decibels {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

/// A radiated or received power, in decibels over a milliwatt.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Dbm(pub f64);

impl Sub for Dbm {
    type Output = Decibels;
    fn sub(self, other: Self) -> Decibels {
        Decibels(self.0 - other.0)
    }
}

/// Electrical power.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Milliwatts(pub f64);

impl Mul<Duration> for Milliwatts {
    type Output = Joules;
    fn mul(self, time: Duration) -> Joules {
        Joules(self.0 * 1e-3 * time.as_secs())
    }
}

/// Energy.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Joules(pub f64);

/// A bit rate.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct MegabitsPerSecond(pub f64);

/// A distance or a coordinate.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Metres(pub f64);

/// A size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(pub u32);

impl Bytes {
    /// The size in bits.
    pub fn bits(self) -> u64 {
        u64::from(self.0) * 8
    }
}

impl Add for Bytes {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

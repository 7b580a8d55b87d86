//! Simulated time, in whole picoseconds.

use std::ops::{Add, AddAssign, Mul, Sub};

const PICOS_PER_MICRO: f64 = 1e6;
const PICOS_PER_SECOND: f64 = 1e12;

/// A span of simulated time. Arithmetic saturates at [`Duration::MAX`], about 213 days.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration(u64);

impl Duration {
    /// No time at all.
    pub const ZERO: Self = Self(0);
    /// The longest span.
    pub const MAX: Self = Self(u64::MAX);

    /// An exact span.
    #[inline]
    pub const fn from_picos(picos: u64) -> Self {
        Self(picos)
    }

    /// The nearest span; zero for a negative number or NaN.
    #[inline]
    pub fn from_micros(micros: f64) -> Self {
        Self((micros * PICOS_PER_MICRO + 0.5) as u64)
    }

    /// The nearest span; zero for a negative number or NaN.
    #[inline]
    pub fn from_secs(seconds: f64) -> Self {
        Self((seconds * PICOS_PER_SECOND + 0.5) as u64)
    }

    /// The exact length.
    #[inline]
    pub const fn as_picos(self) -> u64 {
        self.0
    }

    /// The length in microseconds.
    #[inline]
    pub fn as_micros(self) -> f64 {
        self.0 as f64 / PICOS_PER_MICRO
    }

    /// The length in seconds.
    #[inline]
    pub fn as_secs(self) -> f64 {
        self.0 as f64 / PICOS_PER_SECOND
    }

    /// How many whole `unit`s fit into this span.
    ///
    /// # Panics
    /// If `unit` is zero.
    #[inline]
    pub const fn whole(self, unit: Self) -> u64 {
        self.0 / unit.0
    }
}

impl Add for Duration {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Duration {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Duration {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Duration {
    type Output = Self;
    #[inline]
    fn mul(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

/// A moment of simulated time. Arithmetic saturates at [`Instant::NEVER`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instant(Duration);

impl Instant {
    /// The start of a simulation.
    pub const ZERO: Self = Self(Duration::ZERO);
    /// Later than every other moment.
    pub const NEVER: Self = Self(Duration::MAX);

    /// The time since `earlier`, or zero if that lies ahead.
    #[inline]
    pub fn since(self, earlier: Self) -> Duration {
        self.0 - earlier.0
    }

    /// The time since [`Instant::ZERO`].
    #[inline]
    pub const fn elapsed(self) -> Duration {
        self.0
    }
}

impl Add<Duration> for Instant {
    type Output = Self;
    #[inline]
    fn add(self, span: Duration) -> Self {
        Self(self.0 + span)
    }
}

//! How much of a signal is lost on the way from one place to another, on average.

use crate::units::{Decibels, Metres};

/// A point in space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position {
    /// To the east.
    pub x: Metres,
    /// To the north.
    pub y: Metres,
    /// Upwards.
    pub z: Metres,
}

impl Position {
    /// The point with these coordinates, in metres.
    pub fn new(x: f64, y: f64, z: f64) -> Self {
        let [x, y, z] = [x, y, z].map(Metres);
        Self { x, y, z }
    }

    /// The distance to `other`.
    pub fn distance(self, other: Self) -> Metres {
        Metres(self.squared_distance(other).sqrt())
    }

    #[inline]
    /// The square of the distance to `other`, in m².
    #[doc(hidden)]
    pub fn squared_distance(self, other: Self) -> f64 {
        let [x, y, z] = [
            self.x.0 - other.x.0,
            self.y.0 - other.y.0,
            self.z.0 - other.z.0,
        ];
        x * x + y * y + z * z
    }
}

/// A model of the mean path loss. Shadowing and fading come on top of it.
pub trait PathLoss: Send + Sync {
    /// The loss between two places. Links are reciprocal, so one direction stands for both.
    fn loss(&self, a: Position, b: Position) -> Decibels;

    /// Whether the loss never falls as the distance grows, whatever the places. Saying so makes
    /// finding the nearest node faster.
    fn goes_by_distance(&self) -> bool {
        false
    }
}

/// A loss that grows with the logarithm of the distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogDistance {
    /// The loss over one metre, which also holds for anything closer.
    pub reference_loss: Decibels,
    /// Power falls as distance to this power.
    pub exponent: f64,
}

impl PathLoss for LogDistance {
    fn loss(&self, a: Position, b: Position) -> Decibels {
        let distance = a.distance(b).0.max(1.0);
        self.reference_loss + Decibels(self.exponent * Decibels::from_ratio(distance).0)
    }

    fn goes_by_distance(&self) -> bool {
        true
    }
}

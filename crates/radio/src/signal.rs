//! A frame as it reaches one node.

use std::ops::{Add, Sub};

use crate::node_id::NodeId;
use crate::units::Decibels;

/// A power over the noise, in whole units of 2⁻¹⁶. Sums of whole numbers cannot drift, however
/// often signals are added and taken away.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Power(i64);

impl Power {
    /// A level that no sum reaches.
    pub(crate) const NEVER: Self = Self(i64::MAX);
    const UNITS_PER_NOISE: f64 = 65_536.0;
    /// No signal counts for more than this times the noise, so that a thousand such can be summed.
    pub const STRONGEST_SIGNAL: f64 = 1e11;

    /// The power of a signal that is `ratio` times the noise.
    #[inline]
    pub fn of_signal(ratio: f64) -> Self {
        Self::level(ratio.min(Self::STRONGEST_SIGNAL))
    }

    /// A level to hold powers against.
    #[inline]
    pub(crate) fn level(ratio: f64) -> Self {
        Self((ratio * Self::UNITS_PER_NOISE + 0.5) as i64)
    }

    /// As a multiple of the noise.
    #[inline]
    pub fn ratio(self) -> f64 {
        self.0 as f64 / Self::UNITS_PER_NOISE
    }
}

impl Add for Power {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Power {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

/// A weak [`Signal`] in a quarter of the memory. Reading these is most of what a large network does.
#[derive(Clone, Copy, Debug)]
pub struct Faint {
    /// The node that it reaches.
    pub node: NodeId,
    units: u32,
}

impl Faint {
    /// The power below which a signal can be put so.
    pub const LIMIT: Power = Power(u32::MAX as i64);

    /// `signal`, whose power is below [`Faint::LIMIT`].
    pub fn new(signal: &Signal) -> Self {
        Self {
            node: signal.node,
            units: signal.power.0 as u32,
        }
    }

    /// Its power.
    #[inline]
    pub fn power(self) -> Power {
        Power(self.units.into())
    }
}

/// A frame as it reaches one node. That node's receiver gets the same value from the frame's start
/// to its end, and notes in it what it must remember.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    /// The node.
    pub node: NodeId,
    /// The link's mean SNR.
    pub snr: Decibels,
    /// The fading's power gain.
    pub fade: f32,
    /// Its power, the fade included. Only an 802.11 receiver needs it.
    pub power: Power,
    /// Whether it found, or brought, the node's total power at the level of energy detection.
    pub(crate) is_loud: bool,
    /// Whether its header was too weak, even without interference.
    pub(crate) has_weak_header: bool,
}

impl Signal {
    /// A signal over a link of `snr`, without its `power`.
    #[inline]
    pub fn new(node: NodeId, snr: Decibels) -> Self {
        Self {
            node,
            snr,
            fade: 1.0,
            power: Power::default(),
            is_loud: false,
            has_weak_header: false,
        }
    }

    /// Works out its `power`.
    #[inline]
    pub fn find_power(&mut self) {
        self.power = Power::of_signal(self.snr.ratio());
    }
}

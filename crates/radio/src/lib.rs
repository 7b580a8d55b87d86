//! The physical layer of coopsim: units, shadowing, fading, reception, the medium and energy.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.

mod chains;
mod channel;
pub mod covariance;
mod energy;
mod fading;
mod field;
mod medium;
mod phy;
mod reception;
mod topology;
mod units;

pub use channel::{Channel, Links};
pub use energy::{EnergyLedger, PowerDraw, StateTimes};
pub use fading::{Coherence, Fading, Modulation};
pub use medium::{Fate, Hearing, Medium, Transmission};
pub use phy::{Framing, Phy};
pub use reception::{Decoder, Rate, Reception};
pub use topology::{Link, NodeId, Placement, Position, Side, Topology};
pub use units::{Bytes, Decibels, Joules, MegabitsPerSecond, Metres, Milliwatts};

//! The physical layer of coopsim: units, links, shadowing, fading, error rates, a node's receiver
//! and energy. It knows nothing of frames' contents, or of who may send when.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.

mod channel;
mod draws;
mod energy;
mod error_rate;
mod fading;
mod groups;
mod links;
mod node_id;
mod path_loss;
mod phy;
mod receiver;
mod reception;
mod released;
mod signal;
mod topology;
mod units;

pub use channel::{Channel, Epoch, MOST_NODES_DRAWN_TOGETHER, Shadowing, cholesky, dot};
pub use draws::{StandardExponential, StandardNormal};
pub use energy::{EnergyLedger, PowerDraw, StateTimes};
pub use error_rate::{Coded, ErrorModel, Uncoded};
pub use fading::{Coherence, Fading, Modulation};
pub use groups::Groups;
pub use links::{KnownLinks, Links};
pub use node_id::NodeId;
pub use path_loss::{LogDistance, PathLoss, Position};
pub use phy::{Phy, Preset};
pub use receiver::{
    Checkpoint, Decoder, FadingReceiver, Notice, Outcome, Receiver, Reception, SinrReceiver,
    ThresholdReceiver, Transmission,
};
pub use reception::{Decoding, ReceptionModel, SinrModel};
pub use signal::{Faint, Power, Signal};
pub use topology::{Link, Placement, Side, Topology};
pub use units::{Bytes, Dbm, Decibels, Joules, MegabitsPerSecond, Metres, Milliwatts};

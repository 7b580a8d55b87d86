//! The link layer of coopsim: frames, backoff, XOR coding, one state machine per role, and the
//! network that runs them on the engine and the medium.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.

mod backoff;
mod frame;
mod network;
mod node;
mod node_set;
mod packet;
mod queues;
mod record;
mod roles;
mod spec;

pub use frame::{Content, Frame, FrameKind};
pub use network::{Context, Detail, Network, NetworkError, Round};
pub use node::{Family, Node, Protocol, Role, Signal, TimerId};
pub use packet::{Coded, Packet, PacketId};
pub use record::{CountdownEnd, DropReason, Event, FrameRecord, Record};
pub use roles::Builtin;
pub use spec::{Arrivals, Flow, LinkOutcome, Mac, NetworkSpec, Rules, ScriptedRound};

//! What a protocol stands on: nodes, frames, packets, queues, traffic, channel access and records.
//! It knows no protocol.
//!
//! A [`Description`] and a [`Protocol`] make a [`Network`], which runs by time and yields
//! [`Record`]s. To follow a frame, start at `run/frames.rs`.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.

mod access;
mod bench;
mod context;
mod description;
mod error;
mod frame;
mod frame_kind;
mod medium;
mod metric;
mod names;
mod node;
mod packet;
mod port;
mod protocol;
mod queues;
mod random;
mod record;
mod referee;
mod released;
mod route_tree;
mod routes;
mod run;
mod seeds;
mod shapes;
mod state;
mod trace_rules;

pub use bench::{Bench, Sent};
pub use context::Context;
pub use description::{
    DataRate, Description, Flow, Layout, Length, LinkOutcome, Load, Mac, NodeDescription, Periodic,
    Poisson, Route, Rules, RunSettings, ScriptedRound, Traffic,
};
pub use error::NetworkError;
pub use frame::{Content, Frame};
pub use frame_kind::{FrameFormat, FrameKind};
pub use metric::{Metric, OwnMetric, Statistic};
pub use names::is_plain_name;
pub use node::{Node, Profile};
pub use packet::{Coded, DropReason, Packet, PacketId};
pub use port::TimerId;
pub use protocol::Protocol;
pub use random::Random;
pub use record::{CountdownEnd, Detail, Event, FrameRecord, Interference, Record};
pub use referee::{FrameEnd, Overview, Referee};
pub use released::{Family, Role, Signal};
pub use routes::Routes;
pub use run::{Network, Round};
pub use seeds::Seeds;
pub use trace_rules::{Cue, TraceRules};

// So that a protocol needs this crate alone.
pub use coopsim_engine::{Duration, Instant};
pub use coopsim_radio::{Bytes, Decibels, MegabitsPerSecond, NodeId, Phy, Preset};

//! A discrete-event simulator for cooperative wireless networks, with theory beside it.
//!
//! ```
//! use coopsim::{Metric, Scenario};
//!
//! let scenario = Scenario::from_json(r#"{ "relays": 2, "run": { "rounds": 20000 } }"#)?;
//! let results = coopsim::run(&scenario)?;
//! let point = &results.points[0];
//! let simulated = point.estimate(Metric::ThroughputMbps).unwrap();
//! let theory = point.refined(Metric::ThroughputMbps).unwrap();
//! assert!((simulated.mean - theory).abs() < 2.0 * simulated.ci95.unwrap());
//! # Ok::<(), coopsim::Error>(())
//! ```
//!
//! To add a protocol, implement the traits of [`protocol`], list it in [`Protocols`], and hand
//! those to [`command_line`] or to a [`Loader`].
//!
//! What this crate exports stays compatible from release to release. The other `coopsim-*`
//! crates are its parts, and promise that only for what is exported here.

mod campaign;
mod cli;
mod error;
mod files;
mod plan;
mod replay;
mod replication;
mod study;
mod tracer;
mod workers;

pub use cli::command_line;
pub use coopsim_analytics::{
    Comparison, Estimate, LostMass, Metric, NodeResult, Outcome, Packets, PointResult, Prediction,
    Results, RunSummary, Simulated, Theories, Verdict,
};
pub use coopsim_engine as engine;
pub use coopsim_scenario::{Loader, Protocols, Scenario, ScenarioError};
pub use error::Error;
pub use study::{run, simulate, theory};

/// What a protocol of your own is made of.
pub mod protocol {
    pub use coopsim_engine::{Duration, Instant};
    pub use coopsim_protocol::{
        Builtin, Coded, Content, Context, Family, Frame, FrameKind, Mac, Node, Packet, PacketId,
        Protocol, Role, Rules, Signal, TimerId,
    };
    pub use coopsim_radio::{Bytes, Decibels, NodeId};
}

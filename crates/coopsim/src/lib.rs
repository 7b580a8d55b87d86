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
//! those to [`command_line`] or to a [`Loader`]. The traits of [`model`] go the same way.
//!
//! What this crate exports stays compatible from release to release. The other `coopsim-*`
//! crates are its parts, and promise that only for what is exported here.

mod audit;
mod campaign;
mod cli;
mod deployment;
mod doubts;
mod error;
mod files;
mod fit;
#[doc(hidden)]
pub mod fuzzing;
mod outputs;
mod paired;
mod plan;
mod protocols;
mod replay;
mod replication;
mod results_file;
mod scenario;
mod shortcut;
mod slurm;
mod study;
mod tracer;
mod warmup;
mod watch;
mod workers;

pub use cli::command_line;
pub use coopsim_analytics::{
    AgainstBaseline, Comparison, DelayDistribution, Drops, Estimate, FlowResult, Helped,
    LinkResult, LostMass, NodeResult, Outcome, Packets, PointResult, Prediction, Results,
    RunSummary, Simulated, Theories, Verdict,
};
pub use coopsim_engine as engine;
pub use coopsim_network::Metric;
pub use coopsim_scenario::ScenarioError;
pub use error::Error;
pub use fit::{Fit, FitOptions, Fitted, Measurements, fit};
pub use protocols::Protocols;
pub use scenario::{Loader, Scenario};
pub use study::{run, simulate, theory};

#[doc(hidden)]
pub use cli::embedded;
#[doc(hidden)]
pub use replication::network;
#[doc(hidden)]
pub use shortcut::takes_shortcut;

/// What a protocol of your own is made of.
pub mod protocol {
    pub use coopsim_analytics::{Analysis, Theory};
    pub use coopsim_network::{
        Bench, Bytes, Coded, Content, Context, Decibels, Description, Duration, Family, Flow,
        Frame, FrameEnd, FrameFormat, FrameKind, Instant, Load, Mac, MegabitsPerSecond,
        NetworkError, Node, NodeId, Overview, OwnMetric, Packet, PacketId, Phy, Profile, Protocol,
        Random, Referee, Role, Route, Rules, Sent, Signal, TimerId, TraceRules,
    };
    pub use coopsim_protocol::{
        AnswerWait, Attempts, Builtin, DcfReceiver, DcfSource, DuplicateFilter, data_and_ack,
        request_to_send, window_after,
    };
}

/// What a path-loss, error or traffic model of your own is made of.
pub mod model {
    pub use coopsim_network::{Duration, Random, Traffic};
    pub use coopsim_radio::{Decibels, ErrorModel, MegabitsPerSecond, Metres, PathLoss, Position};
}

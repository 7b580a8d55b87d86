//! Who sends what to whom, and when.

use std::sync::Arc;

use coopsim_engine::Duration;
use coopsim_radio::{Bytes, NodeId};
use serde::{Deserialize, Serialize};

use crate::random::Random;

/// A model of when packets arrive.
pub trait Traffic: Send + Sync {
    /// The times between one flow's packets, the first of them from time zero. Their mean rate
    /// should be `packets_per_s`, by which a run is cut into batches. The flow ends when they do.
    fn gaps(&self, packets_per_s: f64, random: Random) -> Box<dyn Iterator<Item = Duration>>;
}

/// Packets arrive at random.
#[derive(Serialize, Deserialize)]
pub struct Poisson;

impl Traffic for Poisson {
    fn gaps(&self, packets_per_s: f64, mut random: Random) -> Box<dyn Iterator<Item = Duration>> {
        Box::new(std::iter::repeat_with(move || {
            random.exponential(packets_per_s)
        }))
    }
}

/// Packets arrive at even intervals. Each flow has a random phase, or all would start together.
#[derive(Serialize, Deserialize)]
pub struct Periodic;

impl Traffic for Periodic {
    fn gaps(&self, packets_per_s: f64, mut random: Random) -> Box<dyn Iterator<Item = Duration>> {
        let phase = Duration::from_secs(random.uniform() / packets_per_s);
        let period = Duration::from_secs(1.0 / packets_per_s);
        Box::new(std::iter::once(phase).chain(std::iter::repeat(period)))
    }
}

/// The arrivals of a flow that is not saturated.
#[derive(Clone)]
#[non_exhaustive]
pub struct Load {
    /// Their mean rate.
    pub packets_per_s: f64,
    /// The name of their model, such as `poisson`.
    pub arrivals: String,
    pub(crate) model: Arc<dyn Traffic>,
}

impl Load {
    /// So many `packets_per_s` by `model`, which is called `arrivals`.
    pub fn new(packets_per_s: f64, arrivals: &str, model: Arc<dyn Traffic>) -> Self {
        Self {
            packets_per_s,
            arrivals: arrivals.into(),
            model,
        }
    }
}

/// The way that a flow's packets take.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Through these forwarding nodes, in order; directly if there are none.
    Via(Vec<NodeId>),
    /// The way with the least expected airtime, found at the start.
    Auto,
}

/// The packets from one node to another.
#[derive(Clone)]
#[non_exhaustive]
pub struct Flow {
    /// The source.
    pub from: NodeId,
    /// The destination.
    pub to: NodeId,
    /// The size of each packet.
    pub payload: Bytes,
    /// When packets arrive; `None` if the flow is saturated, and always keeps one in the queue.
    pub load: Option<Load>,
    /// The way that they take.
    pub route: Route,
}

impl Flow {
    /// A saturated flow over one hop.
    pub fn new(from: NodeId, to: NodeId, payload: Bytes) -> Self {
        Self {
            from,
            to,
            payload,
            load: None,
            route: Route::Via(Vec::new()),
        }
    }
}

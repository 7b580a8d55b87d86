//! What every medium does.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{
    Bytes, Channel, Checkpoint, Decibels, Link, MegabitsPerSecond, NodeId, Outcome, Reception,
    Transmission,
};

use crate::access::{Access, Reservation};
use crate::record::{Interference, Log};

/// A frame on the air, as the medium sees it.
pub(crate) struct OnAir {
    pub(crate) signal: Transmission,
    pub(crate) to: Option<NodeId>,
    /// Who began its exchange.
    pub(crate) initiator: NodeId,
    /// What it asks of the NAV of those who decode it, its addressee aside.
    pub(crate) reservation: Option<Reservation>,
    /// Under the ideal rules, whether only an overlap can lose it.
    pub(crate) guaranteed: bool,
}

impl OnAir {
    pub(crate) fn blank() -> Self {
        Self {
            signal: Transmission {
                from: NodeId(0),
                start: Instant::ZERO,
                end: Instant::ZERO,
                size: Bytes(0),
                rate: MegabitsPerSecond(0.0),
                gain: Decibels(0.0),
            },
            to: None,
            initiator: NodeId(0),
            reservation: None,
            guaranteed: false,
        }
    }
}

/// The nodes that overhear one kind of frame.
pub(crate) struct Overhearing {
    /// In rising order.
    pub(super) nodes: Vec<NodeId>,
    by_node: Vec<bool>,
}

impl Overhearing {
    pub(crate) fn new(by_node: Vec<bool>) -> Self {
        let nodes = NodeId::each(&by_node).filter(|(_, overhears)| **overhears);
        Self {
            nodes: nodes.map(|(node, _)| node).collect(),
            by_node,
        }
    }

    #[inline]
    pub(super) fn includes(&self, node: NodeId) -> bool {
        self.by_node[node.index()]
    }
}

/// What one node made of a frame.
#[derive(Clone, Copy)]
pub(crate) struct Heard {
    pub(crate) node: NodeId,
    pub(crate) reception: Reception,
    pub(crate) addressed: bool,
    /// Whether the node is its addressee, or overhears its kind. If not, only a trace cares.
    pub(crate) listens: bool,
    pub(crate) snr: Decibels,
}

impl Heard {
    /// The addressee has not noticed the frame. If its signal was not even followed, it has no `snr`.
    pub(crate) fn out_of_reach(node: NodeId, snr: Option<Decibels>) -> Self {
        let reception = Reception::missed(Outcome::Weak);
        Self::addressed(node, reception, snr.unwrap_or(Link::ABSENT.mean))
    }

    /// What the addressee made of the frame.
    pub(crate) fn addressed(node: NodeId, reception: Reception, snr: Decibels) -> Self {
        Self {
            node,
            reception,
            addressed: true,
            listens: true,
            snr,
        }
    }

    /// A bystander has decoded the frame.
    pub(crate) fn overhearing(node: NodeId, snr: Decibels) -> Self {
        Self {
            node,
            reception: Reception::DECODED,
            addressed: false,
            listens: true,
            snr,
        }
    }
}

/// Turns frames into carrier sense, which it tells `access`, and into receptions.
pub(crate) trait Medium {
    /// Puts `frame` on the air, where it keeps the links that `channel` has now. Returns the nodes
    /// that sense it, unless all do.
    fn start(
        &mut self,
        frame: &OnAir,
        channel: &mut Channel,
        access: &mut Access,
        log: &mut Log,
    ) -> Option<&[NodeId]>;

    /// The moments after each frame's start at which to call [`Medium::checkpoint`].
    fn checkpoints(&self) -> Vec<(Checkpoint, Duration)> {
        Vec::new()
    }

    fn checkpoint(&mut self, _: &OnAir, _: Checkpoint, _: Instant, _: &mut Access, _: &mut Log) {}

    /// Takes `frame` off the air, and lists what its addressee made of it, and those of the nodes
    /// that are `overhearing` who decoded it. Only for a trace may it list more. Returns whether it
    /// collided.
    fn end(
        &mut self,
        frame: &OnAir,
        overhearing: &Overhearing,
        heard: &mut Vec<Heard>,
        access: &mut Access,
        log: &mut Log,
    ) -> bool;

    /// The end of a frame that is arriving at `node`, where that differs from its carrier sense.
    fn receiving_until(&self, _node: NodeId) -> Option<Instant> {
        None
    }

    /// For a trace: what the frame that `sender` has just ended was up against at `node`.
    fn interference(&self, _sender: NodeId, _node: NodeId) -> Option<Interference> {
        None
    }
}

//! What every medium does.

use std::rc::Rc;

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{Checkpoint, Decibels, Links, NodeId, Reception, Transmission};

use crate::access::{Access, Reservation};
use crate::record::{Interference, Log};

/// A frame on the air, as the medium sees it.
pub(crate) struct OnAir {
    pub(crate) signal: Transmission,
    pub(crate) to: Option<NodeId>,
    /// The links as they were when it began.
    pub(crate) links: Rc<Links>,
    /// What it asks of the NAV of those who decode it, its addressee aside.
    pub(crate) reservation: Option<Reservation>,
    /// Under the ideal rules, whether only an overlap can lose it.
    pub(crate) guaranteed: bool,
}

impl OnAir {
    #[inline]
    pub(crate) fn snr_at(&self, node: NodeId) -> Decibels {
        self.links.snr(self.signal.from, node)
    }
}

/// What one node made of a frame.
#[derive(Clone, Copy)]
pub(crate) struct Heard {
    pub(crate) node: NodeId,
    pub(crate) reception: Reception,
    /// Whether the node is its addressee, or overhears its kind. If not, only a trace cares.
    pub(crate) listens: bool,
    pub(crate) snr: Decibels,
}

/// Turns frames into carrier sense, which it tells `access`, and into receptions.
pub(crate) trait Medium {
    /// Puts `frame` on the air. Returns the nodes that sense it, unless all do.
    fn start(&mut self, frame: &OnAir, access: &mut Access, log: &mut Log) -> Option<&[NodeId]>;

    /// The moments after each frame's start at which to call [`Medium::checkpoint`].
    fn checkpoints(&self) -> Vec<(Checkpoint, Duration)> {
        Vec::new()
    }

    fn checkpoint(&mut self, _: &OnAir, _: Checkpoint, _: Instant, _: &mut Access, _: &mut Log) {}

    /// Takes `frame` off the air, and lists what its addressee and the nodes that are `overhearing`
    /// made of it. Returns whether it collided.
    fn end(
        &mut self,
        frame: &OnAir,
        overhearing: &[NodeId],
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

//! What every medium does.

use std::rc::Rc;

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{
    Bytes, Checkpoint, Decibels, Links, MegabitsPerSecond, NodeId, Reception, Transmission,
};

use crate::access::{Access, Reservation};
use crate::record::{Interference, Log};

/// A frame on the air, as the medium sees it.
pub(crate) struct OnAir {
    pub(crate) signal: Transmission,
    pub(crate) to: Option<NodeId>,
    /// The links as they were when it began. It lets go of them when it ends.
    pub(crate) links: Option<Rc<Links>>,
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
            links: None,
            reservation: None,
            guaranteed: false,
        }
    }

    /// Gives its mean SNR at each node.
    #[inline]
    pub(crate) fn snrs(&self) -> impl Fn(NodeId) -> Decibels {
        let links = self.links.as_ref().expect("a frame on the air has links");
        links.snrs_of(self.signal.from)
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

/// Lists what the rising `bystanders` and the `addressee` hear, in the order of the nodes.
#[inline]
pub(super) fn list_in_order(
    bystanders: impl Iterator<Item = NodeId>,
    mut addressee: Option<NodeId>,
    heard: &mut Vec<Heard>,
    hears: impl Fn(NodeId) -> Heard,
) {
    for node in bystanders {
        if let Some(reached) = addressee.take_if(|addressee| *addressee <= node)
            && reached != node
        {
            heard.push(hears(reached));
        }
        heard.push(hears(node));
    }
    heard.extend(addressee.map(hears));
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

    /// Takes `frame` off the air, and lists what its addressee made of it, and those of the nodes
    /// that are `overhearing` who decoded it. For a trace it may list more. Returns whether it collided.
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

//! What a receiver is told, and what it answers.

use coopsim_engine::{Duration, Instant};

use crate::node_id::NodeId;
use crate::signal::{Power, Signal};
use crate::units::{Bytes, Decibels, MegabitsPerSecond};

/// A frame on the air, as radios see it.
#[derive(Clone, Copy, Debug)]
pub struct Transmission {
    /// The sender, which has at most one frame on the air.
    pub from: NodeId,
    /// When it begins.
    pub start: Instant,
    /// When it ends.
    pub end: Instant,
    /// Its size behind the PHY header.
    pub size: Bytes,
    /// The rate of those bytes.
    pub rate: MegabitsPerSecond,
    /// See [`ReceptionModel::gain`](crate::ReceptionModel::gain).
    pub gain: Decibels,
}

/// What became of a frame at one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It arrived intact.
    Decoded,
    /// The link was too weak, or faded.
    Weak,
    /// It was lost to another frame, perhaps the node's own.
    Collided,
    /// It fell to the scenario's probability of a loss.
    Lost,
}

/// What a node made of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reception {
    /// What became of the whole frame.
    pub outcome: Outcome,
    /// Whether at least the header arrived.
    pub header: bool,
}

impl Reception {
    /// The whole frame arrived.
    pub const DECODED: Self = Self {
        outcome: Outcome::Decoded,
        header: true,
    };

    /// Nothing of the frame arrived.
    pub const fn missed(outcome: Outcome) -> Self {
        let header = false;
        Self { outcome, header }
    }
}

/// A moment within a frame at which a receiver decides something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checkpoint {
    /// It notices the signal, and may lock on to it.
    Detection,
    /// The PHY header has ended.
    Header,
}

/// What a node makes of the start of a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notice {
    /// Whether the node senses it.
    pub is_sensed: bool,
    /// Whether its receiver has anything to decide at the first [`Checkpoint`].
    pub wants_checkpoint: bool,
}

impl Notice {
    /// That of a receiver without checkpoints.
    pub(super) fn at_once(is_sensed: bool) -> Self {
        Self {
            is_sensed,
            wants_checkpoint: false,
        }
    }
}

/// One node's receiver. It is told of its own frames, and of the signals of others.
pub trait Receiver {
    /// The node begins to send.
    fn sends(&mut self, own: &Transmission);

    /// The power below which a signal is *faint*: it can neither be sensed nor received.
    fn faint_below(&self) -> Option<Power> {
        None
    }

    /// Is asked first when a faint signal begins: takes it if it changes nothing but a sum, as most
    /// do. Returns whether it has.
    fn starts_unnoticed(&mut self, _faint: Power) -> bool {
        false
    }

    /// Another's frame begins, and not unnoticed.
    fn signal_starts(&mut self, frame: &Transmission, signal: &mut Signal) -> Notice;

    /// The checkpoints that it needs, each with its time after a frame's start.
    fn checkpoints(&self) -> Vec<(Checkpoint, Duration)> {
        Vec::new()
    }

    /// A frame has come to a checkpoint that it wants. Returns whether it is locked on to the
    /// frame, and so wants the next.
    fn checkpoint(&mut self, _: &Transmission, _: &mut Signal, _: Checkpoint, _: Instant) -> bool {
        false
    }

    /// As [`Receiver::starts_unnoticed`], when the frame ends.
    fn ends_unnoticed(&mut self, _faint: Power) -> bool {
        false
    }

    /// Another's frame ends, and not unnoticed.
    fn signal_ends(&mut self, frame: &Transmission, signal: &Signal) -> Reception;

    /// Carrier sense: when the medium is idle, as far as it can tell before the next signal starts
    /// or ends.
    fn busy_until(&self) -> Instant;

    /// The end of a frame that is arriving and may be an answer; the past, if there is none.
    fn receiving_until(&self) -> Instant {
        self.busy_until()
    }

    /// From `now` on, the senders whose signals it is not told of add up to `power`.
    fn set_background(&mut self, _now: Instant, _power: Power) {}
}

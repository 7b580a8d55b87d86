//! One node's state machine.

use coopsim_radio::Decibels;

use crate::context::Context;
use crate::frame::Frame;
use crate::frame_kind::FrameKind;
use crate::port::TimerId;
use crate::released::Signal;

/// What a node needs of its scenario. The default asks for everything, which is always safe.
///
/// It belongs to the node, so a node brings it along into any protocol that reuses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// Whether nodes in its role do anything. If not, the network is built without them.
    pub takes_part: bool,
    /// Under the ideal rules, whether it sends its own packets when it is not its turn. If not, a
    /// saturated network has no flow from a node that never gets a turn.
    pub sends_out_of_turn: bool,
    /// Whether it takes time to code packets.
    pub codes: bool,
    /// Whether one round under the ideal rules can change how it acts in the next. If no node
    /// remembers, rounds are independent, and intervals are tighter.
    pub remembers_rounds: bool,
}

impl Default for Profile {
    fn default() -> Self {
        Self {
            takes_part: true,
            sends_out_of_turn: true,
            codes: true,
            remembers_rounds: true,
        }
    }
}

/// One node's state machine. It learns only what these calls tell it, and acts only through its
/// [`Context`]. Every input is ignored unless its method is implemented.
#[expect(unused_variables, reason = "the names document the default methods")]
pub trait Node {
    /// Asked before a scenario runs: what the node needs of it.
    fn profile(&self) -> Profile {
        Profile::default()
    }

    /// Called once, at time zero.
    fn on_start(&mut self, context: &mut Context<'_>) {}

    /// Asked once per kind, after the start: whether to get frames of `kind` that are broadcast or meant
    /// for others. A node always gets those addressed to it.
    fn overhears(&self, kind: FrameKind) -> bool {
        false
    }

    /// A packet arrived in the node's empty queue.
    fn on_packet_queued(&mut self, context: &mut Context<'_>) {}

    /// `frame` has ended and was decoded, over a link with a mean SNR of `snr`.
    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {}

    /// A frame addressed to the node has ended, and only its header was decoded.
    fn on_garbled(&mut self, context: &mut Context<'_>, frame: &Frame) {}

    /// The node's own `frame` has ended.
    fn on_sent(&mut self, context: &mut Context<'_>, frame: &Frame) {}

    /// The node's backoff has reached zero: it may send now.
    fn on_access(&mut self, context: &mut Context<'_>) {}

    /// One of the node's timers is due.
    fn on_timer(&mut self, context: &mut Context<'_>, timer: TimerId) {}

    /// A referee tells the node something.
    fn on_signal(&mut self, context: &mut Context<'_>, signal: Signal) {}
}

//! What the network keeps for each node: its frames, its timers and its random streams.

use coopsim_engine::{Instant, Timer};
use coopsim_radio::{NodeId, Transmission};

use crate::frame::Frame;
use crate::medium::OnAir;
use crate::random::Random;

/// Names one of a node's timers. Each has at most one deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimerId(pub u8);

/// The frame of another node that led to an action, and so the exchange that the action is part of.
///
/// A backoff, a timer and a frame each keep the cause of the call that set them off, and pass it on
/// to the call in which they end.
#[derive(Clone, Copy)]
pub(crate) struct Cause {
    /// Who began the exchange.
    pub(crate) initiator: NodeId,
    pub(crate) frame: u64,
}

/// A frame that its node has handed over.
pub(crate) struct Outgoing {
    pub(crate) frame: Frame,
    pub(crate) signal: Transmission,
    pub(crate) contended: bool,
    pub(crate) begins_exchange: bool,
    pub(crate) cause: Option<Cause>,
}

/// A frame that has begun.
pub(crate) struct Sending {
    pub(crate) outgoing: Box<Outgoing>,
    pub(crate) id: u64,
    /// Who began its exchange.
    pub(crate) initiator: NodeId,
    pub(crate) air: OnAir,
}

pub(crate) struct Port {
    /// The frame that starts in this instant, once all that end in it have ended.
    pub(crate) next: Option<Box<Outgoing>>,
    /// The frame that starts after a delay, and its timer.
    pub(crate) delayed: Option<Box<Outgoing>>,
    pub(crate) delay_timer: Timer,
    pub(crate) sending: Option<Sending>,
    /// The end of the last frame that it has sent without a delay, or begun.
    pub(crate) sending_until: Instant,
    pub(crate) timers: Vec<(Timer, Option<Cause>)>,
    pub(crate) backoff_cause: Option<Cause>,
    pub(crate) has_contended: bool,
    pub(crate) backoff_draws: Random,
    pub(crate) own_streams: Vec<(&'static str, Random)>,
}

impl Port {
    pub(crate) fn new(delay_timer: Timer, backoff_draws: Random) -> Self {
        Self {
            next: None,
            delayed: None,
            delay_timer,
            sending: None,
            sending_until: Instant::ZERO,
            timers: Vec::new(),
            backoff_cause: None,
            has_contended: false,
            backoff_draws,
            own_streams: Vec::new(),
        }
    }
}

//! What the network keeps for each node: its frames, its timers and its random streams.

use std::num::NonZeroU64;

use coopsim_engine::{Instant, Timer};
use coopsim_radio::NodeId;

use crate::frame::{Content, Frame};
use crate::frame_kind::FrameKind;
use crate::medium::OnAir;
use crate::packet::Packet;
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
    pub(crate) frame: NonZeroU64,
}

/// A frame that its node has handed over. It is large, so it stays in one box from then until it
/// has ended, and the box serves again.
pub(crate) struct Outgoing {
    pub(crate) frame: Frame,
    pub(crate) air: OnAir,
    pub(crate) contended: bool,
    pub(crate) begins_exchange: bool,
    pub(crate) helps: bool,
    /// What led its node to send it.
    pub(crate) cause: Option<Cause>,
    /// Once it has begun: the frame itself, as the cause of what its receivers do.
    pub(crate) identity: Cause,
}

impl Outgoing {
    #[cold]
    pub(crate) fn blank() -> Box<Self> {
        Box::new(Self {
            frame: Frame::new(FrameKind::Data, None, Content::Empty),
            air: OnAir::blank(),
            contended: false,
            begins_exchange: false,
            helps: false,
            cause: None,
            identity: Cause {
                initiator: NodeId(0),
                frame: NonZeroU64::MIN,
            },
        })
    }

    /// Counts the replication's frames from 1.
    pub(crate) fn id(&self) -> u64 {
        self.identity.frame.get()
    }
}

pub(crate) struct Port {
    /// The frame that starts in this instant, once all that end in it have ended.
    pub(crate) next: Option<Box<Outgoing>>,
    /// The frame that starts after a delay.
    pub(crate) delayed: Option<Box<Outgoing>>,
    pub(crate) sending: Option<Box<Outgoing>>,
    /// The end of the last frame that it has sent without a delay, or begun.
    pub(crate) sending_until: Instant,
    /// Packets that have left its queue, but are in a frame that has yet to end.
    pub(crate) released_early: Vec<Packet>,
    pub(crate) timers: Vec<(Timer, Option<Cause>)>,
    pub(crate) backoff_cause: Option<Cause>,
    pub(crate) has_contended: bool,
    pub(crate) backoff_draws: Random,
    pub(crate) own_streams: Vec<(&'static str, Random)>,
}

impl Port {
    pub(crate) fn new(backoff_draws: Random) -> Self {
        Self {
            next: None,
            delayed: None,
            sending: None,
            sending_until: Instant::ZERO,
            released_early: Vec::new(),
            timers: Vec::new(),
            backoff_cause: None,
            has_contended: false,
            backoff_draws,
            own_streams: Vec::new(),
        }
    }

    /// Whether `packet` is in a frame of its own that waits or is on the air.
    #[inline]
    pub(crate) fn is_sending_payload_of(&self, packet: &Packet) -> bool {
        let carries = |outgoing: &Option<Box<Outgoing>>| {
            outgoing.as_ref().is_some_and(|outgoing| {
                let frame = &outgoing.frame;
                frame.kind.has_payload() && frame.concerns(packet.id())
            })
        };
        carries(&self.next) || carries(&self.delayed) || carries(&self.sending)
    }
}

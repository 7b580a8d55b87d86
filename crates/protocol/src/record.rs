//! The one stream of typed records that metrics, energy and traces observe.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{Bytes, Decibels, Fate, NodeId};

use crate::frame::FrameKind;
use crate::node::Signal;
use crate::packet::PacketId;

/// Something that happened to a node. Records come in the order of their times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record {
    /// When.
    pub at: Instant,
    /// To whom.
    pub node: NodeId,
    /// What.
    pub event: Event,
}

/// A frame as it goes on the air.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrameRecord {
    /// Counts the replication's frames from 1.
    pub id: u64,
    /// Its part in the exchange.
    pub kind: FrameKind,
    /// The addressee; `None` for a broadcast.
    pub to: Option<NodeId>,
    /// When it ends.
    pub end: Instant,
    /// Its modelled size, without the PHY header.
    pub size: Bytes,
    /// The packet that it carries or concerns.
    pub packet: PacketId,
    /// A coded frame's second packet.
    pub coded_with: Option<PacketId>,
    /// Its Duration field.
    pub reserves: Duration,
    /// Whether another frame completes it.
    pub followed: bool,
    /// Whether it is a repeat.
    pub retry: bool,
    /// Whether a backoff won the medium for it.
    pub contended: bool,
    /// If not, an [`Event::Sensed`] follows for each node that senses it.
    pub sensed_by_all: bool,
}

/// Why a countdown stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CountdownEnd {
    /// The medium became busy.
    Frozen,
    /// It reached zero.
    Expired,
    /// The node withdrew it.
    Withdrawn,
}

/// Why a packet was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DropReason {
    /// It found its source's queue full.
    QueueFull,
    /// Its source ran out of attempts.
    RetryLimit,
}

/// What a record tells. Variants marked *detail* appear only with [`Detail::Full`](crate::Detail).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// The node begins to send.
    Frame(FrameRecord),
    /// The node senses a frame that begins now and that not all nodes sense.
    Sensed {
        /// The frame's id.
        frame: u64,
        /// When it ends.
        end: Instant,
    },
    /// A frame has ended at the node. *Detail*, but for a data frame at its addressee.
    Reception {
        /// The frame's id.
        frame: u64,
        /// Its kind.
        kind: FrameKind,
        /// Whether the node is its addressee.
        addressed: bool,
        /// What became of it.
        fate: Fate,
        /// Whether at least its header arrived.
        header: bool,
        /// The link's mean SNR; minus infinity where there is no link.
        snr: Decibels,
        /// The SNR that it needed; `None` under fading, or if the ideal rules guarantee it.
        threshold: Option<Decibels>,
    },
    /// The node's frame has ended, destroyed by an overlap at its addressee. A broadcast counts
    /// if anything overlapped it.
    Collision {
        /// The frame's id.
        frame: u64,
        /// Its kind.
        kind: FrameKind,
    },
    /// The node's request for cooperation, piggyback included, has ended.
    RelaysActive {
        /// How many relays now contend to answer it.
        count: u32,
    },
    /// The node drew a backoff. *Detail.*
    BackoffDrawn {
        /// The draw.
        slots: u32,
        /// It came from 0 to this − 1.
        window: u32,
    },
    /// The node's backoff stopped counting. *Detail.*
    Countdown {
        /// When it began to count, after DIFS; for one withdrawn before that, now.
        since: Instant,
        /// The whole idle slots that it counted since.
        counted: u32,
        /// The slots that remain.
        left: u32,
        /// Why it stopped.
        end: CountdownEnd,
    },
    /// The node waited in vain. *Detail.*
    Timeout,
    /// The ideal rules told the node something. *Detail.*
    Signal(Signal),
    /// A packet appeared at the node.
    Offered(PacketId),
    /// The node, its destination, handed a packet up.
    Delivered {
        /// Which.
        packet: PacketId,
        /// Its payload.
        size: Bytes,
        /// The time since it was offered.
        delay: Duration,
        /// Whether its source had already dropped it, which this undoes.
        after_drop: bool,
        /// Whether its bytes are the source's; true when bytes are not carried.
        intact: bool,
    },
    /// The node gave up a packet that has not been delivered.
    Dropped {
        /// Which.
        packet: PacketId,
        /// Why.
        reason: DropReason,
    },
}

/// The records of the round in progress.
pub(crate) struct Log {
    pub(crate) records: Vec<Record>,
    pub(crate) detailed: bool,
}

impl Log {
    /// The record is built in place, since its fields would not fit the registers meanwhile.
    #[inline(always)]
    pub(crate) fn push(&mut self, at: Instant, node: NodeId, event: impl FnOnce() -> Event) {
        let record = || Record {
            at,
            node,
            event: event(),
        };
        self.records.extend(std::iter::once_with(record));
    }

    #[inline(always)]
    pub(crate) fn detail(&mut self, at: Instant, node: NodeId, event: impl FnOnce() -> Event) {
        if self.detailed {
            self.push_detail(at, node, event());
        }
    }

    #[cold]
    fn push_detail(&mut self, at: Instant, node: NodeId, event: Event) {
        self.push(at, node, || event);
    }
}

//! The one stream of typed records that metrics, energy and traces observe.

use std::rc::Rc;

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{Bytes, Decibels, MegabitsPerSecond, NodeId, Outcome};

use crate::frame::Frame;
use crate::frame_kind::FrameKind;
use crate::metric::Metric;
use crate::packet::{DropReason, PacketId};
use crate::released::Signal;

/// How much a network records. It changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// What metrics need; packets carry no bytes.
    Metrics,
    /// Every record, and real bytes in every packet.
    Full,
}

/// Something that happened to a node. Records come in the order of their times.
#[derive(Clone, Debug)]
pub struct Record {
    /// When.
    pub at: Instant,
    /// To whom.
    pub node: NodeId,
    /// What.
    pub event: Event,
}

/// A frame as it goes on the air.
#[derive(Clone, Debug)]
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
    /// Its bit rate.
    pub rate: MegabitsPerSecond,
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
    /// Whether it begins an exchange of the sender's own accord.
    pub begins_exchange: bool,
    /// Whether it carries others' packets that the sender has not queued.
    pub helps: bool,
    /// If not, an [`Event::Sensed`] follows for each node that senses it.
    pub sensed_by_all: bool,
    /// The frame itself, with its bytes and its protocol's fields, unless it was read from a file.
    pub whole: Option<Rc<Frame>>,
}

/// What a lost frame was up against at one node.
#[derive(Clone, Debug, PartialEq)]
pub struct Interference {
    /// The lowest ratio of its power to noise and interference, fades included.
    pub sinr: Decibels,
    /// The senders of the frames that overlapped it there and mattered, the strongest first.
    pub senders: Vec<NodeId>,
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

/// What a record tells. Variants marked *detail* appear only with [`Detail::Full`].
#[derive(Clone, Debug)]
pub enum Event {
    /// The node begins to send. *Detail.*
    Frame(Box<FrameRecord>),
    /// Without detail, this stands for [`Event::Frame`]: it is as much as metrics need.
    Sent {
        /// When the frame ends.
        end: Instant,
        /// Whether it tries to take the medium, and is no answer.
        is_attempt: bool,
        /// As [`FrameRecord::helps`].
        helps: bool,
        /// The nodes that sense it, unless all do.
        sensed_by: Option<Box<[NodeId]>>,
    },
    /// The node senses a frame that begins now and that not all nodes sense. *Detail.*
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
        /// Its sender, which traces of the first release do not give.
        from: Option<NodeId>,
        /// Whether the node is its addressee.
        addressed: bool,
        /// What became of it.
        outcome: Outcome,
        /// Whether at least its header arrived.
        header: bool,
        /// The link's mean SNR; minus infinity where there is no link.
        snr: Decibels,
        /// *Detail:* the SNR that it needed; `None` if errors are drawn, or if a referee guarantees it.
        threshold: Option<Decibels>,
        /// *Detail:* why it was lost, where the link's mean SNR does not tell.
        interference: Option<Rc<Interference>>,
    },
    /// The node's frame has ended, destroyed by an overlap at its addressee. A broadcast counts
    /// if a node that listens for it lost it so.
    Collision {
        /// The frame's id.
        frame: u64,
        /// Its kind.
        kind: FrameKind,
    },
    /// A referee saw a request of the node's end.
    Request {
        /// How many nodes now prepare to answer it.
        responders: u32,
    },
    /// The node observed a value of one of its protocol's own metrics.
    Observed {
        /// Which.
        metric: Metric,
        /// The value.
        value: f64,
    },
    /// The node wrote a note into the trace. *Detail.*
    Note(Rc<str>),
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
    /// The node's NAV now runs until then. *Detail.*
    Nav {
        /// When it ends.
        until: Instant,
    },
    /// The node waited in vain. *Detail.*
    Timeout,
    /// A referee told the node something. *Detail.*
    Signal(Signal),
    /// A packet appeared at the node, its source.
    Offered(PacketId),
    /// The node queued another's packet, to send it on. *Detail.*
    Forwarding(PacketId),
    /// The node, its destination, handed a packet up.
    Delivered {
        /// Which.
        packet: PacketId,
        /// The index of its flow.
        flow: u32,
        /// Its payload.
        size: Bytes,
        /// The time since it was offered.
        delay: Duration,
        /// Who had already dropped it and why, which this undoes.
        after_drop: Option<(NodeId, DropReason)>,
        /// Whether it had been delivered before. A trace leaves that to its checks.
        is_repeat: bool,
        /// Whether its bytes are the source's; true when bytes are not carried.
        intact: bool,
    },
    /// The node gave up a packet that has not been delivered.
    Dropped {
        /// Which.
        packet: PacketId,
        /// The index of its flow.
        flow: u32,
        /// Why.
        reason: DropReason,
    },
}

/// The records that have not been handed out yet.
pub(crate) struct Log {
    pub(crate) records: Vec<Record>,
    /// Whether *detail* is recorded.
    pub(crate) detailed: bool,
}

impl Log {
    #[inline]
    pub(crate) fn push(&mut self, at: Instant, node: NodeId, event: Event) {
        self.records.push(Record { at, node, event });
    }

    /// Records `event` if detail is wanted, and does not even build it otherwise.
    #[inline]
    pub(crate) fn detail(&mut self, at: Instant, node: NodeId, event: impl FnOnce() -> Event) {
        if self.detailed {
            self.push_detail(at, node, event());
        }
    }

    #[cold]
    fn push_detail(&mut self, at: Instant, node: NodeId, event: Event) {
        self.push(at, node, event);
    }
}

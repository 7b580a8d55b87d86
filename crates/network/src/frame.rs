//! What nodes send.

use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::rc::Rc;

use coopsim_engine::Duration;
use coopsim_radio::{Bytes, MegabitsPerSecond, NodeId};
use serde::Serialize;
use serde_json::Value;

use crate::frame_kind::FrameKind;
use crate::packet::{Coded, Packet, PacketId};

/// What a frame holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// The name of the packet that a control frame concerns.
    About(PacketId),
    /// One packet.
    Packet(Packet),
    /// Two packets, XORed.
    Coded(Coded),
    /// Nothing of any packet, as in a beacon.
    Empty,
}

/// A protocol's own fields in a frame.
trait Fields: Any {
    fn to_json(&self) -> Value;
}

impl<T: Serialize + Any> Fields for T {
    fn to_json(&self) -> Value {
        serde_json::to_value(self).unwrap_or_else(|error| error.to_string().into())
    }
}

impl fmt::Debug for dyn Fields {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.to_json())
    }
}

/// One frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// Its part in the exchange.
    pub kind: FrameKind,
    /// The sender, filled in when the frame is sent.
    pub from: NodeId,
    /// The addressee; `None` for a broadcast.
    pub to: Option<NodeId>,
    /// What it holds.
    pub content: Content,
    /// The Duration field: how long after the frame others keep off the medium (their NAV).
    pub reserves: Duration,
    /// Whether another frame completes this one.
    pub followed: bool,
    /// Whether the sender has sent this content before.
    pub retry: bool,
    /// Its bit rate. If the sender chooses none, its kind's is filled in when it is sent.
    pub rate: Option<MegabitsPerSecond>,
    pub(crate) begins_exchange: Option<bool>,
    fields: Option<Rc<dyn Fields>>,
}

// Released as such; the fields are only ever read.
impl UnwindSafe for Frame {}
impl RefUnwindSafe for Frame {}

impl Frame {
    /// A frame that carries `packet` to its destination.
    #[inline]
    pub fn carrying(kind: FrameKind, packet: Packet) -> Self {
        Self::new(kind, Some(packet.destination()), Content::Packet(packet))
    }

    /// A control frame that concerns `packet`.
    #[inline]
    pub fn control(kind: FrameKind, to: NodeId, packet: PacketId) -> Self {
        Self::new(kind, Some(to), Content::About(packet))
    }

    /// A broadcast of two coded packets.
    #[inline]
    pub fn coded(coded: Coded) -> Self {
        Self::new(FrameKind::Coded, None, Content::Coded(coded))
    }

    /// Any frame; `to` is `None` for a broadcast.
    #[inline]
    pub fn new(kind: FrameKind, to: Option<NodeId>, content: Content) -> Self {
        Self {
            kind,
            from: NodeId(0),
            to,
            content,
            reserves: Duration::ZERO,
            followed: false,
            retry: false,
            rate: None,
            begins_exchange: None,
            fields: None,
        }
    }

    /// Sets [`Frame::to`].
    #[inline]
    pub fn addressed_to(mut self, to: NodeId) -> Self {
        self.to = Some(to);
        self
    }

    /// Sets [`Frame::reserves`].
    #[inline]
    pub fn reserving(mut self, reserves: Duration) -> Self {
        self.reserves = reserves;
        self
    }

    /// Sets [`Frame::followed`].
    #[inline]
    pub fn followed(mut self, followed: bool) -> Self {
        self.followed = followed;
        self
    }

    /// Sets [`Frame::retry`].
    #[inline]
    pub fn retry(mut self, retry: bool) -> Self {
        self.retry = retry;
        self
    }

    /// Sets [`Frame::rate`].
    pub fn at_rate(mut self, rate: MegabitsPerSecond) -> Self {
        self.rate = Some(rate);
        self
    }

    /// Says whether the frame begins an exchange, and with it a round.
    ///
    /// Unless told, the network takes a frame to begin one if its sender won a backoff for its own
    /// first packet, or if no other node's frame led to it. A node that has ever contended begins
    /// exchanges only after a backoff. Under the ideal rules the referee alone begins them.
    pub fn beginning_exchange(mut self, begins: bool) -> Self {
        self.begins_exchange = Some(begins);
        self
    }

    /// Gives the frame fields of the protocol's own, which traces show. Its kind gives its size.
    pub fn with_fields(mut self, fields: impl Serialize + 'static) -> Self {
        self.fields = Some(Rc::new(fields));
        self
    }

    /// Those fields, if they are a `T`.
    pub fn fields<T: 'static>(&self) -> Option<&T> {
        let fields: &dyn Any = self.fields.as_deref()?;
        fields.downcast_ref()
    }

    /// The packet that the frame carries uncoded, if any.
    #[inline]
    pub fn packet(&self) -> Option<&Packet> {
        match &self.content {
            Content::Packet(packet) => Some(packet),
            _ => None,
        }
    }

    /// The packet that the frame carries or concerns; of two coded ones, the first.
    #[inline]
    pub fn packet_id(&self) -> PacketId {
        match &self.content {
            Content::About(id) => *id,
            Content::Packet(packet) => packet.id(),
            Content::Coded(coded) => coded.ids()[0],
            Content::Empty => PacketId {
                source: self.from,
                sequence: 0,
            },
        }
    }

    /// A coded frame's second packet.
    pub(crate) fn coded_with(&self) -> Option<PacketId> {
        match &self.content {
            Content::Coded(coded) => Some(coded.ids()[1]),
            _ => None,
        }
    }

    /// Whether it carries, codes or is about `packet`.
    #[inline]
    pub(crate) fn concerns(&self, packet: PacketId) -> bool {
        self.packet_id() == packet || self.coded_with() == Some(packet)
    }

    #[inline]
    pub(crate) fn payload_size(&self) -> Bytes {
        match &self.content {
            Content::About(_) | Content::Empty => Bytes(0),
            Content::Packet(packet) => packet.size(),
            Content::Coded(coded) => coded.size(),
        }
    }

    /// The payload's bytes, which only a traced network carries.
    #[doc(hidden)]
    pub fn payload_bytes(&self) -> &[u8] {
        let bytes = match &self.content {
            Content::About(_) | Content::Empty => &None,
            Content::Packet(packet) => &packet.bytes,
            Content::Coded(coded) => &coded.bytes,
        };
        bytes.as_deref().map_or(&[], Vec::as_slice)
    }

    /// The destination and size of each packet that it carries.
    #[doc(hidden)]
    pub fn packet_labels(&self) -> Vec<(PacketId, NodeId, Bytes)> {
        let originals = match &self.content {
            Content::About(_) | Content::Empty => &[][..],
            Content::Packet(packet) => std::slice::from_ref(&packet.original),
            Content::Coded(coded) => &coded.originals,
        };
        let labels = originals.iter();
        labels
            .map(|packet| (packet.id, packet.destination, packet.size))
            .collect()
    }

    /// The protocol's own fields, as a trace shows them.
    #[doc(hidden)]
    pub fn fields_as_json(&self) -> Option<Value> {
        self.fields.as_deref().map(Fields::to_json)
    }
}

//! What nodes send.

use std::rc::Rc;

use coopsim_engine::Duration;
use coopsim_radio::{Bytes, MegabitsPerSecond, NodeId, Phy, Rate};

use crate::packet::{Coded, Packet, PacketId};
use crate::spec::Mac;

/// A frame's part in an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FrameKind {
    /// A source's packet, sent straight to its destination.
    Data,
    /// A request for cooperation.
    Rfc,
    /// The requester's own packet, right behind its RFC.
    Piggyback,
    /// A relay's XOR of two packets.
    Coded,
    /// A relay's copy of one packet.
    Forward,
    /// An acknowledgement.
    Ack,
    /// A request to send.
    Rts,
    /// A clear to send.
    Cts,
}

impl FrameKind {
    /// Every kind, in the order of the variants.
    pub const ALL: &[Self] = &[
        Self::Data,
        Self::Rfc,
        Self::Piggyback,
        Self::Coded,
        Self::Forward,
        Self::Ack,
        Self::Rts,
        Self::Cts,
    ];

    /// The name that traces use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Data => "data",
            Self::Rfc => "rfc",
            Self::Piggyback => "piggyback",
            Self::Coded => "coded",
            Self::Forward => "forward",
            Self::Ack => "ack",
            Self::Rts => "rts",
            Self::Cts => "cts",
        }
    }

    /// Whether frames of this kind carry a payload.
    #[inline]
    pub fn has_payload(self) -> bool {
        matches!(
            self,
            Self::Data | Self::Piggyback | Self::Coded | Self::Forward
        )
    }

    #[inline]
    pub(crate) fn robustness(self) -> Rate {
        if self.has_payload() {
            Rate::Data
        } else {
            Rate::Control
        }
    }

    /// The bit rate at which this kind is sent.
    #[doc(hidden)]
    pub fn bit_rate(self, phy: &Phy) -> MegabitsPerSecond {
        match self {
            Self::Ack => phy.ack_rate,
            _ if self.has_payload() => phy.data_rate,
            _ => phy.control_rate,
        }
    }

    /// The size on the air of a frame of this kind around `payload`.
    #[inline]
    pub(crate) fn size(self, payload: Bytes, mac: &Mac) -> Bytes {
        match self {
            Self::Rfc => mac.rfc,
            Self::Ack | Self::Cts => mac.ack,
            Self::Rts => Mac::RTS_SIZE,
            _ => mac.header + payload,
        }
    }
}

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
    /// Whether another frame completes this one: an RFC's piggyback, a first ACK's second.
    pub followed: bool,
    /// Whether the sender has tried this content before.
    pub retry: bool,
}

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

    #[inline]
    fn new(kind: FrameKind, to: Option<NodeId>, content: Content) -> Self {
        let (from, reserves) = (NodeId::A, Duration::ZERO);
        Self {
            kind,
            from,
            to,
            content,
            reserves,
            followed: false,
            retry: false,
        }
    }

    /// Sets [`Frame::reserves`].
    #[inline]
    pub fn reserving(self, reserves: Duration) -> Self {
        Self { reserves, ..self }
    }

    /// Sets [`Frame::followed`].
    #[inline]
    pub fn followed(self, followed: bool) -> Self {
        Self { followed, ..self }
    }

    /// Sets [`Frame::retry`].
    #[inline]
    pub fn retry(self, retry: bool) -> Self {
        Self { retry, ..self }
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
        }
    }

    #[inline]
    pub(crate) fn payload_size(&self) -> Bytes {
        match &self.content {
            Content::About(_) => Bytes(0),
            Content::Packet(packet) => packet.size(),
            Content::Coded(coded) => coded.size(),
        }
    }

    pub(crate) fn payload_bytes(&self) -> Option<Rc<Vec<u8>>> {
        match &self.content {
            Content::About(_) => None,
            Content::Packet(packet) => packet.bytes.clone(),
            Content::Coded(coded) => coded.bytes.clone(),
        }
    }
}

//! Which two nodes an exchange is between.

use coopsim_network::{Content, Frame, FrameKind, NodeId};
use serde::Serialize;

/// One hop of a packet's route, in the direction of the data frame that opened the exchange.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct Hop {
    pub(super) sender: NodeId,
    pub(super) receiver: NodeId,
}

impl Hop {
    /// The hop that `frame` belongs to. A relay's frame is from neither end, and so names it.
    #[inline]
    pub(super) fn of(frame: &Frame) -> Option<Self> {
        let (sender, receiver) = match frame.kind {
            FrameKind::Data => (frame.from, frame.to?),
            FrameKind::Rfc | FrameKind::Piggyback | FrameKind::Ack => (frame.to?, frame.from),
            _ => return frame.fields().copied().or_else(|| Self::implied_by(frame)),
        };
        Some(Self { sender, receiver })
    }

    /// `frame`, which a relay sends, with this hop in its fields unless its packets tell as much.
    pub(super) fn named_in(self, frame: Frame) -> Frame {
        if Self::implied_by(&frame) == Some(self) {
            frame
        } else {
            frame.with_fields(self)
        }
    }

    /// The node at the other end from `node`, if that is at one.
    #[inline]
    pub(super) fn peer_of(self, node: NodeId) -> Option<NodeId> {
        match node {
            _ if node == self.sender => Some(self.receiver),
            _ if node == self.receiver => Some(self.sender),
            _ => None,
        }
    }

    /// Whether `other` is between the same two nodes, in either direction.
    #[inline]
    pub(super) fn has_ends_of(self, other: Self) -> bool {
        self.peer_of(other.sender) == Some(other.receiver)
    }

    /// The hop of a relay's frame, if its packets come straight from their sources.
    #[inline]
    fn implied_by(frame: &Frame) -> Option<Self> {
        let [sender, receiver] = match &frame.content {
            Content::Coded(coded) => coded.ids().map(|id| id.source),
            _ => [frame.packet_id().source, frame.to?],
        };
        Some(Self { sender, receiver })
    }
}

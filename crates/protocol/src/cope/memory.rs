//! The packets that a node holds, and what it knows of those that its neighbours hold.

use coopsim_network::{Context, Frame, MegabitsPerSecond, NodeId, Packet, PacketId};

use super::recent::Recent;

/// A packet waits in a forwarder's queue while all around go on sending. The forwarder counts on
/// its neighbours' copies until it has seen this many queues' worth of later packets. They keep
/// them twice as long, since they may see more.
const TRUSTED_QUEUES: u64 = 16;

/// How a packet came to the node.
struct Arrival {
    from: NodeId,
    /// `None` if it came coded, and so was of no use to bystanders.
    plain_rate: Option<MegabitsPerSecond>,
}

/// How sure a node is that a neighbour holds a packet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Belief {
    /// The neighbour's link from the packet's sender bears the rate at which it was sent.
    Guessed,
    /// The neighbour sent it.
    Known,
}

/// It concerns only packets on their way to a forwarder, since no others are ever coded.
#[derive(Default)]
pub(super) struct Memory {
    /// No other node will ever send it a coded frame.
    previous_hops: Vec<NodeId>,
    /// How many the node has seen, which is the clock by which it forgets.
    seen: u64,
    copies: Recent<Packet>,
    arrivals: Recent<Arrival>,
}

impl Memory {
    pub(super) fn new(context: &Context<'_>) -> Self {
        Self {
            previous_hops: context.previous_hops(),
            ..Self::default()
        }
    }

    /// The node has sent or overheard `packet`, on its way to `next_hop`.
    pub(super) fn keep(&mut self, context: &Context<'_>, packet: &Packet, next_hop: NodeId) {
        if next_hop != packet.destination() && self.previous_hops.contains(&next_hop) {
            self.count_packet(context);
            self.copies.insert(packet.id(), packet.clone(), self.seen);
        }
    }

    /// The node is the next hop of `packet`, and has got it out of `frame`.
    pub(super) fn note_arrival(&mut self, context: &Context<'_>, packet: &Packet, frame: &Frame) {
        if context.me() != packet.destination() {
            self.count_packet(context);
            let (from, plain_rate) = (frame.from, frame.packet().and(frame.rate));
            let arrival = Arrival { from, plain_rate };
            self.arrivals.insert(packet.id(), arrival, self.seen);
        }
    }

    pub(super) fn copy_of(&self, id: PacketId) -> Option<&Packet> {
        self.copies.get(id)
    }

    /// Whether `neighbour` holds a `packet` of the node's queue; `None` if nothing says so.
    pub(super) fn belief(
        &self,
        context: &Context<'_>,
        packet: &Packet,
        neighbour: NodeId,
    ) -> Option<Belief> {
        let arrival = self.arrivals.get(packet.id())?;
        if arrival.from == neighbour {
            return Some(Belief::Known);
        }
        let needed = context.needed_snr(arrival.plain_rate?);
        (context.link_snr(arrival.from, neighbour) >= needed).then_some(Belief::Guessed)
    }

    fn count_packet(&mut self, context: &Context<'_>) {
        self.seen += 1;
        let trusted = TRUSTED_QUEUES.saturating_mul(context.queue_capacity() as u64);
        let limit = self.seen.saturating_sub(trusted);
        self.arrivals.forget_until(limit);
        self.copies.forget_until(limit.saturating_sub(trusted));
    }
}

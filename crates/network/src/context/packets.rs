//! A node's queue, and what it does with the packets that reach it.

use coopsim_radio::NodeId;

use super::basics::Context;
use crate::packet::{Packet, PacketId};
use crate::state::Due;

impl Context<'_> {
    /// Whether sources always have a packet.
    pub fn traffic_is_saturated(&self) -> bool {
        self.state.network.is_saturated()
    }

    /// The first packet in the node's queue.
    #[inline]
    pub fn packet(&self) -> Option<&Packet> {
        self.state.queues.of(self.me).front()
    }

    /// All packets in the node's queue, in order.
    #[inline]
    pub fn packets(&self) -> impl Iterator<Item = &Packet> {
        self.state.queues.of(self.me).iter()
    }

    /// How many packets a node's queue holds.
    pub fn queue_capacity(&self) -> usize {
        self.state.network.queue_packets
    }

    /// Where this node should send `packet`: to the next node on its route, or else to its
    /// destination.
    pub fn next_hop(&self, packet: &Packet) -> NodeId {
        let path = self.state.routes.path(packet.flow());
        let hop = path.windows(2).find(|hop| hop[0] == self.me);
        hop.map_or(packet.destination(), |hop| hop[1])
    }

    /// The node before this one on the route of `packet`; its source, if the route passes elsewhere.
    pub fn previous_hop(&self, packet: &Packet) -> NodeId {
        let path = self.state.routes.path(packet.flow());
        let hop = path.windows(2).find(|hop| hop[1] == self.me);
        hop.map_or(packet.id().source, |hop| hop[0])
    }

    /// Removes the first packet from the queue. It counts as dropped unless it has been delivered,
    /// or another node has queued it, by the end of any frame with it that this node has handed over.
    pub fn release_packet(&mut self) {
        self.release_at(0);
    }

    /// As [`Context::release_packet`], for a packet anywhere in the queue.
    pub fn release(&mut self, id: PacketId) {
        let position = self.packets().position(|packet| packet.id() == id);
        match position {
            Some(position) => self.release_at(position),
            None => self.refuse("release", "that packet is not in its queue".into()),
        }
    }

    /// Hands `packet` up at its destination. Every call counts, so filter duplicates first.
    pub fn deliver(&mut self, packet: &Packet) {
        if packet.destination() != self.me {
            let destination = self.state.network.name(packet.destination());
            let reason =
                format!("the packet is for {destination}; `forward` queues it for its next hop");
            return self.refuse("deliver", reason);
        }
        let now = self.now();
        self.state.queues.deliver(packet, now, &mut self.state.log);
    }

    /// Puts another's `packet` at the end of the node's queue, or drops it if that is full. Every
    /// call queues a copy, so filter duplicates first.
    pub fn forward(&mut self, packet: &Packet) {
        if packet.destination() == self.me {
            let reason = "the packet has reached its destination; `deliver` hands it up";
            return self.refuse("forward", reason.into());
        }
        if packet.id().source == self.me {
            return self.refuse("forward", "the packet has come back to its source".into());
        }
        let (now, state) = (self.now(), &mut *self.state);
        if state.queues.forward(self.me, packet, now, &mut state.log) {
            state.schedule(now, Due::Queued(self.me));
        }
    }

    /// Delivers `packet` if the node is its destination, and forwards it otherwise.
    pub fn accept(&mut self, packet: &Packet) {
        if packet.destination() == self.me {
            self.deliver(packet);
        } else {
            self.forward(packet);
        }
    }

    fn release_at(&mut self, position: usize) {
        // For the node that began it, an exchange ends with its packet.
        self.cause = self.cause.filter(|cause| cause.initiator != self.me);
        let (now, state) = (self.now(), &mut *self.state);
        let Some(packet) = state.queues.take(self.me, position) else {
            return;
        };
        let port = &mut state.ports[self.me.index()];
        if port.is_sending_payload_of(&packet) {
            port.released_early.push(packet.clone());
        } else {
            state.queues.let_go(self.me, &packet, now, &mut state.log);
        }
        state.queues.refill(self.me, &packet, now, &mut state.log);
    }
}

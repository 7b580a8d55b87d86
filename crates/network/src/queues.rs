//! Each node's packet queue, and the account of what became of every packet.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use coopsim_engine::Instant;
use coopsim_radio::NodeId;

use crate::description::{Description, Flow};
use crate::packet::{DropReason, Original, Packet, PacketId, Recent, Status};
use crate::record::{Event, Log};

/// One drop-tail queue, for the node's own packets and those that it forwards.
#[derive(Default)]
struct Queue {
    packets: VecDeque<Packet>,
    /// How many packets the node has been the source of.
    offered: u64,
}

pub(crate) struct Queues {
    queues: Vec<Queue>,
    flows: Vec<Flow>,
    capacity: usize,
    recent: Recent,
    /// The packets that are neither delivered nor dropped.
    pub(crate) underway: u64,
}

impl Queues {
    pub(crate) fn new(network: &Description) -> Self {
        Self {
            queues: network.nodes.iter().map(|_| Queue::default()).collect(),
            flows: network.flows.clone(),
            capacity: network.queue_packets,
            recent: Recent::default(),
            underway: 0,
        }
    }

    pub(crate) fn of(&self, node: NodeId) -> &VecDeque<Packet> {
        &self.queues[node.index()].packets
    }

    /// Gives the source of `flow` a new packet. Returns whether that is now alone in the queue.
    pub(crate) fn offer(&mut self, flow: u32, now: Instant, log: &mut Log) -> bool {
        let packet = self.create(flow, now, log);
        let source = packet.id().source;
        // A saturated flow keeps its place in the queue.
        if self.flows[flow as usize].load.is_some() && self.of(source).len() >= self.capacity {
            self.drop_packet(source, &packet.original, DropReason::QueueFull, now, log);
            return false;
        }
        self.push(source, packet)
    }

    /// The next packet of `flow`, which is in no queue yet.
    #[inline(always)]
    pub(crate) fn create(&mut self, flow: u32, now: Instant, log: &mut Log) -> Packet {
        let Flow {
            from, to, payload, ..
        } = self.flows[flow as usize];
        let queue = &mut self.queues[from.index()];
        queue.offered += 1;
        let original = Original {
            id: PacketId {
                source: from,
                sequence: queue.offered,
            },
            destination: to,
            size: payload,
            born: now,
            flow,
            holders: Cell::new(0),
            status: Cell::new(Status::Underway),
        };
        let original = self.recent.share(original);
        self.underway += 1;
        log.push(now, from, Event::Offered(original.id));
        let bytes = log.detailed.then(|| Rc::new(original.bytes()));
        Packet { original, bytes }
    }

    /// Queues another's `packet` at `node`, or drops it there. Returns as [`Queues::offer`] does.
    pub(crate) fn forward(
        &mut self,
        node: NodeId,
        packet: &Packet,
        now: Instant,
        log: &mut Log,
    ) -> bool {
        if self.of(node).len() >= self.capacity {
            self.drop_packet(node, &packet.original, DropReason::QueueFull, now, log);
            return false;
        }
        log.detail(now, node, || Event::Forwarding(packet.id()));
        self.push(node, packet.clone())
    }

    /// Takes the packet at `position` out of a queue. Follow with [`Queues::let_go`].
    #[inline]
    pub(crate) fn take(&mut self, node: NodeId, position: usize) -> Option<Packet> {
        let packets = &mut self.queues[node.index()].packets;
        match position {
            0 => packets.pop_front(),
            _ => packets.remove(position),
        }
    }

    /// `node` is done with `packet`. It is lost if it has not been delivered, and no other node
    /// holds it.
    #[inline]
    pub(crate) fn let_go(&mut self, node: NodeId, packet: &Packet, now: Instant, log: &mut Log) {
        let original = &packet.original;
        original.holders.update(|holders| holders - 1);
        if original.holders.get() == 0 {
            self.drop_packet(node, original, DropReason::RetryLimit, now, log);
        }
    }

    /// Keeps a saturated flow's place in the queue that `packet` has left.
    #[inline]
    pub(crate) fn refill(&mut self, node: NodeId, packet: &Packet, now: Instant, log: &mut Log) {
        let original = &packet.original;
        if original.id.source == node && self.flows[original.flow as usize].load.is_none() {
            self.offer(original.flow, now, log);
        }
    }

    /// Records a delivery as the protocol made it. Filtering duplicates is the node's job, so that
    /// a failure to do so shows.
    pub(crate) fn deliver(&mut self, packet: &Packet, now: Instant, log: &mut Log) {
        let original = &packet.original;
        let before = original.status.replace(Status::Delivered);
        let after_drop = match before {
            Status::Underway => {
                self.underway -= 1;
                None
            }
            Status::Delivered => None,
            Status::Dropped(node, reason) => Some((node, reason)),
        };
        let bytes = packet.bytes.as_deref();
        let delivered = Event::Delivered {
            packet: original.id,
            flow: original.flow,
            size: original.size,
            delay: now.since(original.born),
            after_drop,
            is_repeat: before == Status::Delivered,
            intact: bytes.is_none_or(|bytes| *bytes == original.bytes()),
        };
        log.push(now, original.destination, delivered);
    }

    fn push(&mut self, node: NodeId, packet: Packet) -> bool {
        packet.original.holders.update(|holders| holders + 1);
        let packets = &mut self.queues[node.index()].packets;
        packets.push_back(packet);
        packets.len() == 1
    }

    /// Counts a packet as dropped, unless it has been counted one way or the other.
    fn drop_packet(
        &mut self,
        node: NodeId,
        original: &Original,
        reason: DropReason,
        now: Instant,
        log: &mut Log,
    ) {
        if original.status.get() == Status::Underway {
            original.status.set(Status::Dropped(node, reason));
            self.underway -= 1;
            let dropped = Event::Dropped {
                packet: original.id,
                flow: original.flow,
                reason,
            };
            log.push(now, node, dropped);
        }
    }
}

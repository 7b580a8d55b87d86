//! Each source's packet queue, and the account of what became of every packet.

use std::collections::VecDeque;
use std::rc::Rc;

use coopsim_engine::{Duration, Instant, Stream, Streams};
use coopsim_radio::NodeId;
use rand::RngExt;
use rand_distr::Exp1;

use crate::packet::{Label, Packet, PacketId, original_bytes};
use crate::record::{DropReason, Event, Log};
use crate::spec::{Arrivals, Flow, NetworkSpec};

struct Source {
    flow: Flow,
    waiting: VecDeque<Packet>,
    offered: u64,
    last_delivered: u64,
    random: Stream,
}

pub(crate) struct Queues {
    sources: Vec<Option<Source>>,
    arrivals: Arrivals,
    carries_bytes: bool,
}

impl Queues {
    pub(crate) fn new(spec: &NetworkSpec, streams: Streams, carries_bytes: bool) -> Self {
        let mut sources: Vec<_> = (0..spec.topology.nodes()).map(|_| None).collect();
        for &flow in &spec.flows {
            let random = streams.stream("traffic", flow.from.0.into());
            sources[flow.from.index()] = Some(Source {
                flow,
                waiting: VecDeque::new(),
                offered: 0,
                last_delivered: 0,
                random,
            });
        }
        Self {
            sources,
            arrivals: spec.arrivals,
            carries_bytes,
        }
    }

    #[inline]
    pub(crate) fn is_saturated(&self) -> bool {
        self.arrivals == Arrivals::Saturated
    }

    #[inline]
    pub(crate) fn head(&self, node: NodeId) -> Option<&Packet> {
        self.sources[node.index()].as_ref()?.waiting.front()
    }

    /// The packets that wait in a queue and have not been delivered.
    pub(crate) fn undelivered(&self) -> u64 {
        let count = |source: &Source| {
            source
                .waiting
                .iter()
                .filter(|packet| packet.id().sequence > source.last_delivered)
                .count()
        };
        self.sources.iter().flatten().map(count).sum::<usize>() as u64
    }

    /// The time to the next packet of `node`, under Poisson arrivals.
    pub(crate) fn draw_gap(&mut self, node: NodeId) -> Option<Duration> {
        let Arrivals::Poisson { packets_per_s, .. } = self.arrivals else {
            return None;
        };
        let source = self.sources[node.index()].as_mut()?;
        Some(Duration::from_secs(
            source.random.sample::<f64, _>(Exp1) / packets_per_s,
        ))
    }

    /// Gives `node` a new packet, and tells whether its queue was empty.
    #[inline]
    pub(crate) fn offer(&mut self, node: NodeId, now: Instant, log: &mut Log) -> bool {
        let Some(source) = &mut self.sources[node.index()] else {
            return false;
        };
        source.offered += 1;
        let id = PacketId {
            source: node,
            sequence: source.offered,
        };
        log.push(now, node, || Event::Offered(id));
        if let Arrivals::Poisson { queue_packets, .. } = self.arrivals
            && source.waiting.len() >= queue_packets
        {
            log.push(now, node, || Event::Dropped {
                packet: id,
                reason: DropReason::QueueFull,
            });
            return false;
        }
        let Flow { to, payload, .. } = source.flow;
        let bytes = self
            .carries_bytes
            .then(|| Rc::new(original_bytes(id, payload)));
        let label = Label {
            id,
            destination: to,
            size: payload,
            born: now,
        };
        source.waiting.push_back(Packet { label, bytes });
        source.waiting.len() == 1
    }

    /// Removes the first packet of `node`; it counts as dropped unless it was delivered.
    #[inline]
    pub(crate) fn release(&mut self, node: NodeId, now: Instant, log: &mut Log) {
        let Some(source) = &mut self.sources[node.index()] else {
            return;
        };
        let Some(packet) = source.waiting.pop_front() else {
            return;
        };
        if packet.id().sequence > source.last_delivered {
            let reason = DropReason::RetryLimit;
            log.push(now, node, || Event::Dropped {
                packet: packet.id(),
                reason,
            });
        }
        if self.is_saturated() {
            self.offer(node, now, log);
        }
    }

    /// Records a delivery as the protocol made it. Filtering duplicates is the node's job, so that
    /// a failure to do so shows.
    #[inline]
    pub(crate) fn deliver(&mut self, node: NodeId, packet: &Packet, now: Instant, log: &mut Log) {
        let Label { id, size, born, .. } = packet.label;
        let Some(source) = &mut self.sources[id.source.index()] else {
            return;
        };
        let released = source
            .waiting
            .front()
            .is_none_or(|head| head.id().sequence > id.sequence);
        let after_drop = released && id.sequence > source.last_delivered;
        source.last_delivered = source.last_delivered.max(id.sequence);
        let intact = packet
            .bytes
            .as_ref()
            .is_none_or(|bytes| **bytes == original_bytes(id, size));
        let delay = now.since(born);
        log.push(now, node, || Event::Delivered {
            packet: id,
            size,
            delay,
            after_drop,
            intact,
        });
    }
}

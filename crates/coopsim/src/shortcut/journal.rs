//! What the shortcuts share: the clock, each flow's packet, the backoff draws and a round's records.

use std::sync::Arc;

use coopsim_network::{
    Description, DropReason, Duration, Event, FrameKind, Instant, NetworkError, NodeId, PacketId,
    Random, Record, Round, Seeds,
};
use coopsim_protocol::window_after;
use coopsim_radio::{Bytes, Decibels, Outcome};

/// A frame's part in its round, as far as metrics tell parts apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    /// It has not contended for the medium.
    InTurn,
    /// It tries to take the medium for the sender's own packet.
    Attempt,
    /// It tries to take the medium for others' packets.
    Help,
}

/// It assumes that each flow is saturated, and is the only one of its source.
pub(super) struct Journal {
    pub(super) network: Arc<Description>,
    pub(super) now: Instant,
    round_start: Instant,
    backoff_draws: Vec<Random>,
    /// Per flow, its packet and when that was offered.
    packets: Vec<(PacketId, Instant)>,
    records: Vec<Record>,
}

impl Journal {
    pub(super) fn new(network: &Arc<Description>, seeds: Seeds) -> Self {
        let nodes = (0..network.node_count() as u32).map(NodeId);
        Self {
            network: network.clone(),
            now: Instant::ZERO,
            round_start: Instant::ZERO,
            backoff_draws: nodes.map(|node| seeds.backoff_draws(node)).collect(),
            packets: Vec::new(),
            records: Vec::new(),
        }
    }

    pub(super) fn undelivered_packets(&self) -> u64 {
        self.packets.len() as u64
    }

    /// The first round begins by giving each flow a packet.
    #[inline]
    pub(super) fn begin_round(&mut self) {
        self.round_start = self.now;
        self.records.clear();
        for flow in self.packets.len()..self.network.flows.len() {
            let (source, sequence) = (self.network.flows[flow].from, 0);
            self.packets.push((PacketId { source, sequence }, self.now));
            self.offer(flow);
        }
    }

    #[inline]
    pub(super) fn end_round(&self) -> Result<Round<'_>, NetworkError> {
        if self.now == Instant::NEVER {
            return Err(NetworkError::ClockOverflow);
        }
        Ok(Round {
            start: self.round_start,
            end: self.now,
            records: &self.records,
        })
    }

    #[inline]
    pub(super) fn wait(&mut self, time: Duration) {
        self.now = self.now + time;
    }

    #[inline]
    pub(super) fn draw_backoff(&mut self, node: NodeId, failures: u32) -> u32 {
        self.backoff_draws[node.index()].below(window_after(failures, &self.network.mac))
    }

    /// Waits for `gap`, and then until a frame of `node` has ended.
    #[inline]
    pub(super) fn send(&mut self, node: NodeId, gap: Duration, airtime: Duration) {
        self.wait(gap);
        self.start_frame(node, airtime, Part::InTurn);
        self.wait(airtime);
    }

    #[inline]
    pub(super) fn start_frame(&mut self, node: NodeId, airtime: Duration, part: Part) {
        let sent = Event::Sent {
            end: self.now + airtime,
            is_attempt: part != Part::InTurn,
            helps: part == Part::Help,
            sensed_by: None,
        };
        self.record(node, sent);
    }

    #[inline]
    pub(super) fn collide(&mut self, node: NodeId, kind: FrameKind) {
        self.record(node, Event::Collision { frame: 0, kind });
    }

    /// A data frame of `flow` has ended at its destination. Returns whether it is decoded.
    #[inline]
    pub(super) fn receive_data(&mut self, flow: usize, snr: Decibels) -> bool {
        let (flow, threshold) = (&self.network.flows[flow], self.network.threshold());
        let reception = Event::Reception {
            frame: 0,
            kind: FrameKind::Data,
            from: Some(flow.from),
            addressed: true,
            outcome: if snr > threshold {
                Outcome::Decoded
            } else {
                Outcome::Weak
            },
            header: true,
            snr,
            threshold: Some(threshold),
            interference: None,
        };
        self.record(flow.to, reception);
        snr > threshold
    }

    /// Gives `flow` its next packet.
    #[inline]
    pub(super) fn offer(&mut self, flow: usize) {
        let (mut packet, _) = self.packets[flow];
        packet.sequence += 1;
        self.packets[flow] = (packet, self.now);
        self.record(packet.source, Event::Offered(packet));
    }

    #[inline]
    pub(super) fn deliver(&mut self, flow: usize) {
        let (packet, born) = self.packets[flow];
        let delivered = Event::Delivered {
            packet,
            flow: flow as u32,
            size: self.network.flows[flow].payload,
            delay: self.now.since(born),
            after_drop: None,
            is_repeat: false,
            intact: true,
        };
        self.record(self.network.flows[flow].to, delivered);
    }

    pub(super) fn give_up(&mut self, flow: usize) {
        let (packet, _) = self.packets[flow];
        let dropped = Event::Dropped {
            packet,
            flow: flow as u32,
            reason: DropReason::RetryLimit,
        };
        self.record(packet.source, dropped);
    }

    #[inline]
    pub(super) fn record(&mut self, node: NodeId, event: Event) {
        let at = self.now;
        self.records.push(Record { at, node, event });
    }
}

/// As in the network, no frame is without length.
pub(super) fn airtime(network: &Description, kind: FrameKind, payload: Bytes) -> Duration {
    network.airtime(kind, payload).max(Duration::from_picos(1))
}

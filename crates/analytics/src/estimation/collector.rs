//! Observes one replication's records.

use std::collections::HashSet;

use coopsim_engine::{Duration, Instant};
use coopsim_network::{
    Description, DropReason, Event, FrameKind, Layout, Metric, PacketId, Record, Statistic,
};
use coopsim_radio::{EnergyLedger, NodeId, Outcome, PowerDraw};

use super::blocks::Blocks;
use super::delays::{Delays, Resolution};
use super::stretches::Cutter;
use super::tally::{FlowTally, NodeTally, Tally};

/// What has become of packets.
#[derive(Clone, Copy, Default)]
struct Packets {
    bits: u64,
    delivered: u64,
    /// Falls when a packet that was given up arrives after all.
    dropped: i64,
}

/// Counts since the start of the current batch.
#[derive(Default)]
struct Batch {
    packets: Packets,
    data_frames: u64,
    data_failures: u64,
    requests: u64,
    unanswered_requests: u64,
    responders: u64,
    attempts: u64,
    collisions: u64,
}

/// Where the current batch or section began.
#[derive(Clone, Copy)]
struct Mark {
    at: Instant,
    /// The progress at which it ends.
    ends: u64,
}

#[derive(Clone, Copy, Default)]
struct NodeSection {
    bits: u64,
    energy_before_uj: f64,
    helping_frames: u64,
    helping_time: Duration,
    /// Whether its last frame was an attempt to take the medium, and not an answer.
    is_attempting: bool,
    /// The sequence number of its first packet since the start.
    first_offered: Option<u64>,
}

/// Builds the [`Tally`] of one replication, from a running network or from a trace alike.
pub struct Collector {
    layout: Layout,
    power: PowerDraw,
    ledger: EnergyLedger,
    tally: Tally,
    start: Instant,
    first_backlog: u64,
    now: Instant,
    batch: Batch,
    /// The protocol's own metrics, each with the batch's sum and count.
    own: Vec<(Metric, f64, f64)>,
    batch_mark: Mark,
    energy_before_uj: f64,
    section_mark: Mark,
    cutter: Cutter,
    blocks: Blocks,
    nodes: Vec<NodeSection>,
    flows: Vec<(Packets, Delays)>,
    delays: Delays,
    responder_counts: Vec<u64>,
    /// The packets of the backlog that have been dropped since the start.
    dropped_backlog: HashSet<PacketId>,
}

impl Collector {
    /// A collector that measures from `start`, when `backlog` undelivered packets already wait.
    pub fn new(network: &Description, layout: Layout, start: Instant, backlog: u64) -> Self {
        let nodes = network.node_count();
        let mark = |ends| Mark { at: start, ends };
        let flow = |_| (Packets::default(), Delays::new(Resolution::Coarse));
        Self {
            layout,
            power: network.power,
            ledger: EnergyLedger::new(nodes, start),
            tally: Tally {
                replications: 1,
                offered: backlog,
                warmup_rounds: layout.warmup_rounds,
                nodes: vec![NodeTally::default(); nodes],
                flows: vec![FlowTally::default(); network.flows.len()],
                ..Tally::default()
            },
            start,
            first_backlog: backlog,
            now: start,
            batch: Batch::default(),
            own: network.metrics.iter().map(|&own| (own, 0.0, 0.0)).collect(),
            batch_mark: mark(layout.batch),
            energy_before_uj: 0.0,
            section_mark: mark(layout.section),
            cutter: Cutter::new(network, layout, start),
            blocks: Blocks::new(layout, network.flows.len(), start),
            nodes: vec![NodeSection::default(); nodes],
            flows: network.flows.iter().map(flow).collect(),
            delays: Delays::new(Resolution::Fine),
            responder_counts: vec![0; nodes],
            dropped_backlog: HashSet::new(),
        }
    }

    /// How far the replication has come, in the layout's unit.
    pub fn progress(&self) -> u64 {
        self.layout
            .progress(self.tally.rounds, self.now.since(self.start))
    }

    /// Takes in the records of the next round, which ends at `end`.
    pub fn observe(&mut self, records: &[Record], end: Instant) {
        for record in records {
            self.count(record);
        }
        self.tally.rounds += 1;
        self.now = end;
        if self.blocks.is_due(self.progress()) {
            self.close_block();
        }
        if self.progress() >= self.batch_mark.ends {
            self.close_batch();
        }
        if self.progress() >= self.section_mark.ends {
            self.close_section();
        }
        if let Some(next) = self.cutter.due(self.tally.rounds, end) {
            let mut open = Tally::default();
            self.add_batch_to(&mut open);
            let so_far = self.tally.ratios().chain(open.ratios());
            self.cutter.cut(so_far, next);
        }
    }

    /// The replication's tally.
    pub fn finish(mut self) -> Tally {
        self.close_block();
        self.close_batch();
        self.close_section();
        self.tally.backlog.growth = self.backlog() as i64 - self.first_backlog as i64;
        self.tally.stretches = Some(self.cutter.finish(self.tally.ratios()));
        self.delays.finish(&mut self.tally.delays);
        for ((_, delays), flow) in self.flows.iter().zip(&mut self.tally.flows) {
            delays.finish(&mut flow.delays);
        }
        for (id, node) in NodeId::each(&mut self.tally.nodes) {
            let times = self.ledger.times(id, self.now);
            node.transmit_s = times.transmit.as_secs();
            node.receive_s = times.receive.as_secs();
            node.idle_s = times.idle.as_secs();
        }
        let counts = (0..).zip(self.responder_counts);
        Tally {
            responder_counts: counts.filter(|(_, requests)| *requests > 0).collect(),
            ..self.tally
        }
    }

    fn count(&mut self, record: &Record) {
        let (batch, node) = (&mut self.batch, record.node);
        match record.event {
            Event::Frame(ref frame) => {
                let is_attempt = frame.contended || frame.begins_exchange;
                self.ledger
                    .sent(node, record.at, frame.end, frame.sensed_by_all);
                self.count_frame(record, frame.end, is_attempt, frame.helps);
            }
            Event::Sent {
                end,
                is_attempt,
                helps,
                ref sensed_by,
            } => {
                self.ledger.sent(node, record.at, end, sensed_by.is_none());
                self.count_frame(record, end, is_attempt, helps);
                if let Some(nodes) = sensed_by {
                    for &node in nodes {
                        self.ledger.sensed(node, record.at, end);
                    }
                }
            }
            Event::Sensed { end, .. } => self.ledger.sensed(node, record.at, end),
            Event::Reception {
                kind: FrameKind::Data,
                addressed: true,
                outcome,
                ..
            } => {
                batch.data_frames += u64::from(outcome != Outcome::Collided);
                batch.data_failures += u64::from(matches!(outcome, Outcome::Weak | Outcome::Lost));
            }
            Event::Collision { .. } => {
                batch.collisions += u64::from(self.nodes[node.index()].is_attempting);
            }
            Event::Request { responders } => {
                batch.requests += 1;
                batch.unanswered_requests += u64::from(responders == 0);
                batch.responders += u64::from(responders);
                self.responder_counts[responders as usize] += 1;
            }
            Event::Observed { metric, value } => {
                if let Some((_, sum, count)) = self.own.iter_mut().find(|own| own.0 == metric) {
                    (*sum, *count) = (*sum + value, *count + 1.0);
                }
            }
            Event::Offered(packet) => {
                self.tally.offered += 1;
                self.nodes[node.index()]
                    .first_offered
                    .get_or_insert(packet.sequence);
            }
            Event::Delivered {
                packet,
                flow,
                size,
                delay,
                after_drop,
                is_repeat,
                ..
            } => {
                let (of_flow, flow_delays) = &mut self.flows[flow as usize];
                for packets in [&mut batch.packets, of_flow] {
                    packets.bits += size.bits();
                    packets.delivered += 1;
                }
                self.nodes[packet.source.index()].bits += size.bits();
                self.blocks.add_bits(flow, size.bits());
                self.delays.add(delay);
                self.cutter.add_delay(delay);
                flow_delays.add(delay);
                self.tally.repeats += u64::from(is_repeat);
                if let Some((dropper, reason)) = after_drop {
                    if !self.is_from_before(packet) || self.dropped_backlog.remove(&packet) {
                        self.count_drops(-1, flow, dropper, reason);
                    } else {
                        // It was given up before the start, and so is not in the backlog.
                        self.tally.offered += 1;
                    }
                }
            }
            Event::Dropped {
                packet,
                flow,
                reason,
            } => {
                if self.is_from_before(packet) {
                    self.dropped_backlog.insert(packet);
                }
                self.count_drops(1, flow, node, reason);
            }
            _ => {}
        }
    }

    #[inline]
    fn count_frame(&mut self, start: &Record, end: Instant, is_attempt: bool, helps: bool) {
        let node = &mut self.nodes[start.node.index()];
        node.is_attempting = is_attempt;
        if helps {
            node.helping_frames += 1;
            node.helping_time += end.since(start.at);
        }
        self.batch.attempts += u64::from(is_attempt);
    }

    /// Whether `packet` was offered before the start.
    fn is_from_before(&self, packet: PacketId) -> bool {
        let first = self.nodes[packet.source.index()].first_offered;
        first.is_none_or(|first| packet.sequence < first)
    }

    fn count_drops(&mut self, drops: i64, flow: u32, node: NodeId, reason: DropReason) {
        self.batch.packets.dropped += drops;
        self.flows[flow as usize].0.dropped += drops;
        let node = &mut self.tally.nodes[node.index()];
        match reason {
            DropReason::QueueFull => node.queue_full += drops,
            DropReason::RetryLimit => node.retry_limit += drops,
        }
    }

    fn energy_uj(&self, node: usize) -> f64 {
        let times = self.ledger.times(NodeId(node as u32), self.now);
        self.power.energy(times).0 * 1e6
    }

    /// The mark that follows one of `length`, and the time since `mark` in microseconds.
    fn advance(&self, mark: Mark, length: u64) -> (Mark, f64) {
        let ends = (self.progress() / length + 1).saturating_mul(length);
        (
            Mark { at: self.now, ends },
            self.now.since(mark.at).as_micros(),
        )
    }

    /// The packets that have been offered, and neither delivered nor dropped.
    fn backlog(&self) -> f64 {
        let (_, settled) = self.batch.packets.delivered_of_settled();
        self.tally.offered as f64 - self.tally.deliveries.y - settled
    }

    fn close_block(&mut self) {
        let (backlog, progress) = (self.backlog(), self.progress());
        (self.blocks).close(&mut self.tally, backlog, progress, self.now);
    }

    fn close_batch(&mut self) {
        let (mark, _) = self.advance(self.batch_mark, self.layout.batch);
        let mut tally = std::mem::take(&mut self.tally);
        self.energy_before_uj = self.add_batch_to(&mut tally);
        (self.tally, self.batch, self.batch_mark) = (tally, Batch::default(), mark);
        for (_, sum, count) in &mut self.own {
            (*sum, *count) = (0.0, 0.0);
        }
    }

    /// Adds the current batch as far as it has come, and returns the energy since the start.
    fn add_batch_to(&self, tally: &mut Tally) -> f64 {
        let (batch, time_us) = (&self.batch, self.now.since(self.batch_mark.at).as_micros());
        let energy_uj: f64 = (0..self.nodes.len()).map(|node| self.energy_uj(node)).sum();
        let bits = batch.packets.bits as f64;
        tally.bits_per_us.add(bits, time_us);
        tally
            .bits_per_uj
            .add(bits, energy_uj - self.energy_before_uj);
        for (sums, part, whole) in [
            (
                &mut tally.direct_outage,
                batch.data_failures,
                batch.data_frames,
            ),
            (
                &mut tally.unanswered_requests,
                batch.unanswered_requests,
                batch.requests,
            ),
            (&mut tally.responders, batch.responders, batch.requests),
            (&mut tally.collisions, batch.collisions, batch.attempts),
        ] {
            sums.add(part as f64, whole as f64);
        }
        let (delivered, settled) = batch.packets.delivered_of_settled();
        tally.deliveries.add(delivered, settled);
        for (metric, sum, count) in &self.own {
            let per = match metric.statistic() {
                Statistic::PerSecond => time_us / 1e6,
                Statistic::Mean | Statistic::Share => *count,
            };
            tally
                .own
                .entry(metric.name().into())
                .or_default()
                .add(*sum, per);
        }
        energy_uj
    }

    fn close_section(&mut self) {
        let (mark, time_us) = self.advance(self.section_mark, self.layout.section);
        self.section_mark = mark;
        for node in 0..self.nodes.len() {
            let energy_uj = self.energy_uj(node);
            let (section, tally) = (&mut self.nodes[node], &mut self.tally.nodes[node]);
            tally.bits_per_us.add(section.bits as f64, time_us);
            tally
                .uj_per_us
                .add(energy_uj - section.energy_before_uj, time_us);
            let helping_frames = std::mem::take(&mut section.helping_frames);
            tally
                .helping_per_s
                .add(helping_frames as f64, time_us / 1e6);
            tally.helping_s += std::mem::take(&mut section.helping_time).as_secs();
            (section.bits, section.energy_before_uj) = (0, energy_uj);
        }
        for ((packets, delays), tally) in self.flows.iter_mut().zip(&mut self.tally.flows) {
            let packets = std::mem::take(packets);
            let (delivered, settled) = packets.delivered_of_settled();
            tally.bits_per_us.add(packets.bits as f64, time_us);
            tally.deliveries.add(delivered, settled);
            delays.close_section(&mut tally.delays);
        }
        self.delays.close_section(&mut self.tally.delays);
        self.blocks.close_section(&mut self.tally);
    }
}

impl Packets {
    fn delivered_of_settled(self) -> (f64, f64) {
        let delivered = self.delivered as f64;
        (delivered, delivered + self.dropped as f64)
    }
}

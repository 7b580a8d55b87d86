//! Observes one replication's records.

use coopsim_engine::Instant;
use coopsim_protocol::{Event, FrameKind, NetworkSpec, Record};
use coopsim_radio::{EnergyLedger, Fate, NodeId, PowerDraw};
use hdrhistogram::Histogram;

use super::layout::Layout;
use super::tally::{DELAY_QUANTILES, NodeTally, Tally};

const DELAY_DIGITS: u8 = 3;
const PICOS_PER_NANO: u64 = 1000;

/// Counts since the start of the current batch.
#[derive(Default)]
struct Batch {
    bits: u64,
    direct_frames: u64,
    direct_failures: u64,
    requests: u64,
    outages: u64,
    active_relays: u64,
    accesses: u64,
    collisions: u64,
    delivered: u64,
    /// Falls when a relay delivers a packet that its source gave up.
    dropped: i64,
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
}

/// Builds the [`Tally`] of one replication, from a running network or from a trace alike.
pub struct Collector {
    layout: Layout,
    power: PowerDraw,
    ledger: EnergyLedger,
    tally: Tally,
    start: Instant,
    now: Instant,
    batch: Batch,
    batch_mark: Mark,
    energy_before_uj: f64,
    section_mark: Mark,
    nodes: Vec<NodeSection>,
    delays_ns: Histogram<u64>,
    delay_sum_ps: u128,
    active_counts: Vec<u64>,
}

impl Collector {
    /// A collector that measures from `start`, when `backlog` undelivered packets already wait.
    pub fn new(spec: &NetworkSpec, layout: Layout, start: Instant, backlog: u64) -> Self {
        let nodes = spec.topology.nodes();
        let mut delays_ns = Histogram::new_with_bounds(16, 1 << 16, DELAY_DIGITS)
            .expect("the bounds and digits are valid");
        delays_ns.auto(true);
        Self {
            layout,
            power: spec.power,
            ledger: EnergyLedger::new(nodes, start),
            tally: Tally {
                replications: 1,
                offered: backlog,
                nodes: vec![NodeTally::default(); nodes],
                ..Tally::default()
            },
            start,
            now: start,
            batch: Batch::default(),
            batch_mark: Mark {
                at: start,
                ends: layout.batch,
            },
            energy_before_uj: 0.0,
            section_mark: Mark {
                at: start,
                ends: layout.section,
            },
            nodes: vec![NodeSection::default(); nodes],
            delays_ns,
            delay_sum_ps: 0,
            active_counts: vec![0; nodes],
        }
    }

    /// How far the replication has come, in the layout's unit.
    #[inline]
    pub fn progress(&self) -> u64 {
        self.layout
            .progress(self.tally.rounds, self.now.since(self.start))
    }

    /// Takes in the records of the next round, which ends at `end`.
    pub fn observe(&mut self, records: &[Record], end: Instant) {
        records.iter().for_each(|record| self.count(record));
        self.tally.rounds += 1;
        self.now = end;
        if self.progress() >= self.batch_mark.ends {
            self.close_batch();
        }
        if self.progress() >= self.section_mark.ends {
            self.close_section();
        }
    }

    /// The replication's tally.
    pub fn finish(mut self) -> Tally {
        self.close_batch();
        self.close_section();
        for (id, node) in (0..).map(NodeId).zip(&mut self.tally.nodes) {
            let times = self.ledger.times(id, self.now);
            node.transmit_s = times.transmit.as_secs();
            node.receive_s = times.receive.as_secs();
            node.idle_s = times.idle.as_secs();
        }
        let counts = (0..)
            .zip(self.active_counts)
            .filter(|(_, requests)| *requests > 0);
        Tally {
            active_counts: counts.collect(),
            ..self.tally
        }
    }

    #[inline]
    fn count(&mut self, record: &Record) {
        let batch = &mut self.batch;
        match record.event {
            Event::Frame(ref frame) => {
                self.ledger
                    .sent(record.node, record.at, frame.end, frame.sensed_by_all);
                batch.accesses += u64::from(frame.contended);
            }
            Event::Sensed { end, .. } => self.ledger.sensed(record.node, record.at, end),
            Event::Reception {
                kind: FrameKind::Data,
                addressed: true,
                fate,
                ..
            } => {
                batch.direct_frames += u64::from(fate != Fate::Collided);
                batch.direct_failures += u64::from(matches!(fate, Fate::Weak | Fate::Lost));
            }
            Event::Collision {
                kind: FrameKind::Data | FrameKind::Rts | FrameKind::Coded | FrameKind::Forward,
                ..
            } => batch.collisions += 1,
            Event::RelaysActive { count } => {
                batch.requests += 1;
                batch.outages += u64::from(count == 0);
                batch.active_relays += u64::from(count);
                self.active_counts[count as usize] += 1;
            }
            Event::Offered(_) => self.tally.offered += 1,
            Event::Delivered {
                packet,
                size,
                delay,
                after_drop,
                ..
            } => {
                batch.bits += size.bits();
                batch.delivered += 1;
                batch.dropped -= i64::from(after_drop);
                self.nodes[packet.source.index()].bits += size.bits();
                self.delay_sum_ps += u128::from(delay.as_picos());
                self.delays_ns += delay.as_picos() / PICOS_PER_NANO;
            }
            Event::Dropped { .. } => batch.dropped += 1,
            _ => {}
        }
    }

    fn energy_uj(&self, node: usize) -> f64 {
        self.power
            .energy(self.ledger.times(NodeId(node as u32), self.now))
            .0
            * 1e6
    }

    /// The mark that follows one of `length`, and the time since `mark` in microseconds.
    fn advance(&self, mark: Mark, length: u64) -> (Mark, f64) {
        let ends = (self.progress() / length + 1).saturating_mul(length);
        (
            Mark { at: self.now, ends },
            self.now.since(mark.at).as_micros(),
        )
    }

    fn close_batch(&mut self) {
        let (mark, time_us) = self.advance(self.batch_mark, self.layout.batch);
        let energy_uj: f64 = (0..self.nodes.len()).map(|node| self.energy_uj(node)).sum();
        let (batch, tally) = (std::mem::take(&mut self.batch), &mut self.tally);
        tally.bits_per_us.add(batch.bits as f64, time_us);
        tally
            .bits_per_uj
            .add(batch.bits as f64, energy_uj - self.energy_before_uj);
        tally
            .direct_outage
            .add(batch.direct_failures as f64, batch.direct_frames as f64);
        tally
            .relay_outage
            .add(batch.outages as f64, batch.requests as f64);
        tally
            .active_relays
            .add(batch.active_relays as f64, batch.requests as f64);
        tally
            .collisions
            .add(batch.collisions as f64, batch.accesses as f64);
        tally.deliveries.add(
            batch.delivered as f64,
            batch.delivered as f64 + batch.dropped as f64,
        );
        (self.batch_mark, self.energy_before_uj) = (mark, energy_uj);
    }

    fn close_section(&mut self) {
        let (mark, time_us) = self.advance(self.section_mark, self.layout.section);
        self.section_mark = mark;
        for node in 0..self.nodes.len() {
            let energy_uj = self.energy_uj(node);
            let fresh = NodeSection {
                bits: 0,
                energy_before_uj: energy_uj,
            };
            let (section, tally) = (
                std::mem::replace(&mut self.nodes[node], fresh),
                &mut self.tally.nodes[node],
            );
            tally.bits_per_us.add(section.bits as f64, time_us);
            tally
                .uj_per_us
                .add(energy_uj - section.energy_before_uj, time_us);
        }
        if self.delays_ns.is_empty() {
            return;
        }
        let (delays, tally) = (&self.delays_ns, &mut self.tally);
        let deliveries = delays.len() as f64;
        tally.delay_us.add(
            std::mem::take(&mut self.delay_sum_ps) as f64 / 1e6,
            deliveries,
        );
        for (quantile, sums) in DELAY_QUANTILES
            .into_iter()
            .zip(&mut tally.delay_quantiles_us)
        {
            sums.add(
                delays.value_at_quantile(quantile) as f64 / 1e3 * deliveries,
                deliveries,
            );
        }
        for bucket in delays.iter_recorded() {
            let delay_ns = delays.median_equivalent(bucket.value_iterated_to());
            *tally.delay_counts_ns.entry(delay_ns).or_default() += bucket.count_at_value();
        }
        self.delays_ns.reset();
    }
}

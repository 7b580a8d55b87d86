//! What every trace must obey, checked from its records alone.

use std::collections::{BTreeSet, HashMap, VecDeque};

use coopsim_engine::{Duration, Instant};
use coopsim_protocol::{Event, FrameKind, FrameRecord, PacketId, Record, Rules};
use coopsim_radio::{Fate, NodeId};

use super::{Cast, TracedRound, micros};

/// Memory stays bounded: a node's copies, and a source's deliveries, are remembered this far back.
const REMEMBERED_COPIES: usize = 64;
const REMEMBERED_DELIVERIES: usize = 4096;

/// The first record of a round that breaks an invariant.
#[derive(Debug)]
pub struct Violation {
    /// The record's position in its round.
    pub index: usize,
    /// The invariant's name.
    pub invariant: &'static str,
    /// Who did what, and when.
    pub account: String,
}

type Breach = Result<(), (&'static str, String)>;

/// When frames end. One that starts in this very instant cannot have been sensed yet.
#[derive(Clone, Copy, Default)]
struct Carrier {
    latest_start: Instant,
    until: Option<Instant>,
    until_before_latest: Option<Instant>,
}

impl Carrier {
    fn add(&mut self, start: Instant, end: Instant) {
        if start > self.latest_start {
            (self.latest_start, self.until_before_latest) = (start, self.until);
        }
        self.until = self.until.max(Some(end));
    }

    fn known_at(&self, now: Instant) -> Option<Instant> {
        if now > self.latest_start {
            self.until
        } else {
            self.until_before_latest
        }
    }
}

#[derive(Clone, Default)]
struct NodeHistory {
    carrier: Carrier,
    sending_until: Option<Instant>,
    /// By frame kind, the end of the last one that reached the node.
    heard: [Option<Instant>; FrameKind::ALL.len()],
    last_decoded: Option<Instant>,
    copies: VecDeque<PacketId>,
    /// Whether all that the node may hold has been seen.
    copies_are_known: bool,
    delivered: BTreeSet<u64>,
}

/// Follows a trace and stops at the first violation.
pub struct Invariants<'a> {
    cast: &'a Cast<'a>,
    is_builtin: bool,
    has_warmup: bool,
    next_round: u64,
    /// Whether the round before this one is missing, so that a frame's cause may be too.
    lacks_history: bool,
    now: Instant,
    common: Carrier,
    nodes: Vec<NodeHistory>,
    on_air: HashMap<u64, FrameRecord>,
}

impl<'a> Invariants<'a> {
    /// What is checked, by name.
    pub const NAMES: [&'static str; 6] = [
        "time order",
        "airtime",
        "no send on a busy medium",
        "interframe spaces",
        "relaying only what is held",
        "one intact delivery",
    ];

    /// A checker. A protocol that `is_builtin` must also answer after exactly SIFS.
    pub fn new(cast: &'a Cast<'a>, is_builtin: bool, has_warmup: bool) -> Self {
        let (now, common, nodes, on_air) = Default::default();
        Self {
            cast,
            is_builtin,
            has_warmup,
            next_round: 0,
            lacks_history: true,
            now,
            common,
            nodes,
            on_air,
        }
    }

    /// Checks the next round of the trace.
    pub fn check(&mut self, round: &TracedRound) -> Result<(), Violation> {
        let starts_afresh =
            round.backlog.is_some() || round.number != self.next_round || self.nodes.is_empty();
        self.lacks_history = starts_afresh && (round.backlog.is_none() || self.has_warmup);
        if starts_afresh {
            let unknown = NodeHistory {
                copies_are_known: !self.lacks_history,
                ..NodeHistory::default()
            };
            (self.common, self.nodes) = (Carrier::default(), vec![unknown; self.cast.names.len()]);
            self.on_air.clear();
        }
        if self.cast.spec.rules == Rules::Ideal {
            // Nothing outlasts an ideal round.
            self.lacks_history = false;
            for node in &mut self.nodes {
                node.copies.clear();
                node.copies_are_known = true;
            }
        }
        self.on_air.retain(|_, frame| frame.end >= round.start);
        (self.next_round, self.now) = (round.number.wrapping_add(1), self.now.max(round.start));
        for (index, record) in round.records.iter().enumerate() {
            self.take(record, round.end).map_err(|(invariant, deed)| {
                let account = format!(
                    "in round {}, at {} µs, {} {deed}",
                    round.number,
                    micros(record.at),
                    self.cast.name(record.node)
                );
                Violation {
                    index,
                    invariant,
                    account,
                }
            })?;
        }
        Ok(())
    }

    fn take(&mut self, &Record { at, node, event }: &Record, round_end: Instant) -> Breach {
        match event {
            Event::Frame(frame) => self.check_frame(node, at, &frame)?,
            Event::Delivered { packet, intact, .. } => {
                self.check_delivery(node, at, packet, intact)?
            }
            _ => {}
        }
        if at < self.now || at > round_end {
            let deed = format!(
                "has a record outside the {} to {} µs that were left of the round",
                micros(self.now),
                micros(round_end)
            );
            return Err((Self::NAMES[0], deed));
        }
        self.now = at;
        let history = &mut self.nodes[node.index()];
        match event {
            Event::Frame(frame) => {
                if frame.sensed_by_all {
                    &mut self.common
                } else {
                    &mut history.carrier
                }
                .add(at, frame.end);
                history.sending_until = Some(frame.end);
                self.on_air.insert(frame.id, frame);
            }
            Event::Sensed { end, .. } => history.carrier.add(at, end),
            Event::Reception {
                frame,
                kind,
                fate,
                header: true,
                ..
            } => {
                history.heard[kind as usize] = Some(at);
                if fate == Fate::Decoded && kind.has_payload() {
                    history.last_decoded = Some(at);
                    let frame = self
                        .on_air
                        .get(&frame)
                        .filter(|frame| frame.coded_with.is_none());
                    history.copies_are_known |= kind == FrameKind::Data && frame.is_some();
                    frame
                        .into_iter()
                        .for_each(|frame| history.copies.push_front(frame.packet));
                    history.copies.truncate(REMEMBERED_COPIES);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn check_frame(&self, node: NodeId, at: Instant, frame: &FrameRecord) -> Breach {
        let (spec, history) = (self.cast.spec, &self.nodes[node.index()]);
        let breach = |rule: usize, deed: String| {
            Err((
                Self::NAMES[rule],
                format!("sends {} #{} {deed}", frame.kind.name(), frame.id),
            ))
        };
        let sensed_until = self.common.known_at(at).max(history.carrier.known_at(at));
        // Under the standard rules an answer goes out after SIFS whatever the medium's state.
        let must_defer = frame.contended || spec.rules == Rules::Ideal;
        if let Some(until) = sensed_until
            .filter(|_| must_defer)
            .max(history.sending_until)
            .filter(|&until| until > at)
        {
            return breach(
                2,
                format!("while the medium is busy until {} µs", micros(until)),
            );
        }
        if let Some(gap) = sensed_until
            .map(|until| at.since(until))
            .filter(|&gap| frame.contended && gap < spec.mac.difs)
        {
            return breach(
                3,
                format!("after {} µs of silence, less than DIFS", gap.as_micros()),
            );
        }
        if self.is_builtin
            && !frame.contended
            && !self.lacks_history
            && !self.is_on_cue(history, at, frame.kind)
        {
            return breach(
                3,
                "without a backoff, and not at the fixed gap after a frame that calls for it"
                    .into(),
            );
        }
        let airtime = spec.phy.airtime(frame.size, frame.kind.bit_rate(&spec.phy));
        if at + airtime != frame.end {
            return breach(
                1,
                format!(
                    "for {} µs, though its size takes {} µs",
                    frame.end.since(at).as_micros(),
                    airtime.as_micros()
                ),
            );
        }
        let mut carried = [Some(frame.packet), frame.coded_with]
            .into_iter()
            .flatten()
            .filter(|_| frame.kind.has_payload());
        match carried.find(|packet| {
            packet.source != node && history.copies_are_known && !history.copies.contains(packet)
        }) {
            Some(packet) => breach(
                4,
                format!(
                    "with {}, which it has not decoded",
                    self.cast.packet(packet)
                ),
            ),
            None => Ok(()),
        }
    }

    /// Whether a frame sent without a backoff starts exactly when the protocol says.
    fn is_on_cue(&self, history: &NodeHistory, at: Instant, kind: FrameKind) -> bool {
        use FrameKind::{Ack, Coded, Cts, Data, Forward, Piggyback, Rfc, Rts};
        let spec = self.cast.spec;
        let follows = |cue: FrameKind, gap: Duration| {
            history.heard[cue as usize].is_some_and(|end| end + gap == at)
        };
        let sifs = spec.mac.sifs;
        match kind {
            Data => spec.rules == Rules::Ideal || follows(Cts, sifs),
            Rfc => follows(Data, sifs),
            Piggyback => history.sending_until == Some(at),
            Cts => follows(Rts, sifs),
            Ack => {
                let second_turn = sifs * 2 + spec.phy.airtime(spec.mac.ack, spec.phy.ack_rate);
                [Data, Forward, Coded]
                    .into_iter()
                    .any(|cue| follows(cue, sifs))
                    || follows(Coded, second_turn)
            }
            _ => false,
        }
    }

    fn check_delivery(
        &mut self,
        node: NodeId,
        at: Instant,
        packet: PacketId,
        intact: bool,
    ) -> Breach {
        let has_decoded = self.nodes[node.index()].last_decoded == Some(at);
        let delivered = &mut self.nodes[packet.source.index()].delivered;
        let flaw = match delivered.insert(packet.sequence) {
            false => "a second time",
            true if !intact => "with wrong bytes",
            true if self.is_builtin && !has_decoded => "without having just decoded a frame",
            true => {
                if delivered.len() > REMEMBERED_DELIVERIES {
                    delivered.pop_first();
                }
                return Ok(());
            }
        };
        Err((
            Self::NAMES[5],
            format!("delivers {} {flaw}", self.cast.packet(packet)),
        ))
    }
}

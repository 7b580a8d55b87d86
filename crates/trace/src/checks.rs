//! What every trace must obey, and what its protocol claims besides, checked from records alone.

use std::collections::HashMap;

use coopsim_network::{
    Cue, Duration, Event, FrameKind, FrameRecord, Instant, NodeId, PacketId, Record, Rules,
    TraceRules,
};
use coopsim_radio::{Decoding, Outcome};

use crate::history::{Carrier, NodeHistory};
use crate::lone_frame::LoneFrame;
use crate::names::Names;
use crate::round::TracedRound;

const TIME_ORDER: &str = "time order";
const AIRTIME: &str = "airtime";
const BUSY_MEDIUM: &str = "no send on a busy medium";
const SPACES: &str = "interframe spaces";
const HELD: &str = "relaying only what is held";
const DELIVERY: &str = "one intact delivery";
const HALF_DUPLEX: &str = "no reception while sending";

/// A node's copies are remembered this far back, beyond what its queue holds.
const REMEMBERED_COPIES: usize = 1024;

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

/// An invariant, and what a node did against it.
type Breach = (&'static str, String);

/// Follows a trace and stops at the first violation.
pub struct Checker<'a> {
    names: &'a Names<'a>,
    claims: TraceRules,
    begins_at: Instant,
    /// The replication and number of the last round.
    last_round: Option<(u64, u64)>,
    /// Every record after this is known. A rule holds if what it asks for may lie before.
    known_after: Option<Instant>,
    epoch_s: u64,
    now: Instant,
    common: Carrier,
    lone_frame: LoneFrame,
    nodes: Vec<NodeHistory>,
    on_air: HashMap<u64, (Instant, FrameRecord)>,
}

impl<'a> Checker<'a> {
    /// What is checked, by name.
    pub const INVARIANTS: [&'static str; 7] = [
        TIME_ORDER,
        AIRTIME,
        BUSY_MEDIUM,
        SPACES,
        HELD,
        DELIVERY,
        HALF_DUPLEX,
    ];

    /// A checker for a protocol with these `claims`, and a trace that `begins_at` some time.
    pub fn new(names: &'a Names<'a>, claims: TraceRules, begins_at: Instant) -> Self {
        Self {
            names,
            claims,
            begins_at,
            last_round: None,
            known_after: None,
            epoch_s: 0,
            now: Instant::ZERO,
            common: Carrier::default(),
            lone_frame: LoneFrame::new(names.network, None),
            nodes: Vec::new(),
            on_air: HashMap::new(),
        }
    }

    /// Checks the next round of the trace.
    pub fn check(&mut self, round: &TracedRound) -> Result<(), Violation> {
        let follows_on = self.last_round.is_some_and(|(replication, number)| {
            replication == round.replication && round.number.wrapping_sub(number) <= 1
        });
        if !follows_on && round.epoch_s > self.epoch_s {
            (self.epoch_s, self.now) = (round.epoch_s, Instant::ZERO);
        }
        if !follows_on || round.start > self.now {
            self.start_afresh(round);
        }
        self.last_round = Some((round.replication, round.number));
        self.on_air.retain(|_, (_, frame)| frame.end >= round.start);
        self.now = self.now.max(round.start);
        for (index, record) in round.records.iter().enumerate() {
            if let Err((invariant, deed)) = self.take(record, round.end) {
                let (time, node) = (Names::micros(record.at), self.names.node(record.node));
                return Err(Violation {
                    index,
                    invariant,
                    account: format!("in round {}, at {time} µs, {node} {deed}", round.number),
                });
            }
        }
        self.now = self.now.max(round.end);
        Ok(())
    }

    /// Forgets all, since what came just before `round` is missing or is of another replication.
    fn start_afresh(&mut self, round: &TracedRound) {
        let known_after = round.start.max(self.begins_at);
        self.known_after = (known_after > Instant::ZERO).then_some(known_after);
        self.common = Carrier::default();
        self.lone_frame = LoneFrame::new(self.names.network, self.known_after);
        self.nodes.clear();
        self.nodes
            .resize_with(self.names.network.node_count(), NodeHistory::default);
        self.on_air.clear();
    }

    fn take(&mut self, record: &Record, round_end: Instant) -> Result<(), Breach> {
        let (at, node) = (record.at, record.node);
        match record.event {
            Event::Frame(ref frame) => {
                self.check_frame(node, at, frame).map_err(|(rule, deed)| {
                    let (kind, id) = (frame.kind.name(), frame.id);
                    (rule, format!("sends {kind} #{id} {deed}"))
                })?
            }
            Event::Reception { frame, header, .. } => {
                self.check_end(frame, at)?;
                if header {
                    self.check_reception(node, frame)?;
                }
            }
            Event::Sensed { frame, end } => self.check_end(frame, end)?,
            Event::Forwarding(packet) if !self.may_hold(node, packet) => {
                let packet = self.names.packet(packet);
                return Err((HELD, format!("queues {packet}, which it has not decoded")));
            }
            Event::Delivered {
                packet,
                flow,
                intact,
                ..
            } => self.check_delivery(record, packet, flow, intact)?,
            _ => {}
        }
        if at < self.now || at > round_end {
            let (from, to) = (Names::micros(self.now), Names::micros(round_end));
            let deed =
                format!("has a record outside the {from} to {to} µs that were left of the round");
            return Err((TIME_ORDER, deed));
        }
        self.now = at;
        self.remember(record);
        Ok(())
    }

    fn remember(&mut self, record: &Record) {
        let (at, network) = (record.at, self.names.network);
        // For an 802.11 receiver, see `LoneFrame`.
        let defers_to_sensed = !matches!(network.reception.decoding, Decoding::Sinr(_));
        let history = &mut self.nodes[record.node.index()];
        match record.event {
            Event::Frame(ref frame) => {
                if frame.sensed_by_all && defers_to_sensed {
                    self.common.add(at, frame.end);
                }
                self.lone_frame.starts(at, frame);
                history.carrier.add(at, frame.end);
                (history.sent, history.garbled_at) = (Some((frame.kind, frame.end)), None);
                self.on_air.insert(frame.id, (at, (**frame).clone()));
            }
            Event::Sensed { end, .. } if defers_to_sensed => history.carrier.add(at, end),
            Event::Sensed { .. } => self.lone_frame.sensed_by(record.node),
            Event::Offered(packet) => {
                history.first_offered.get_or_insert(packet.sequence);
            }
            Event::Reception {
                frame,
                kind,
                addressed,
                outcome,
                header: true,
                ..
            } => {
                history.hear(kind, at);
                let decoded = outcome == Outcome::Decoded;
                if network.rules == Rules::Standard {
                    history.garbled_at = (!decoded).then_some(at);
                }
                if decoded && kind.has_payload() {
                    history.payload_decoded_at = Some(at);
                }
                let Some((start, frame)) = self.on_air.get(&frame) else {
                    return;
                };
                history.carrier.add(*start, at);
                // The NAV of an RTS may lapse.
                if decoded
                    && !addressed
                    && kind != FrameKind::Rts
                    && network.rules == Rules::Standard
                {
                    history.nav_until = history.nav_until.max(Some(at + frame.reserves));
                }
                for packet in carried(frame).filter(|_| decoded) {
                    history
                        .copies
                        .add(packet, REMEMBERED_COPIES + network.queue_packets);
                }
            }
            _ => {}
        }
    }

    fn check_frame(&self, node: NodeId, at: Instant, frame: &FrameRecord) -> Result<(), Breach> {
        let (network, history) = (self.names.network, &self.nodes[node.index()]);
        let sensed_until = self.common.known_at(at).max(history.carrier.known_at(at));
        // Unless the protocol claims more, an answer goes out whatever the medium's state.
        let must_defer = frame.contended || self.claims.never_sends_on_busy_medium;
        let sending_until = history.sent.map(|(_, end)| end);
        let busy_until = sensed_until.max(self.lone_frame.busy_until(node, at));
        let busy_until = busy_until.filter(|_| must_defer).max(sending_until);
        if let Some(until) = busy_until.filter(|&until| until > at) {
            let until = Names::micros(until);
            return Err((
                BUSY_MEDIUM,
                format!("while the medium is busy until {until} µs"),
            ));
        }
        if frame.contended {
            let mac = &network.mac;
            for (since, least, name) in [
                (sensed_until, mac.difs, "of silence, less than DIFS"),
                (
                    history.nav_until,
                    mac.difs,
                    "with a clear NAV, less than DIFS",
                ),
                (
                    history.garbled_at,
                    mac.eifs,
                    "since a garbled frame, less than EIFS",
                ),
            ] {
                if let Some(since) = since.filter(|&since| since + least > at) {
                    return Err((
                        SPACES,
                        format!("after {} µs {name}", at.since(since).as_micros()),
                    ));
                }
            }
        } else if !self.claims.cues.is_empty() && !self.is_on_cue(history, at, frame.kind) {
            let deed =
                "without a backoff, and not at the fixed gap after a frame that calls for it";
            return Err((SPACES, deed.into()));
        }
        let airtime = network.phy.airtime(frame.size, frame.rate);
        if frame.end <= at || frame.end.since(at) != airtime.max(Duration::from_picos(1)) {
            let (lasts, takes) = (frame.end.since(at).as_micros(), airtime.as_micros());
            return Err((
                AIRTIME,
                format!("for {lasts} µs, though its size takes {takes} µs"),
            ));
        }
        match carried(frame).find(|&packet| !self.may_hold(node, packet)) {
            Some(packet) => {
                let packet = self.names.packet(packet);
                Err((HELD, format!("with {packet}, which it has not decoded")))
            }
            None => Ok(()),
        }
    }

    /// Whether a frame sent without a backoff starts exactly when the protocol claims.
    fn is_on_cue(&self, history: &NodeHistory, at: Instant, kind: FrameKind) -> bool {
        let follows = |frame: &(FrameKind, Instant), cue: FrameKind, gap: Duration| {
            frame.0.name() == cue.name() && frame.1 + gap == at
        };
        let is_unknown = |gap: Duration| self.known_after.is_some_and(|known| at <= known + gap);
        let mut cues = self.claims.cues.iter();
        cues.any(|&(answer, cue)| match cue {
            _ if answer.name() != kind.name() => false,
            Cue::Always => true,
            Cue::Heard(cue, gap) => {
                is_unknown(gap) || history.heard.iter().any(|heard| follows(heard, cue, gap))
            }
            Cue::Sent(cue, gap) => {
                is_unknown(gap) || history.sent.is_some_and(|sent| follows(&sent, cue, gap))
            }
        })
    }

    /// Whether `node` is the source of `packet`, has decoded it, or may have done so unseen.
    fn may_hold(&self, node: NodeId, packet: PacketId) -> bool {
        let first_seen = self.nodes[packet.source.index()].first_offered;
        let is_older = first_seen.is_none_or(|first| packet.sequence < first);
        packet.source == node
            || self.nodes[node.index()].copies.may_hold(packet)
            || (is_older && self.known_after.is_some())
    }

    /// A frame ends at the same time for all.
    fn check_end(&self, frame: u64, end: Instant) -> Result<(), Breach> {
        match self.on_air.get(&frame) {
            Some((_, sent)) if sent.end != end => {
                let (here, there) = (Names::micros(end), Names::micros(sent.end));
                let deed = format!(
                    "has frame #{frame} end at {here} µs, though it is sent until {there} µs"
                );
                Err((AIRTIME, deed))
            }
            _ => Ok(()),
        }
    }

    fn check_reception(&self, node: NodeId, frame: u64) -> Result<(), Breach> {
        let (start, sent) = (self.on_air.get(&frame), self.nodes[node.index()].sent);
        match start.zip(sent) {
            Some(((start, _), (_, own_end))) if own_end > *start => Err((
                HALF_DUPLEX,
                format!("makes out frame #{frame}, during which it sent"),
            )),
            _ => Ok(()),
        }
    }

    fn check_delivery(
        &mut self,
        record: &Record,
        packet: PacketId,
        flow: u32,
        intact: bool,
    ) -> Result<(), Breach> {
        let is_just_decoded = self.nodes[record.node.index()].payload_decoded_at == Some(record.at);
        let flaw = if !self.nodes[packet.source.index()].deliver(packet.sequence) {
            "a second time"
        } else if !intact {
            "with wrong bytes"
        } else if self.names.network.flows[flow as usize].to != record.node {
            "though it is not its destination"
        } else if !self.may_hold(record.node, packet) {
            "without having decoded it"
        } else if self.claims.delivers_on_reception && !is_just_decoded {
            "without having just decoded a frame"
        } else {
            return Ok(());
        };
        let packet = self.names.packet(packet);
        Err((DELIVERY, format!("delivers {packet} {flaw}")))
    }
}

/// The packets whose payloads are in `frame`.
fn carried(frame: &FrameRecord) -> impl Iterator<Item = PacketId> {
    let named = [Some(frame.packet), frame.coded_with].into_iter().flatten();
    named.filter(|packet| frame.kind.has_payload() && packet.sequence > 0)
}

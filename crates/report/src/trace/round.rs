//! One round of a trace.

use std::rc::Rc;

use coopsim_engine::{Duration, Instant};
use coopsim_protocol::{Event, FrameKind, FrameRecord, Record, Round};
use coopsim_radio::{Fate, NodeId};

/// A round's records on the clock of the whole run.
#[derive(Clone, Debug, Default)]
pub struct TracedRound {
    /// Counts the run's measured rounds from 1.
    pub number: u64,
    /// The replication that it belongs to.
    pub replication: u64,
    /// In a replication's first round: the undelivered packets that its warm-up left.
    pub backlog: Option<u64>,
    /// When it begins.
    pub start: Instant,
    /// When the next begins.
    pub end: Instant,
    /// What happened.
    pub records: Vec<Record>,
    /// How it went, judged before any records were left out.
    pub outcomes: Vec<RoundOutcome>,
    payloads: Vec<(u64, Rc<Vec<u8>>)>,
}

/// Something that can be said of a round. Several may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoundOutcome {
    /// A data frame was decoded by its addressee.
    Direct,
    /// A relay's frame delivered a packet.
    Relayed,
    /// A request found no active relay.
    Outage,
    /// Frames collided.
    Collision,
    /// A node waited in vain.
    Timeout,
    /// A packet was given up.
    Drop,
}

impl RoundOutcome {
    /// Every outcome.
    pub const ALL: [Self; 6] = [
        Self::Direct,
        Self::Relayed,
        Self::Outage,
        Self::Collision,
        Self::Timeout,
        Self::Drop,
    ];

    /// The name on the command line and in traces.
    pub fn name(self) -> &'static str {
        [
            "direct",
            "relayed",
            "outage",
            "collision",
            "timeout",
            "drop",
        ][self as usize]
    }
}

impl TracedRound {
    /// Takes over `round`, whose replication's clock is `offset` behind the run's.
    pub fn fill(&mut self, round: &Round<'_>, offset: Duration) {
        (self.start, self.end) = (round.start + offset, round.end + offset);
        self.records.clear();
        self.records.extend_from_slice(round.records);
        for record in &mut self.records {
            record.at = record.at + offset;
            if let Event::Frame(FrameRecord { end: time, .. })
            | Event::Sensed { end: time, .. }
            | Event::Countdown { since: time, .. } = &mut record.event
            {
                *time = *time + offset;
            }
        }
        self.payloads.clear();
        self.payloads.extend_from_slice(round.payloads);
        self.judge();
    }

    fn judge(&mut self) {
        let mut holds = [false; RoundOutcome::ALL.len()];
        let mut last_decoded = None;
        for record in &self.records {
            let outcome = match record.event {
                Event::Reception {
                    kind: FrameKind::Data,
                    addressed: true,
                    fate: Fate::Decoded,
                    ..
                } => RoundOutcome::Direct,
                Event::Reception { kind, .. } => {
                    last_decoded = Some((record.at, kind));
                    continue;
                }
                Event::Delivered { .. } if matches!(last_decoded, Some((at, FrameKind::Coded | FrameKind::Forward)) if at == record.at) => {
                    RoundOutcome::Relayed
                }
                Event::RelaysActive { count: 0 } => RoundOutcome::Outage,
                Event::Collision { .. } => RoundOutcome::Collision,
                Event::Timeout => RoundOutcome::Timeout,
                Event::Dropped { .. } => RoundOutcome::Drop,
                _ => continue,
            };
            holds[outcome as usize] = true;
        }
        self.outcomes.clear();
        self.outcomes.extend(
            RoundOutcome::ALL
                .into_iter()
                .filter(|outcome| holds[*outcome as usize]),
        );
    }

    /// Keeps what happened at `nodes`, and the frames that reached them.
    pub fn keep_nodes(&mut self, nodes: &[NodeId]) {
        let heard = |record: &Record| match record.event {
            Event::Reception { frame, .. } if nodes.contains(&record.node) => Some(frame),
            _ => None,
        };
        let heard: Vec<u64> = self.records.iter().filter_map(heard).collect();
        self.records.retain(|record| match record.event {
            _ if nodes.contains(&record.node) => true,
            Event::Frame(FrameRecord { id, .. }) | Event::Collision { frame: id, .. } => {
                heard.contains(&id)
            }
            _ => false,
        });
    }

    pub(super) fn frames(&self) -> impl Iterator<Item = (&Record, &FrameRecord)> {
        self.records
            .iter()
            .filter_map(|record| match &record.event {
                Event::Frame(frame) => Some((record, frame)),
                _ => None,
            })
    }

    pub(super) fn payload(&self, frame: u64) -> &[u8] {
        let found = self.payloads.binary_search_by_key(&frame, |(id, _)| *id);
        found.map_or(&[], |index| &self.payloads[index].1)
    }

    pub(super) fn outcome_names(&self) -> Vec<&'static str> {
        self.outcomes.iter().map(|outcome| outcome.name()).collect()
    }

    /// `Round 3: relayed, collision`.
    pub(super) fn title(&self) -> String {
        let separator = if self.outcomes.is_empty() { "" } else { ": " };
        format!(
            "Round {}{separator}{}",
            self.number,
            self.outcome_names().join(", ")
        )
    }
}

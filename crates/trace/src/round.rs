//! One round of a trace.

use coopsim_network::{Duration, Event, FrameKind, FrameRecord, Instant, NodeId, Record, Round};
use coopsim_radio::Outcome;

/// A round's records on the clock of the trace, which runs on from one replication to the next.
#[derive(Clone, Debug, Default)]
pub struct TracedRound {
    /// Counts the run's measured rounds from 1; 0 in a warm-up.
    pub number: u64,
    /// The replication that it belongs to.
    pub replication: u64,
    /// The seconds by which that clock has been set back, so that it lasts for a run of years.
    pub epoch_s: u64,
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
}

/// Something that can be said of a round. Several may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoundOutcome {
    /// A data frame was decoded by its addressee.
    Direct,
    /// A packet was delivered from a frame that its source did not send.
    Relayed,
    /// A request found no one to answer it.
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
    /// Takes over `round`, whose replication's clock is `offset` behind the trace's.
    pub fn fill(&mut self, round: &Round<'_>, offset: Duration) {
        (self.start, self.end) = (round.start + offset, round.end + offset);
        self.records.clear();
        self.records.extend_from_slice(round.records);
        for record in &mut self.records {
            record.at = record.at + offset;
            let time = match &mut record.event {
                Event::Frame(frame) => &mut frame.end,
                Event::Sensed { end, .. } | Event::Nav { until: end } => end,
                Event::Countdown { since, .. } => since,
                _ => continue,
            };
            *time = *time + offset;
        }
        self.judge();
    }

    fn judge(&mut self) {
        let mut holds = [false; RoundOutcome::ALL.len()];
        let mut last_sender = None;
        for record in &self.records {
            let outcome = match record.event {
                Event::Reception {
                    kind,
                    from,
                    addressed,
                    outcome: Outcome::Decoded,
                    ..
                } => {
                    last_sender = from;
                    if !addressed || kind != FrameKind::Data {
                        continue;
                    }
                    RoundOutcome::Direct
                }
                Event::Delivered { packet, .. }
                    if last_sender.is_some_and(|sender| sender != packet.source) =>
                {
                    RoundOutcome::Relayed
                }
                Event::Request { responders: 0 } => RoundOutcome::Outage,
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
            Event::Frame(ref frame) => heard.contains(&frame.id),
            Event::Collision { frame, .. } => heard.contains(&frame),
            _ => false,
        });
    }

    /// Keeps what happened from `from` to `to`, and the frames, NAVs and countdowns that reach into it.
    pub fn keep_window(&mut self, from: Instant, to: Instant) {
        self.records.retain(|record| match record.event {
            Event::Countdown { since, .. } => since <= to && record.at >= from,
            _ if record.at > to => false,
            Event::Frame(ref frame) => frame.end >= from,
            Event::Sensed { end, .. } | Event::Nav { until: end } => end >= from,
            _ => record.at >= from,
        });
    }

    /// Its frames, each with the record that holds it.
    pub fn frames(&self) -> impl Iterator<Item = (&Record, &FrameRecord)> {
        self.records
            .iter()
            .filter_map(|record| match &record.event {
                Event::Frame(frame) => Some((record, &**frame)),
                _ => None,
            })
    }

    /// The names of its outcomes.
    pub fn outcome_names(&self) -> Vec<&'static str> {
        self.outcomes.iter().map(|outcome| outcome.name()).collect()
    }

    /// `Round 3: relayed, collision`.
    pub fn title(&self) -> String {
        let separator = if self.outcomes.is_empty() { "" } else { ": " };
        let outcomes = self.outcome_names().join(", ");
        match self.number {
            0 => format!("Warm-up{separator}{outcomes}"),
            number => format!("Round {number}{separator}{outcomes}"),
        }
    }
}

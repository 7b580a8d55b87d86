//! The lines of a JSONL trace, and how records turn into them and back.

use coopsim_engine::{Duration, Instant};
use coopsim_protocol::{
    CountdownEnd, DropReason, Event, FrameKind, FrameRecord, PacketId, Record, Signal,
};
use coopsim_radio::{Bytes, Decibels, Fate, NodeId};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Cast;

pub(super) const FORMAT: &str = "coopsim-trace";
pub(super) const VERSION: u32 = 1;

const FATES: [(Fate, &str); 4] = [
    (Fate::Decoded, "decoded"),
    (Fate::Weak, "weak"),
    (Fate::Collided, "collided"),
    (Fate::Lost, "lost"),
];
const COUNTDOWN_ENDS: [(CountdownEnd, &str); 3] = [
    (CountdownEnd::Frozen, "frozen"),
    (CountdownEnd::Expired, "expired"),
    (CountdownEnd::Withdrawn, "withdrawn"),
];
const DROP_REASONS: [(DropReason, &str); 2] = [
    (DropReason::QueueFull, "queue_full"),
    (DropReason::RetryLimit, "retry_limit"),
];

/// The first line of a trace.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    r#type: String,
    pub(super) format: String,
    pub(super) version: u32,
    coopsim_version: String,
    /// Whether the trace holds the first rounds of the run without a gap.
    pub all_rounds: bool,
    /// Whether it holds the records of all nodes.
    pub all_nodes: bool,
    /// The traced point, as a scenario with its defaults filled in.
    pub scenario: Value,
}

impl Header {
    /// The header that this release writes.
    pub fn new(scenario: Value, all_rounds: bool, all_nodes: bool) -> Self {
        let coopsim_version = env!("CARGO_PKG_VERSION").into();
        Self {
            r#type: "header".into(),
            format: FORMAT.into(),
            version: VERSION,
            coopsim_version,
            all_rounds,
            all_nodes,
            scenario,
        }
    }
}

/// Declares the columns of a trace. Each line has some of them, so that a trace loads as one table.
macro_rules! columns {
    ($($name:ident: $type:ty,)*) => {
        #[derive(Default, Serialize, Deserialize)]
        pub(super) struct Line<'a> {
            pub(super) r#type: &'a str,
            $(#[serde(default, skip_serializing_if = "Option::is_none")] pub(super) $name: Option<$type>,)*
        }
    };
}

columns! {
    round: u64, time_ps: u64, end_ps: u64, node: &'a str,
    replication: u64, backlog: u64, outcomes: Vec<&'a str>,
    frame: u64, kind: &'a str, to: &'a str, bytes: u32,
    source: &'a str, sequence: u64, coded_source: &'a str, coded_sequence: u64,
    reserves_ps: u64, followed: bool, retry: bool, contended: bool, sensed_by_all: bool,
    addressed: bool, fate: &'a str, header: bool, snr_db: f64, threshold_db: f64,
    active_relays: u32, slots: u32, window_slots: u32, since_ps: u64, left_slots: u32,
    reason: &'a str, signal: &'a str, delay_ps: u64, after_drop: bool, intact: bool,
    rounds: u64, records: u64,
}

/// Reads a column that the line's type requires.
macro_rules! need {
    ($line:tt.$column:ident) => {
        $line
            .$column
            .ok_or(concat!("it lacks `", stringify!($column), "`"))?
    };
}
pub(super) use need;

pub(super) fn picos(at: Instant) -> Option<u64> {
    Some(at.elapsed().as_picos())
}

pub(super) fn instant(picos: u64) -> Instant {
    Instant::ZERO + Duration::from_picos(picos)
}

fn word<T: PartialEq>(table: &[(T, &'static str)], value: T) -> Option<&'static str> {
    table
        .iter()
        .find(|entry| entry.0 == value)
        .map(|entry| entry.1)
}

fn meaning<T>(table: impl IntoIterator<Item = (T, &'static str)>, word: &str) -> Result<T, String> {
    let found = table.into_iter().find(|entry| entry.1 == word);
    found
        .map(|entry| entry.0)
        .ok_or_else(|| format!("{word:?} is not a word of this format"))
}

impl<'a> Line<'a> {
    pub(super) fn of(record: &Record, round: u64, cast: &'a Cast<'_>) -> Self {
        let typed = |r#type| Self {
            r#type,
            round: Some(round),
            time_ps: picos(record.at),
            node: Some(cast.name(record.node)),
            ..Self::default()
        };
        let about = |r#type, id: PacketId| Self {
            source: Some(cast.name(id.source)),
            sequence: Some(id.sequence),
            ..typed(r#type)
        };
        match record.event {
            Event::Frame(frame) => Self {
                frame: Some(frame.id),
                kind: Some(frame.kind.name()),
                to: frame.to.map(|node| cast.name(node)),
                end_ps: picos(frame.end),
                bytes: Some(frame.size.0),
                coded_source: frame.coded_with.map(|id| cast.name(id.source)),
                coded_sequence: frame.coded_with.map(|id| id.sequence),
                reserves_ps: Some(frame.reserves.as_picos()),
                followed: Some(frame.followed),
                retry: Some(frame.retry),
                contended: Some(frame.contended),
                sensed_by_all: Some(frame.sensed_by_all),
                ..about("frame", frame.packet)
            },
            Event::Sensed { frame, end } => Self {
                frame: Some(frame),
                end_ps: picos(end),
                ..typed("sensed")
            },
            Event::Reception {
                frame,
                kind,
                addressed,
                fate,
                header,
                snr,
                threshold,
            } => Self {
                frame: Some(frame),
                kind: Some(kind.name()),
                addressed: Some(addressed),
                fate: word(&FATES, fate),
                header: Some(header),
                snr_db: Some(snr.0).filter(|snr| snr.is_finite()),
                threshold_db: threshold.map(|threshold| threshold.0),
                ..typed("reception")
            },
            Event::Collision { frame, kind } => Self {
                frame: Some(frame),
                kind: Some(kind.name()),
                ..typed("collision")
            },
            Event::RelaysActive { count } => Self {
                active_relays: Some(count),
                ..typed("request")
            },
            Event::BackoffDrawn { slots, window } => Self {
                slots: Some(slots),
                window_slots: Some(window),
                ..typed("backoff")
            },
            Event::Countdown {
                since,
                counted,
                left,
                end,
            } => Self {
                since_ps: picos(since),
                slots: Some(counted),
                left_slots: Some(left),
                reason: word(&COUNTDOWN_ENDS, end),
                ..typed("countdown")
            },
            Event::Timeout => typed("timeout"),
            Event::Signal(signal) => Self {
                signal: Some(signal.name()),
                ..typed("signal")
            },
            Event::Offered(packet) => about("offered", packet),
            Event::Delivered {
                packet,
                size,
                delay,
                after_drop,
                intact,
            } => Self {
                bytes: Some(size.0),
                delay_ps: Some(delay.as_picos()),
                after_drop: Some(after_drop),
                intact: Some(intact),
                ..about("delivered", packet)
            },
            Event::Dropped { packet, reason } => Self {
                reason: word(&DROP_REASONS, reason),
                ..about("dropped", packet)
            },
        }
    }

    /// The record on this line, or what is wrong with it.
    pub(super) fn record(&self, cast: &Cast<'_>) -> Result<Record, String> {
        let node = |name: &str| -> Result<NodeId, String> {
            cast.family
                .node_named(name, cast.names.len())
                .ok_or_else(|| format!("the scenario has no node {name:?}"))
        };
        let kind = || {
            meaning(
                FrameKind::ALL.iter().map(|kind| (*kind, kind.name())),
                need!(self.kind),
            )
        };
        let packet = || {
            Ok::<_, String>(PacketId {
                source: node(need!(self.source))?,
                sequence: need!(self.sequence),
            })
        };
        let event = match self.r#type {
            "frame" => Event::Frame(FrameRecord {
                id: need!(self.frame),
                kind: kind()?,
                to: self.to.map(node).transpose()?,
                end: instant(need!(self.end_ps)),
                size: Bytes(need!(self.bytes)),
                packet: packet()?,
                coded_with: match self.coded_source {
                    Some(source) => Some(PacketId {
                        source: node(source)?,
                        sequence: need!(self.coded_sequence),
                    }),
                    None => None,
                },
                reserves: Duration::from_picos(need!(self.reserves_ps)),
                followed: need!(self.followed),
                retry: need!(self.retry),
                contended: need!(self.contended),
                sensed_by_all: need!(self.sensed_by_all),
            }),
            "sensed" => Event::Sensed {
                frame: need!(self.frame),
                end: instant(need!(self.end_ps)),
            },
            "reception" => Event::Reception {
                frame: need!(self.frame),
                kind: kind()?,
                addressed: need!(self.addressed),
                fate: meaning(FATES, need!(self.fate))?,
                header: need!(self.header),
                snr: Decibels(self.snr_db.unwrap_or(f64::NEG_INFINITY)),
                threshold: self.threshold_db.map(Decibels),
            },
            "collision" => Event::Collision {
                frame: need!(self.frame),
                kind: kind()?,
            },
            "request" => match need!(self.active_relays) {
                count if count as usize + 2 <= cast.names.len() => Event::RelaysActive { count },
                count => return Err(format!("the scenario does not have {count} relays")),
            },
            "backoff" => Event::BackoffDrawn {
                slots: need!(self.slots),
                window: need!(self.window_slots),
            },
            "countdown" => Event::Countdown {
                since: instant(need!(self.since_ps)),
                counted: need!(self.slots),
                left: need!(self.left_slots),
                end: meaning(COUNTDOWN_ENDS, need!(self.reason))?,
            },
            "timeout" => Event::Timeout,
            "signal" => Event::Signal(meaning(
                Signal::ALL.iter().map(|signal| (*signal, signal.name())),
                need!(self.signal),
            )?),
            "offered" => Event::Offered(packet()?),
            "delivered" => Event::Delivered {
                packet: packet()?,
                size: Bytes(need!(self.bytes)),
                delay: Duration::from_picos(need!(self.delay_ps)),
                after_drop: need!(self.after_drop),
                intact: need!(self.intact),
            },
            "dropped" => Event::Dropped {
                packet: packet()?,
                reason: meaning(DROP_REASONS, need!(self.reason))?,
            },
            other => return Err(format!("{other:?} is not a type of record")),
        };
        Ok(Record {
            at: instant(need!(self.time_ps)),
            node: node(need!(self.node))?,
            event,
        })
    }
}

//! The lines of a JSONL trace, and how records turn into them and back.

use std::borrow::Cow;
use std::rc::Rc;

use coopsim_network::{
    Bytes, CountdownEnd, Decibels, DropReason, Duration, Event, FrameKind, FrameRecord, Instant,
    Interference, MegabitsPerSecond, Metric, NodeId, PacketId, Record, Signal,
};
use coopsim_radio::Outcome;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::names::Names;

type Text<'a> = Cow<'a, str>;

pub(crate) const FORMAT: &str = "coopsim-trace";
pub(crate) const VERSION: u32 = 1;

const OUTCOMES: [(Outcome, &str); 4] = [
    (Outcome::Decoded, "decoded"),
    (Outcome::Weak, "weak"),
    (Outcome::Collided, "collided"),
    (Outcome::Lost, "lost"),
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
    pub(crate) format: String,
    pub(crate) version: u32,
    coopsim_version: String,
    /// Whether the trace holds the first rounds of the run without a gap.
    pub all_rounds: bool,
    /// Whether it holds the records of all nodes.
    pub all_nodes: bool,
    /// Of a window of time: when it begins and ends.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    window_ps: Option<[u64; 2]>,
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
            window_ps: None,
            scenario,
        }
    }

    /// Says that the trace holds only the time from `from` to `to`.
    pub fn set_window(&mut self, from: Instant, to: Instant) {
        self.window_ps = Some([from, to].map(|at| at.elapsed().as_picos()));
    }

    /// The trace leaves out what happened before this.
    pub fn begins_at(&self) -> Instant {
        instant(self.window_ps.map_or(0, |[from, _]| from))
    }
}

/// Declares the columns of a trace. Each line has some of them, so that a trace loads as one table.
macro_rules! columns {
    ($($name:ident: $type:ty,)*) => {
        #[derive(Default, Serialize, Deserialize)]
        pub(crate) struct Line<'a> {
            pub(crate) r#type: &'a str,
            $(#[serde(default, skip_serializing_if = "Option::is_none")] pub(crate) $name: Option<$type>,)*
        }
    };
}

columns! {
    round: u64, time_ps: u64, end_ps: u64, node: Text<'a>,
    replication: u64, epoch_s: u64, backlog: u64, outcomes: Vec<&'a str>,
    frame: u64, kind: &'a str, has_payload: bool, from: Text<'a>, to: Text<'a>, bytes: u32,
    rate_mbps: f64, source: Text<'a>, sequence: u64, coded_source: Text<'a>, coded_sequence: u64,
    reserves_ps: u64, followed: bool, retry: bool, contended: bool, begins_exchange: bool,
    helps: bool, sensed_by_all: bool, fields: Value,
    addressed: bool, fate: &'a str, header: bool, snr_db: f64, threshold_db: f64, sinr_db: f64,
    interferers: Vec<Text<'a>>,
    active_relays: u32, slots: u32, window_slots: u32, since_ps: u64, left_slots: u32,
    reason: &'a str, signal: &'a str, flow: u32, delay_ps: u64, after_drop: bool,
    dropped_by: Text<'a>, intact: bool, metric: &'a str, value: f64, text: Text<'a>,
    rounds: u64, records: u64,
}

/// Reads a column that the line's type requires.
macro_rules! need {
    ($line:tt.$column:ident) => {
        $line
            .$column
            .clone()
            .ok_or(concat!("it lacks `", stringify!($column), "`"))?
    };
}
pub(crate) use need;

pub(crate) fn picos(at: Instant) -> Option<u64> {
    Some(at.elapsed().as_picos())
}

pub(crate) fn instant(picos: u64) -> Instant {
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
    pub(crate) fn of(record: &'a Record, round: u64, names: &Names<'a>) -> Self {
        let name = |node| Cow::Borrowed(names.node(node));
        let typed = |r#type| Self {
            r#type,
            round: Some(round),
            time_ps: picos(record.at),
            node: Some(name(record.node)),
            ..Self::default()
        };
        let about = |r#type, id: PacketId| Self {
            source: (id.sequence > 0).then(|| name(id.source)),
            sequence: (id.sequence > 0).then_some(id.sequence),
            ..typed(r#type)
        };
        // The kinds of a protocol's own are not known to a reader.
        let has_payload =
            |kind: FrameKind| matches!(kind, FrameKind::Own(_)).then(|| kind.has_payload());
        match record.event {
            Event::Frame(ref frame) => Self {
                frame: Some(frame.id),
                kind: Some(frame.kind.name()),
                has_payload: has_payload(frame.kind),
                to: frame.to.map(name),
                end_ps: picos(frame.end),
                bytes: Some(frame.size.0),
                rate_mbps: Some(frame.rate.0),
                coded_source: frame.coded_with.map(|id| name(id.source)),
                coded_sequence: frame.coded_with.map(|id| id.sequence),
                reserves_ps: Some(frame.reserves.as_picos()),
                followed: Some(frame.followed),
                retry: Some(frame.retry),
                contended: Some(frame.contended),
                begins_exchange: Some(frame.begins_exchange),
                helps: frame.helps.then_some(true),
                sensed_by_all: Some(frame.sensed_by_all),
                fields: frame.whole.as_ref().and_then(|whole| names.fields(whole)),
                ..about("frame", frame.packet)
            },
            Event::Sent { .. } => unreachable!("a trace is made of detailed records"),
            Event::Sensed { frame, end } => Self {
                frame: Some(frame),
                end_ps: picos(end),
                ..typed("sensed")
            },
            Event::Reception {
                frame,
                kind,
                from,
                addressed,
                outcome,
                header,
                snr,
                threshold,
                ref interference,
            } => Self {
                frame: Some(frame),
                kind: Some(kind.name()),
                has_payload: has_payload(kind),
                from: from.map(name),
                addressed: Some(addressed),
                fate: word(&OUTCOMES, outcome),
                header: Some(header),
                snr_db: Some(snr.0).filter(|snr| snr.is_finite()),
                threshold_db: threshold.map(|threshold| threshold.0),
                sinr_db: interference.as_ref().map(|against| against.sinr.0),
                interferers: (interference.as_ref())
                    .map(|against| against.senders.iter().copied().map(name).collect()),
                ..typed("reception")
            },
            Event::Collision { frame, kind } => Self {
                frame: Some(frame),
                kind: Some(kind.name()),
                has_payload: has_payload(kind),
                ..typed("collision")
            },
            Event::Request { responders } => Self {
                active_relays: Some(responders),
                ..typed("request")
            },
            Event::Observed { metric, value } => Self {
                metric: Some(metric.name()),
                value: Some(value),
                ..typed("observed")
            },
            Event::Note(ref text) => Self {
                text: Some(Cow::Borrowed(text)),
                ..typed("note")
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
            Event::Nav { until } => Self {
                end_ps: picos(until),
                ..typed("nav")
            },
            Event::Timeout => typed("timeout"),
            Event::Signal(signal) => Self {
                signal: Some(signal.name()),
                ..typed("signal")
            },
            Event::Offered(packet) => about("offered", packet),
            Event::Forwarding(packet) => about("forwarding", packet),
            Event::Delivered {
                packet,
                flow,
                size,
                delay,
                after_drop,
                intact,
                ..
            } => Self {
                flow: Some(flow),
                bytes: Some(size.0),
                delay_ps: Some(delay.as_picos()),
                after_drop: Some(after_drop.is_some()),
                dropped_by: after_drop.map(|(node, _)| name(node)),
                reason: after_drop.and_then(|(_, reason)| word(&DROP_REASONS, reason)),
                intact: Some(intact),
                ..about("delivered", packet)
            },
            Event::Dropped {
                packet,
                flow,
                reason,
            } => Self {
                flow: Some(flow),
                reason: word(&DROP_REASONS, reason),
                ..about("dropped", packet)
            },
        }
    }

    /// The record on this line, or what is wrong with it. A column that the first release did not
    /// write takes the one value that it could have had there.
    pub(crate) fn record(&self, names: &Names<'_>) -> Result<Record, String> {
        let node = |name: &Text<'_>| names.id(name);
        let event = match self.r#type {
            "frame" => Event::Frame(Box::new(self.frame_record(names)?)),
            "sensed" => Event::Sensed {
                frame: need!(self.frame),
                end: instant(need!(self.end_ps)),
            },
            "reception" => Event::Reception {
                frame: need!(self.frame),
                kind: self.frame_kind()?,
                from: self.from.as_ref().map(node).transpose()?,
                addressed: need!(self.addressed),
                outcome: meaning(OUTCOMES, need!(self.fate))?,
                header: need!(self.header),
                snr: Decibels(self.snr_db.unwrap_or(f64::NEG_INFINITY)),
                threshold: self.threshold_db.map(Decibels),
                interference: match self.sinr_db {
                    None => None,
                    Some(sinr) => {
                        let senders = self.interferers.iter().flatten().map(node);
                        Some(Rc::new(Interference {
                            sinr: Decibels(sinr),
                            senders: senders.collect::<Result<_, _>>()?,
                        }))
                    }
                },
            },
            "collision" => Event::Collision {
                frame: need!(self.frame),
                kind: self.frame_kind()?,
            },
            "request" => match need!(self.active_relays) {
                responders if responders as usize + 2 <= names.network.node_count() => {
                    Event::Request { responders }
                }
                responders => {
                    return Err(format!("the scenario does not have {responders} relays"));
                }
            },
            "observed" => {
                let own = names.network.metrics.iter();
                let own = own.map(|metric: &Metric| (*metric, metric.name()));
                Event::Observed {
                    metric: meaning(own, need!(self.metric))?,
                    value: need!(self.value),
                }
            }
            "note" => Event::Note(need!(self.text).into()),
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
            "nav" => Event::Nav {
                until: instant(need!(self.end_ps)),
            },
            "timeout" => Event::Timeout,
            "signal" => Event::Signal(meaning(
                Signal::ALL.iter().map(|signal| (*signal, signal.name())),
                need!(self.signal),
            )?),
            "offered" => Event::Offered(self.packet(names)?),
            "forwarding" => Event::Forwarding(self.packet(names)?),
            "delivered" => Event::Delivered {
                packet: self.packet(names)?,
                flow: self.flow_index(names)?,
                size: Bytes(need!(self.bytes)),
                delay: Duration::from_picos(need!(self.delay_ps)),
                after_drop: match (need!(self.after_drop), &self.dropped_by) {
                    (false, _) => None,
                    (true, None) => Some((self.packet(names)?.source, DropReason::RetryLimit)),
                    (true, Some(by)) => {
                        Some((node(by)?, meaning(DROP_REASONS, need!(self.reason))?))
                    }
                },
                is_repeat: false,
                intact: need!(self.intact),
            },
            "dropped" => Event::Dropped {
                packet: self.packet(names)?,
                flow: self.flow_index(names)?,
                reason: meaning(DROP_REASONS, need!(self.reason))?,
            },
            other => return Err(format!("{other:?} is not a type of record")),
        };
        Ok(Record {
            at: instant(need!(self.time_ps)),
            node: node(&need!(self.node))?,
            event,
        })
    }

    fn frame_record(&self, names: &Names<'_>) -> Result<FrameRecord, String> {
        let (kind, network) = (self.frame_kind()?, names.network);
        let usual_rate = || network.rate_of(kind, network.phy.data_rate);
        let packet_of = |source: NodeId, sequence| PacketId { source, sequence };
        Ok(FrameRecord {
            id: need!(self.frame),
            kind,
            to: self.to.as_ref().map(|to| names.id(to)).transpose()?,
            end: instant(need!(self.end_ps)),
            size: Bytes(need!(self.bytes)),
            rate: self.rate_mbps.map_or_else(usual_rate, MegabitsPerSecond),
            packet: match self.source {
                Some(_) => self.packet(names)?,
                None => packet_of(names.id(&need!(self.node))?, 0),
            },
            coded_with: match &self.coded_source {
                Some(source) => Some(packet_of(names.id(source)?, need!(self.coded_sequence))),
                None => None,
            },
            reserves: Duration::from_picos(need!(self.reserves_ps)),
            followed: need!(self.followed),
            retry: need!(self.retry),
            contended: need!(self.contended),
            begins_exchange: self.begins_exchange.unwrap_or(false),
            helps: self.helps.unwrap_or(false),
            sensed_by_all: need!(self.sensed_by_all),
            whole: None,
        })
    }

    fn frame_kind(&self) -> Result<FrameKind, String> {
        let name = need!(self.kind);
        let kind = FrameKind::named(name, self.has_payload.unwrap_or(false));
        kind.filter(|kind| FrameKind::ALL.contains(kind) || self.has_payload.is_some())
            .ok_or_else(|| format!("{name:?} is not a kind of frame"))
    }

    fn packet(&self, names: &Names<'_>) -> Result<PacketId, String> {
        Ok(PacketId {
            source: names.id(&need!(self.source))?,
            sequence: need!(self.sequence),
        })
    }

    fn flow_index(&self, names: &Names<'_>) -> Result<u32, String> {
        let (source, flows) = (self.packet(names)?.source, &names.network.flows);
        let only = || flows.iter().position(|flow| flow.from == source);
        let index = self.flow.map(|flow| flow as usize).or_else(only);
        let index = index.filter(|&index| flows.get(index).is_some_and(|flow| flow.from == source));
        index
            .map(|index| index as u32)
            .ok_or_else(|| "the scenario has no such flow".into())
    }
}

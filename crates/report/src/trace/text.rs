//! A trace in words.

use std::io::{self, Write};

use coopsim_protocol::{CountdownEnd, DropReason, Event, FrameKind, FrameRecord, Record, Signal};
use coopsim_radio::{Decibels, Fate};

use super::{Cast, Sink, TracedRound, micros};
use crate::words::counted;

/// Above this SNR a link is one that the model takes as perfect.
const PERFECT_DB: f64 = 100.0;

/// Writes one aligned line per record.
pub struct TextSink<'a, W> {
    cast: &'a Cast<'a>,
    out: W,
}

impl<'a, W: Write> TextSink<'a, W> {
    /// Starts the trace.
    pub fn new(cast: &'a Cast<'a>, mut out: W) -> io::Result<Self> {
        writeln!(out, "{}", cast.title)?;
        Ok(Self { cast, out })
    }
}

impl<W: Write> Sink for TextSink<'_, W> {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        writeln!(
            self.out,
            "\n{}  ({} to {} µs)",
            round.title(),
            micros(round.start),
            micros(round.end)
        )?;
        self.out
            .write_all(lines(self.cast, round, round.records.iter()).as_bytes())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Some `records` of `round`, under a heading.
pub(super) fn lines<'a>(
    cast: &Cast<'_>,
    round: &TracedRound,
    records: impl Iterator<Item = &'a Record>,
) -> String {
    let time_width = micros(round.end).len().max(9);
    let node_width = cast.names.last().map_or(0, String::len).max(4);
    let line = |time: &str, node: &str, event: &str| {
        format!("{time:>time_width$}  {node:node_width$}  {event}\n")
    };
    let described = records.filter_map(|record| {
        Some(line(
            &micros(record.at),
            cast.name(record.node),
            &describe(cast, record)?,
        ))
    });
    [line("time_us", "node", "event")]
        .into_iter()
        .chain(described)
        .collect()
}

/// Frames stand at the margin, and what they cause is set in.
fn describe(cast: &Cast<'_>, record: &Record) -> Option<String> {
    let slots = |count: u32| counted(count.into(), "slot");
    let effect = match record.event {
        Event::Frame(frame) => return Some(sending(cast, &frame)),
        Event::Sensed { .. } => return None,
        Event::Reception {
            frame,
            kind,
            fate,
            header,
            snr,
            threshold,
            ..
        } => {
            let name = format!("{} #{frame}", kind.name());
            let partly = if header { ", all but the header" } else { "" };
            match fate {
                Fate::Decoded => format!("decodes {name}{}", link(snr, threshold)),
                Fate::Weak => format!("fails to decode {name}{}", link(snr, threshold)),
                Fate::Collided => format!("loses {name} to an overlap{partly}"),
                Fate::Lost => format!("loses {name} at random{partly}"),
            }
        }
        Event::Collision { frame, kind } => format!("COLLISION of its {} #{frame}", kind.name()),
        Event::RelaysActive { count: 0 } => "OUTAGE: no relay can answer its request".into(),
        Event::RelaysActive { count } => {
            format!("{} can answer its request", counted(count.into(), "relay"))
        }
        Event::BackoffDrawn {
            slots: drawn,
            window,
        } => format!(
            "draws a backoff of {} from 0..{}",
            slots(drawn),
            window.saturating_sub(1)
        ),
        Event::Countdown {
            counted, left, end, ..
        } => match end {
            CountdownEnd::Expired => format!("backoff ends after {}", slots(counted)),
            CountdownEnd::Frozen => format!("freezes after {}, {left} left", slots(counted)),
            CountdownEnd::Withdrawn => format!("stops contending, {} left", slots(left)),
        },
        Event::Timeout => "TIMEOUT".into(),
        Event::Signal(signal) => format!(
            "is told (ideal rules) {}",
            match signal {
                Signal::Turn => "that it is its turn",
                Signal::DirectSuccess => "that its frame arrived",
                Signal::DirectFailure => "that its frame failed",
                Signal::NoContender => "that no relay contends",
                Signal::Collision => "that its frame collided",
                other => other.name(),
            }
        ),
        Event::Offered(packet) => format!("queues {}", cast.packet(packet)),
        Event::Delivered {
            packet,
            size,
            delay,
            intact,
            ..
        } => {
            let damage = if intact { "" } else { ", WITH WRONG BYTES" };
            format!(
                "DELIVERS {}: {} B after {:.3} µs{damage}",
                cast.packet(packet),
                size.0,
                delay.as_micros()
            )
        }
        Event::Dropped {
            packet,
            reason: DropReason::QueueFull,
        } => format!("DROPS {}: the queue is full", cast.packet(packet)),
        Event::Dropped {
            packet,
            reason: DropReason::RetryLimit,
        } => format!("DROPS {}: no attempts left", cast.packet(packet)),
    };
    Some(format!("  {effect}"))
}

fn sending(cast: &Cast<'_>, frame: &FrameRecord) -> String {
    let about = if frame.kind.has_payload() {
        "with"
    } else {
        "for"
    };
    let to = frame.to.map_or("all", |node| cast.name(node));
    let again = if frame.retry && frame.kind != FrameKind::Rfc {
        " again"
    } else {
        ""
    };
    let (kind, content) = (frame.kind.name().to_uppercase(), cast.content(frame));
    format!(
        "sends {kind} #{} {about} {content}{again} to {to}, {} B, until {}",
        frame.id,
        frame.size.0,
        micros(frame.end)
    )
}

fn link(snr: Decibels, threshold: Option<Decibels>) -> String {
    match threshold {
        _ if snr.0 == PERFECT_DB => String::new(),
        _ if !snr.0.is_finite() => ": out of range".into(),
        Some(needed) => format!(
            ": SNR {:.2} dB {} {:.2} dB",
            snr.0,
            if snr > needed { ">" } else { "≤" },
            needed.0
        ),
        None => format!(": SNR {:.2} dB, no threshold applies", snr.0),
    }
}

//! A trace in words.

use std::io::{self, Write};

use coopsim_network::{
    CountdownEnd, DropReason, Event, FrameRecord, Interference, Record, Rules, Signal,
};
use coopsim_radio::{Decibels, Decoding, Outcome};

use coopsim_trace::{Names, TracedRound};

use super::sink::Sink;
use super::view::View;
use crate::words::{counted, plain, significant};

/// Above this SNR a link is one that the model takes as perfect.
const PERFECT_DB: f64 = 100.0;

/// Writes one aligned line per record.
pub struct TextSink<'a, W> {
    view: &'a View<'a>,
    out: W,
    /// A window of time is one block, so it waits for its last round.
    window: Vec<TracedRound>,
}

impl<'a, W: Write> TextSink<'a, W> {
    /// Starts the trace.
    pub fn new(view: &'a View<'a>, mut out: W) -> io::Result<Self> {
        writeln!(out, "{}", view.title)?;
        Ok(Self {
            view,
            out,
            window: Vec::new(),
        })
    }
}

impl<W: Write> Sink for TextSink<'_, W> {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        if self.view.window.is_some() {
            self.view.gather(round, &mut self.window);
            return Ok(());
        }
        let clock = match round.epoch_s {
            0 => String::new(),
            seconds => format!(" after {seconds} s"),
        };
        writeln!(
            self.out,
            "\n{}  ({} to {} µs{clock})",
            round.title(),
            Names::micros(round.start),
            Names::micros(round.end)
        )?;
        self.out
            .write_all(lines(self.view, round, round.records.iter()).as_bytes())
    }

    fn finish(&mut self) -> io::Result<()> {
        for window in &self.window {
            let lines = lines(self.view, window, window.records.iter());
            write!(self.out, "\n{}\n{lines}", self.view.heading(window))?;
        }
        self.out.flush()
    }
}

/// Some `records` of `round`, under a heading.
pub(super) fn lines<'a>(
    view: &View<'_>,
    round: &TracedRound,
    records: impl Iterator<Item = &'a Record>,
) -> String {
    let time_width = Names::micros(round.end).len().max(9);
    let names = view
        .network()
        .nodes
        .iter()
        .map(|node| node.name.chars().count());
    let node_width = names.fold(4, usize::max);
    let line = |time: &str, node: &str, event: &str| {
        format!("{time:>time_width$}  {node:node_width$}  {event}\n")
    };
    let described = records.filter_map(|record| {
        Some(line(
            &Names::micros(record.at),
            &view.name(record.node),
            &describe(view, record)?,
        ))
    });
    [line("time_us", "node", "event")]
        .into_iter()
        .chain(described)
        .collect()
}

/// Frames stand at the margin, and what they cause is set in.
pub(super) fn describe(view: &View<'_>, record: &Record) -> Option<String> {
    let slots = |count: u32| counted(count.into(), "slot");
    let effect = match record.event {
        Event::Frame(ref frame) => return Some(sending(view, frame)),
        Event::Sent { .. } | Event::Sensed { .. } => return None,
        Event::Reception {
            frame,
            kind,
            outcome,
            header,
            snr,
            threshold,
            ref interference,
            ..
        } => {
            let name = format!("{} #{frame}", kind.name());
            let partly = if header { ", all but the header" } else { "" };
            let why = interference
                .as_deref()
                .map(|against| cause(view, record, against));
            let why = why.unwrap_or_default();
            match outcome {
                Outcome::Decoded => format!("decodes {name}{}", link(view, snr, threshold)),
                Outcome::Weak => {
                    format!("fails to decode {name}{}{why}", link(view, snr, threshold))
                }
                Outcome::Collided => format!("loses {name} to an overlap{partly}{why}"),
                Outcome::Lost => format!("loses {name} at random{partly}"),
            }
        }
        Event::Collision { frame, kind } => format!("COLLISION of its {} #{frame}", kind.name()),
        Event::Request { responders: 0 } => "OUTAGE: no relay can answer its request".into(),
        Event::Request { responders } => {
            format!(
                "{} can answer its request",
                counted(responders.into(), "relay")
            )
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
        Event::Nav { until } => format!("defers (NAV) until {}", Names::micros(until)),
        Event::Note(ref text) => format!("notes: {}", plain(text)),
        Event::Observed { metric, value } => {
            format!("observes {} = {}", metric.name(), significant(value, 5))
        }
        Event::Forwarding(packet) => format!("queues {} to forward it", view.packet(packet)),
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
        Event::Offered(packet) => format!("queues {}", view.packet(packet)),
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
                view.packet(packet),
                size.0,
                delay.as_micros()
            )
        }
        Event::Dropped {
            packet,
            reason: DropReason::QueueFull,
            ..
        } => format!("DROPS {}: the queue is full", view.packet(packet)),
        Event::Dropped {
            packet,
            reason: DropReason::RetryLimit,
            ..
        } => format!("DROPS {}: no attempts left", view.packet(packet)),
    };
    Some(format!("  {effect}"))
}

fn sending(view: &View<'_>, frame: &FrameRecord) -> String {
    let about = match view.content(frame) {
        content if content.is_empty() => content,
        content if frame.kind.has_payload() => format!(" with {content}"),
        content => format!(" for {content}"),
    };
    let network = view.network();
    let usual_rate = network.rate_of(frame.kind, network.phy.data_rate);
    let rates_differ = network.nodes.iter().any(|node| node.data_rate.is_some());
    let rate = if rates_differ || frame.rate != usual_rate {
        format!(" at {} Mb/s", frame.rate.0)
    } else {
        String::new()
    };
    format!(
        "sends {} #{}{}{about}{} to {}, {} B{rate}, until {}",
        frame.kind.name().to_uppercase(),
        frame.id,
        view.fields(frame),
        if frame.retry { " again" } else { "" },
        view.addressee(frame),
        frame.size.0,
        Names::micros(frame.end)
    )
}

/// `; SINR 1.20 dB against S3 and its own frame`.
fn cause(view: &View<'_>, record: &Record, against: &Interference) -> String {
    let name = |&sender: &_| {
        if sender == record.node {
            "its own frame".into()
        } else {
            view.name(sender)
        }
    };
    let senders: Vec<_> = against.senders.iter().map(name).collect();
    match against.senders[..] {
        [] => format!("; faded to an SINR of {:.2} dB", against.sinr.0),
        [only] if only == record.node => "; it was sending".into(),
        _ => format!(
            "; SINR {:.2} dB against {}",
            against.sinr.0,
            senders.join(", ")
        ),
    }
}

fn link(view: &View<'_>, snr: Decibels, threshold: Option<Decibels>) -> String {
    let is_ideal = view.network().rules == Rules::Ideal;
    let decoding = &view.network().reception.decoding;
    let is_undetectable = matches!(decoding, Decoding::Sinr(model) if snr < model.detection);
    match threshold {
        _ if snr.0 == PERFECT_DB => String::new(),
        _ if !snr.0.is_finite() => ": out of range".into(),
        Some(needed) => format!(
            ": SNR {:.2} dB {} {:.2} dB",
            snr.0,
            if snr > needed { ">" } else { "≤" },
            needed.0
        ),
        None if is_ideal => format!(": SNR {:.2} dB, no threshold applies", snr.0),
        None if is_undetectable => format!(": SNR {:.2} dB, under the detection level", snr.0),
        None => format!(": SNR {:.2} dB", snr.0),
    }
}

//! The trace as one offline page.

use std::io::{self, Write};

use coopsim_protocol::{Event, FrameRecord, Record};
use serde_json::{Value, json};

use super::{Cast, RoundOutcome, Sink, TracedRound, chart, micros, text};
use crate::template;

/// Gathers each round's chart and words into a page that shows one round at a time.
pub struct PageSink<'a, W> {
    cast: &'a Cast<'a>,
    out: W,
    rounds: Vec<Value>,
    counts: [usize; RoundOutcome::ALL.len()],
}

impl<'a, W: Write> PageSink<'a, W> {
    /// An empty page.
    pub fn new(cast: &'a Cast<'a>, out: W) -> Self {
        Self {
            cast,
            out,
            rounds: Vec::new(),
            counts: Default::default(),
        }
    }

    fn details(&self, round: &TracedRound, sent: &Record, frame: &FrameRecord) -> Value {
        let concerns_it = |record: &&Record| match record.event {
            Event::Frame(FrameRecord { id, .. })
            | Event::Reception { frame: id, .. }
            | Event::Collision { frame: id, .. } => id == frame.id,
            Event::Delivered { packet, .. } => {
                record.at == frame.end
                    && [Some(frame.packet), frame.coded_with].contains(&Some(packet))
            }
            _ => false,
        };
        let facts = format!(
            "{} to {} µs, {:.3} µs at {} Mb/s; it reserves the medium for {:.3} µs more.",
            micros(sent.at),
            micros(frame.end),
            frame.end.since(sent.at).as_micros(),
            frame.kind.bit_rate(&self.cast.spec.phy).0,
            frame.reserves.as_micros(),
        );
        let lines = text::lines(self.cast, round, round.records.iter().filter(concerns_it));
        json!({ "id": frame.id, "text": format!("{facts}\n\n{lines}") })
    }
}

impl<W: Write> Sink for PageSink<'_, W> {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        round
            .outcomes
            .iter()
            .for_each(|outcome| self.counts[*outcome as usize] += 1);
        self.rounds.push(json!({
            "number": round.number,
            "outcomes": round.outcome_names().join(" "),
            "svg": chart::draw(self.cast, std::slice::from_ref(round), None),
            "frames": round.frames().map(|(sent, frame)| self.details(round, sent, frame)).collect::<Value>(),
            "log": text::lines(self.cast, round, round.records.iter()),
        }));
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let outcomes = RoundOutcome::ALL
            .into_iter()
            .zip(self.counts)
            .filter(|(_, count)| *count > 0);
        let outcomes: Value = outcomes
            .map(|(outcome, count)| json!({ "name": outcome.name(), "count": count }))
            .collect();
        let context = json!({
            "title": self.cast.title,
            "outcomes": outcomes,
            "rounds": std::mem::take(&mut self.rounds),
            "script": include_str!("../../templates/trace.js"),
        });
        writeln!(
            self.out,
            "{}",
            template::render(include_str!("../../templates/trace.html"), &context)
        )?;
        self.out.flush()
    }
}

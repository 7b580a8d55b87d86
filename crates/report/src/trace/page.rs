//! The trace as one offline page.

use std::io::{self, Write};

use coopsim_network::{Event, FrameRecord, Record};
use serde_json::{Value, json};

use coopsim_trace::{Names, RoundOutcome, TracedRound};

use super::sink::Sink;
use super::view::View;
use super::{chart, text};
use crate::template;

/// Gathers each round's chart and words into a page that shows one round at a time.
pub struct PageSink<'a, W> {
    view: &'a View<'a>,
    out: W,
    panels: Vec<TracedRound>,
}

impl<'a, W: Write> PageSink<'a, W> {
    /// An empty page.
    pub fn new(view: &'a View<'a>, out: W) -> Self {
        Self {
            view,
            out,
            panels: Vec::new(),
        }
    }

    fn details(&self, round: &TracedRound, sent: &Record, frame: &FrameRecord) -> Value {
        let concerns_it = |record: &&Record| match record.event {
            Event::Frame(ref other) => other.id == frame.id,
            Event::Reception { frame: id, .. } | Event::Collision { frame: id, .. } => {
                id == frame.id
            }
            Event::Delivered { packet, .. } => {
                record.at == frame.end
                    && [Some(frame.packet), frame.coded_with].contains(&Some(packet))
            }
            _ => false,
        };
        let facts = format!(
            "{} to {} µs, {:.3} µs at {} Mb/s; it reserves the medium for {:.3} µs more.",
            Names::micros(sent.at),
            Names::micros(frame.end),
            frame.end.since(sent.at).as_micros(),
            frame.rate.0,
            frame.reserves.as_micros(),
        );
        let lines = text::lines(self.view, round, round.records.iter().filter(concerns_it));
        json!({ "id": frame.id, "text": format!("{facts}\n\n{lines}") })
    }

    fn panel(&self, round: &TracedRound) -> Value {
        let frames = round
            .frames()
            .map(|(sent, frame)| self.details(round, sent, frame));
        json!({
            "number": round.number,
            "outcomes": round.outcome_names().join(" "),
            "svg": chart::draw(self.view, std::slice::from_ref(round), None),
            "frames": frames.collect::<Value>(),
            "log": text::lines(self.view, round, round.records.iter()),
        })
    }
}

impl<W: Write> Sink for PageSink<'_, W> {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        self.view.gather(round, &mut self.panels);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let mut outcomes = Vec::new();
        for outcome in RoundOutcome::ALL
            .into_iter()
            .filter(|_| self.view.window.is_none())
        {
            let panels = self.panels.iter();
            let count = panels
                .filter(|panel| panel.outcomes.contains(&outcome))
                .count();
            if count > 0 {
                outcomes.push(json!({ "name": outcome.name(), "count": count }));
            }
        }
        let context = json!({
            "title": self.view.title,
            "outcomes": outcomes,
            "is_window": self.view.window.is_some(),
            "rounds": self.panels.iter().map(|panel| self.panel(panel)).collect::<Value>(),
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

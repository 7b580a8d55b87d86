//! Writes a JSONL trace.

use std::io::{self, Write};

use serde::Serialize;

use super::line::{Header, Line, picos};
use super::{Cast, Sink, TracedRound};

/// Streams one JSON object per line: a header, each round with its records, and an end.
pub struct JsonlSink<'a, W> {
    cast: &'a Cast<'a>,
    out: W,
    rounds: u64,
    records: u64,
}

impl<'a, W: Write> JsonlSink<'a, W> {
    /// Starts the trace.
    pub fn new(cast: &'a Cast<'a>, header: &Header, out: W) -> io::Result<Self> {
        let mut sink = Self {
            cast,
            out,
            rounds: 0,
            records: 0,
        };
        sink.write(header)?;
        Ok(sink)
    }

    fn write(&mut self, line: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.out, line)?;
        self.out.write_all(b"\n")
    }
}

impl<W: Write> Sink for JsonlSink<'_, W> {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        self.rounds += 1;
        self.records += round.records.len() as u64;
        self.write(&Line {
            r#type: "round",
            round: Some(round.number),
            time_ps: picos(round.start),
            end_ps: picos(round.end),
            replication: Some(round.replication),
            backlog: round.backlog,
            outcomes: Some(round.outcome_names()),
            ..Line::default()
        })?;
        round
            .records
            .iter()
            .try_for_each(|record| self.write(&Line::of(record, round.number, self.cast)))
    }

    fn finish(&mut self) -> io::Result<()> {
        self.write(&Line {
            r#type: "end",
            rounds: Some(self.rounds),
            records: Some(self.records),
            ..Line::default()
        })?;
        self.out.flush()
    }
}

//! Writes a JSONL trace.

use std::io::{self, Write};

use serde::Serialize;

use crate::line::{Header, Line, picos};
use crate::names::Names;
use crate::round::TracedRound;

/// Streams one JSON object per line: a header, each round with its records, and an end.
pub struct Writer<'a, W> {
    names: &'a Names<'a>,
    out: W,
    rounds: u64,
    records: u64,
}

impl<'a, W: Write> Writer<'a, W> {
    /// Starts the trace.
    pub fn new(names: &'a Names<'a>, header: &Header, out: W) -> io::Result<Self> {
        let mut writer = Self {
            names,
            out,
            rounds: 0,
            records: 0,
        };
        writer.write(header)?;
        Ok(writer)
    }

    fn write(&mut self, line: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.out, line)?;
        self.out.write_all(b"\n")
    }

    /// Adds the next round.
    pub fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        self.rounds += 1;
        self.records += round.records.len() as u64;
        self.write(&Line {
            r#type: "round",
            round: Some(round.number),
            time_ps: picos(round.start),
            end_ps: picos(round.end),
            replication: Some(round.replication),
            epoch_s: (round.epoch_s > 0).then_some(round.epoch_s),
            backlog: round.backlog,
            outcomes: Some(round.outcome_names()),
            ..Line::default()
        })?;
        round
            .records
            .iter()
            .try_for_each(|record| self.write(&Line::of(record, round.number, self.names)))
    }

    /// Completes the trace.
    pub fn finish(&mut self) -> io::Result<()> {
        self.write(&Line {
            r#type: "end",
            rounds: Some(self.rounds),
            records: Some(self.records),
            ..Line::default()
        })?;
        self.out.flush()
    }
}

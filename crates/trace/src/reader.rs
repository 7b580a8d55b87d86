//! Reads a JSONL trace back, round by round.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};
use serde_json::Value;

use crate::line::{FORMAT, Header, Line, VERSION, instant, need};
use crate::names::Names;
use crate::round::TracedRound;

/// Room for a header with the largest scenario; a file without line ends stops here.
const LONGEST_LINE: u64 = 16 << 20;
/// A reason may quote the damaged line.
const LONGEST_REASON: usize = 200;

/// Why a file cannot be read as a trace.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The system's reason.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// It is something else.
    #[error("it is not a coopsim trace; `coopsim trace --format jsonl` writes one")]
    Foreign,
    /// A later release wrote it.
    #[error("it has trace format {0}, but this coopsim reads up to {VERSION}; install a newer one")]
    Newer(u64),
    /// It stops short.
    #[error("it is truncated: it stops at line {0} without its `end` line")]
    Truncated(u64),
    /// A line makes no sense.
    #[error("line {0} is damaged: {1}")]
    Damaged(u64, String),
}

/// Streams the rounds of a trace.
pub struct Reader<R> {
    input: BufReader<DecodeReaderBytes<R, Vec<u8>>>,
    /// The line last read, which has not been used yet, and its number.
    line: Vec<u8>,
    number: u64,
    rounds: u64,
    records: u64,
}

impl<R: BufRead> Reader<R> {
    /// Reads the header. The text may be UTF-16, as PowerShell's `>` writes it.
    pub fn open(mut input: R) -> Result<(Self, Header), ReadError> {
        let unmarked = match input.fill_buf()? {
            [b'{', 0, ..] => Some(UTF_16LE),
            [0, b'{', ..] => Some(UTF_16BE),
            _ => None,
        };
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(unmarked)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(input);
        let mut reader = Self {
            input: BufReader::new(decoded),
            line: Vec::new(),
            number: 0,
            rounds: 0,
            records: 0,
        };
        reader.advance()?;
        let text = &reader.line;
        let header = match serde_json::from_slice::<Value>(text) {
            Ok(header) if header["format"] == FORMAT => header,
            Err(error) if error.is_eof() && String::from_utf8_lossy(text).contains(FORMAT) => {
                return Err(ReadError::Truncated(1));
            }
            _ => return Err(ReadError::Foreign),
        };
        if let Some(version) = header["version"]
            .as_u64()
            .filter(|&version| version > VERSION.into())
        {
            return Err(ReadError::Newer(version));
        }
        let header =
            serde_json::from_value(header).map_err(|error| reader.damaged(&error.to_string()))?;
        reader.advance()?;
        Ok((reader, header))
    }

    /// Reads the next round into `round`, and returns the number of the line of its first record;
    /// `None` once the trace has ended as it should.
    pub fn next_round(
        &mut self,
        names: &Names<'_>,
        round: &mut TracedRound,
    ) -> Result<Option<u64>, ReadError> {
        let line = self.parse()?;
        if line.r#type == "end" {
            let counts = (line.rounds, line.records);
            return self.finish(counts).map(|()| None);
        }
        begin(&line, round).map_err(|reason| self.damaged(&reason))?;
        self.rounds += 1;
        let first_line = self.number + 1;
        loop {
            self.advance()?;
            let line = self.parse()?;
            if matches!(line.r#type, "round" | "end") {
                return Ok(Some(first_line));
            }
            round
                .records
                .push(line.record(names).map_err(|reason| self.damaged(&reason))?);
            self.records += 1;
        }
    }

    fn finish(&mut self, counts: (Option<u64>, Option<u64>)) -> Result<(), ReadError> {
        if counts != (Some(self.rounds), Some(self.records)) {
            let found = format!("{} rounds and {} records", self.rounds, self.records);
            return Err(self.damaged(&format!(
                "its counts differ from the {found} above it, so lines were added or removed"
            )));
        }
        while !self.line.is_empty() {
            self.advance()?;
            if !self.line.trim_ascii().is_empty() {
                return Err(self.damaged("it follows the `end` line"));
            }
        }
        Ok(())
    }

    fn advance(&mut self) -> io::Result<()> {
        self.line.clear();
        let length = self
            .input
            .by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut self.line)?;
        self.number += u64::from(length > 0);
        Ok(())
    }

    fn parse(&self) -> Result<Line<'_>, ReadError> {
        serde_json::from_slice(&self.line).map_err(|error| match self.line.last() {
            Some(b'\n') => self.damaged(
                error
                    .to_string()
                    .split(" at line ")
                    .next()
                    .unwrap_or_default(),
            ),
            _ => ReadError::Truncated(self.number),
        })
    }

    fn damaged(&self, reason: &str) -> ReadError {
        let printable = reason.chars().filter(|c| !c.is_control());
        ReadError::Damaged(self.number, printable.take(LONGEST_REASON).collect())
    }
}

fn begin(line: &Line<'_>, round: &mut TracedRound) -> Result<(), String> {
    if line.r#type != "round" {
        return Err("a `round` line must come first".into());
    }
    (round.number, round.replication, round.backlog) =
        (need!(line.round), need!(line.replication), line.backlog);
    (round.start, round.end) = (instant(need!(line.time_ps)), instant(need!(line.end_ps)));
    round.epoch_s = line.epoch_s.unwrap_or(0);
    round.records.clear();
    if round.end < round.start {
        Err("the round ends before it begins".into())
    } else {
        Ok(())
    }
}

//! A trace in memory.

use std::io;

use clap::ValueEnum;
use coopsim_analytics::halt;
use coopsim_report::trace::Sink;
use coopsim_trace::TracedRound;

use super::traced::{Format, Traced};
use crate::error::Error;

/// The rounds of a trace, which can be written in any format without another simulation.
pub struct Recording {
    traced: Traced,
    rounds: Rounds,
}

struct Rounds(Vec<TracedRound>);

impl Sink for Rounds {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        self.0.push(round.clone());
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Recording {
    pub(super) fn of(traced: Traced) -> Result<Self, Error> {
        let mut rounds = Rounds(Vec::new());
        traced.follow(&mut rounds)?;
        Ok(Self { traced, rounds })
    }

    /// How many rounds it holds.
    pub fn round_count(&self) -> usize {
        self.rounds.0.len()
    }

    /// What `trace` writes with this `--format`.
    pub fn render(&self, format: &str) -> Result<Vec<u8>, Error> {
        let format = Format::from_str(format, true).map_err(Error::Input)?;
        self.traced.check(format)?;
        let mut bytes = Vec::new();
        self.traced.write(format, &mut bytes, |sink| {
            self.rounds.0.iter().try_for_each(|round| {
                halt::checkpoint();
                Ok(sink.add(round)?)
            })
        })?;
        Ok(bytes)
    }
}

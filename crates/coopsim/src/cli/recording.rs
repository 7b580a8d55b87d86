//! A trace that a program holds on to.

use std::io;

use clap::ValueEnum;
use coopsim_report::trace::Sink;
use coopsim_trace::TracedRound;

use super::traced::{Format, Traced};
use crate::error::Error;
use crate::tracer;

/// A trace that can be written in any format. Frames cannot leave the thread that made them, so
/// each format simulates the rounds again, with the same outcome.
pub struct Recording {
    traced: Traced,
    rounds: Count,
}

struct Count(usize);

impl Sink for Count {
    fn add(&mut self, _: &TracedRound) -> io::Result<()> {
        self.0 += 1;
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Recording {
    pub(super) fn of(traced: Traced) -> Result<Self, Error> {
        let mut rounds = Count(0);
        traced.follow(&mut rounds)?;
        Ok(Self { traced, rounds })
    }

    /// How many rounds it holds.
    pub fn round_count(&self) -> usize {
        self.rounds.0
    }

    /// What `trace` writes with this `--format`.
    pub fn render(&self, format: &str) -> Result<Vec<u8>, Error> {
        let format = Format::from_str(format, true).map_err(Error::Input)?;
        let Traced {
            point, selection, ..
        } = &self.traced;
        self.traced.check(format)?;
        let mut bytes = Vec::new();
        self.traced.write(format, &mut bytes, |sink| {
            tracer::trace(point, selection, sink)?;
            Ok(())
        })?;
        Ok(bytes)
    }
}

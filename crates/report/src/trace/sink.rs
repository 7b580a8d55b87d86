//! What every form of trace does.

use std::io::{self, Write};

use coopsim_trace::{TracedRound, Writer};

/// Takes a trace round by round.
pub trait Sink {
    /// Adds the next round.
    fn add(&mut self, round: &TracedRound) -> io::Result<()>;

    /// Completes the output.
    fn finish(&mut self) -> io::Result<()>;
}

impl<W: Write> Sink for Writer<'_, W> {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        Writer::add(self, round)
    }

    fn finish(&mut self) -> io::Result<()> {
        Writer::finish(self)
    }
}

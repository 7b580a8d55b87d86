//! The stored form of a network's records: rounds as JSON Lines, and the checks that they must pass.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.

mod checks;
mod history;
mod line;
mod lone_frame;
mod names;
mod reader;
mod round;
mod writer;

pub use checks::{Checker, Violation};
pub use line::Header;
pub use names::Names;
pub use reader::{ReadError, Reader};
pub use round::{RoundOutcome, TracedRound};
pub use writer::Writer;

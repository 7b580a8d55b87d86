//! The built-in protocols, one folder each, and the parts that they share. They see only what a
//! protocol from any other crate sees.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.

#[cfg(test)]
mod bench_steps;
mod builtin;
mod dcf;
mod nccarq;
mod parts;

pub use builtin::Builtin;
pub use parts::{AnswerWait, Attempts, DcfSource, DuplicateFilter, window_after};

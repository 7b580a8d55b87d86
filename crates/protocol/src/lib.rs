//! The built-in protocols, one folder each, and the parts that they share. They see only what a
//! protocol from any other crate sees.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.

mod aloha;
#[cfg(test)]
mod bench_steps;
mod builtin;
mod coopmac;
mod cope;
mod dcf;
mod nccarq;
mod parts;

pub use aloha::Aloha;
pub use builtin::Builtin;
pub use parts::{
    AnswerWait, Attempts, DcfReceiver, DcfSource, DuplicateFilter, data_and_ack, request_to_send,
    window_after,
};

//! A node's one way to act.

mod backoff;
mod basics;
mod links;
mod misuse;
mod notes;
mod packets;
mod sending;

pub use basics::Context;

//! Campaigns: runs that keep each finished piece in a folder, so that they resume and split.
//!
//! A piece is one replication of one point. Its tally depends on the scenario and its maker alone, and tallies
//! merge in a fixed order, so it does not matter when or where a piece was simulated.

mod fill;
mod folder;
mod lock;
mod maker;
mod manifest;
mod merge;
mod shard;
mod split;
mod stored;

pub(crate) use fill::run;
pub(crate) use folder::Folder;
pub(crate) use manifest::first_difference;
pub(crate) use merge::{merge, read_finished};
pub(crate) use shard::{MOST_SHARDS, Shard};
pub(crate) use split::Split;

//! From records to estimates with intervals.
//!
//! A [`Layout`] cuts a run into replications. A [`Collector`] turns one replication's records into
//! a [`Tally`]. Tallies merge, and the total gives the estimates.

mod collector;
mod interval;
mod layout;
mod summary;
mod tally;

pub use collector::Collector;
pub(crate) use interval::{Measurement, Spread, student};
pub use layout::{Layout, Length};
pub use summary::Summary;
pub use tally::Tally;

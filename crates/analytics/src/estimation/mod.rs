//! From records to estimates with intervals.
//!
//! A run's layout cuts it into replications. A [`Collector`] turns one replication's records into
//! a [`Tally`]. Tallies merge, and the total gives the estimates.

mod collector;
mod delays;
mod histogram;
mod interval;
mod links;
mod summary;
mod tally;

pub use collector::Collector;
pub(crate) use interval::{Measurement, Spread, student};
pub use summary::Summary;
pub use tally::Tally;

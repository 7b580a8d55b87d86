//! From records to estimates with intervals.
//!
//! A run's layout cuts it into replications. A [`Collector`] turns one replication's records into
//! a [`Tally`]. Tallies merge, and the total gives the estimates. Its [`Sample`] can be set against
//! another point's.

mod blocks;
mod collector;
mod delays;
mod distribution;
mod doubt;
mod histogram;
mod interval;
mod links;
mod memory;
mod metrics;
mod pair;
mod pool;
mod ratio;
mod sample;
mod stretches;
mod summary;
mod tails;
mod tally;

pub use collector::Collector;
pub use doubt::{Cause, Doubt, is_a_delay};
pub(crate) use interval::{Measurement, Spread, student};
pub use pool::pool;
pub use sample::Sample;
pub use summary::Summary;
pub use tally::Tally;

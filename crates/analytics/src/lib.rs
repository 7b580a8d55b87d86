//! Closed-form models, estimators, and the comparison of one with the other.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.

pub mod active_count;
mod comparison;
pub mod contention;
mod distributions;
mod estimation;
pub mod fit;
pub mod halt;
pub mod paper_method;
mod placed;
mod results;
mod theory;

pub use comparison::{Outcome, Verdict, compare};
pub use estimation::{Cause, Collector, Doubt, Sample, Summary, Tally, is_a_delay, pool};
pub use placed::{RareOutage, Sampled};
pub use results::{
    AgainstBaseline, Comparison, DelayDistribution, Drops, Estimate, FlowResult, Helped,
    LinkResult, LostMass, NodeResult, Packets, PointResult, Prediction, Results, RunSummary,
    Simulated, Theories,
};
pub use theory::{Analysis, BuiltinTheory, Help, RelayChoices, Theory};

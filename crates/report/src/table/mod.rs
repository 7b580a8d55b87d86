//! Results as tables for a terminal.

mod differences;
mod grid;
mod heading;
mod metrics;
mod shares;
mod spreads;

pub use grid::grid;
pub use heading::heading;
pub use metrics::render;

//! Results as tables for a terminal or a notebook.

mod block;
mod differences;
mod grid;
mod heading;
mod metrics;
mod shares;
mod spreads;

pub use block::{Block, grid, html, text};
pub use heading::heading;
pub use metrics::{blocks, render};

//! From measured signal strengths to a channel, and to a scenario.

mod measurements;
mod number;
mod sheet;

pub use measurements::Measurements;

//! The three kinds of shadowing.

use coopsim_engine::Duration;

/// When shadowing changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shadowing {
    /// Each exchange draws its own, for all its frames.
    Exchange {
        /// Between successive exchanges of the same two nodes.
        correlation: f64,
    },
    /// Never: it is drawn once per deployment.
    Fixed,
    /// All the time.
    Timed {
        /// Values this far apart correlate by 1/e.
        coherence_time: Duration,
    },
}

//! Why a network cannot go on.

/// Ten times what the largest valid network needs, and small enough for memory.
pub(crate) const MAX_EVENTS_PER_ROUND: u32 = 2_000_000;

/// Why a network cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// No event is pending.
    #[error("the protocol is deadlocked: no node is sending, contending or waiting on a timer")]
    Deadlock,
    /// Events go on, but time hardly passes, or no node ends the round that the ideal rules began.
    #[error(
        "a round did not end within {MAX_EVENTS_PER_ROUND} events; look for endless collisions, a \
         timer that sets itself for now, packets arriving far faster than rounds pass, or a \
         missing `end_round` under the ideal rules"
    )]
    EndlessRound,
    /// Time has run out.
    #[error(
        "a replication outlasted the clock's 213 days; shorten the waits or raise the load, or \
         give fewer `run.rounds` or `run.warmup_rounds` to each deployment"
    )]
    ClockOverflow,
    /// A node asked for something that cannot be done.
    #[error("{node} misused `{call}`: {reason}")]
    #[non_exhaustive]
    Misuse {
        /// The node's name.
        node: String,
        /// The method that it called.
        call: &'static str,
        /// What is wrong with the call, and when it was made.
        reason: String,
    },
}

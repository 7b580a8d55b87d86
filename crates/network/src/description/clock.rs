//! How much of a run fits into the 213 days of one replication's clock.

use coopsim_engine::Duration;

use super::network::Description;

/// 116 days, which leaves room for a warm-up and for the last round.
const LONGEST_TIME: Duration = Duration::from_picos(10_000_000_000_000_000_000);
/// The clock outlasts the rounds by so many deviations of their count, if packets come at random.
const SPARE_DEVIATIONS: f64 = 6.0;
/// A warm-up takes at most one round in so many.
const ROUNDS_PER_WARMUP_ROUND: u64 = 8;

impl Description {
    /// The most rounds that a warm-up should have.
    pub fn longest_warmup(&self) -> u64 {
        (self.rounds_within_clock() / ROUNDS_PER_WARMUP_ROUND).max(1)
    }

    /// The most that a replication can measure after its warm-up, in picoseconds or in rounds.
    pub(super) fn longest_replication(&self, by_time: bool, warmup_rounds: u64) -> u64 {
        if by_time {
            return LONGEST_TIME.as_picos();
        }
        // A longer warm-up fits only if packets take several rounds each, and so do the rest then.
        let warmup_rounds = warmup_rounds.min(self.longest_warmup());
        self.rounds_within_clock()
            .saturating_sub(warmup_rounds)
            .max(1)
    }

    fn rounds_within_clock(&self) -> u64 {
        let mean = Duration::MAX.whole(self.typical_round()) as f64;
        (mean - SPARE_DEVIATIONS * mean.sqrt()) as u64
    }
}

//! How long a network remembers its state, found from the run itself.
//!
//! Each section is cut into blocks. If the blocks are independent, they give a mean the same
//! variance as the sections do. The longer the correlation time, the more they understate it.

use serde::{Deserialize, Serialize};

use super::ratio::Ratio;

pub(super) const BLOCKS_PER_SECTION: u64 = 16;
/// Beyond this the run is far too short, and no correction would hold.
const MOST_INFLATION: f64 = 4.0;

/// The packets that are in the network, which are most of its state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Backlog {
    /// As it was at the end of each block, weighted by the block's time.
    pub(super) by_block: Ratio,
    /// The same sums, added up within each section.
    pub(super) by_section: Ratio,
    /// How much it grew over all replications.
    pub(super) growth: i64,
}

impl Backlog {
    pub(super) fn merge(&mut self, other: &Self) {
        self.by_block.merge(&other.by_block);
        self.by_section.merge(&other.by_section);
        self.growth += other.growth;
    }

    /// Whether so many `replications` ended fuller than they began, by more than chance allows and
    /// by enough to shift the mean by its standard error. A start that is too empty is felt for
    /// this `share` of a replication.
    pub(super) fn was_still_growing(&self, replications: f64, share: f64) -> bool {
        let variances = self.by_block.variance().zip(self.by_section.variance());
        variances.is_some_and(|(by_block, of_the_mean)| {
            let growth = self.growth as f64 / replications;
            let at_an_instant = by_block * self.by_block.effective_batches();
            let by_chance = 2.0 * (2.0 * at_an_instant / replications).sqrt();
            growth > by_chance.max(1.0) && growth * share > of_the_mean.sqrt()
        })
    }
}

/// A correlation time, as a share of the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Memory(pub(super) f64);

impl Memory {
    /// That of a quantity which was summed both `by_block` and `by_section`.
    pub(super) fn of(by_block: &Ratio, by_section: &Ratio) -> Self {
        let blocks = by_block.effective_batches();
        let per_section = blocks / by_section.effective_batches();
        let Some((fine, coarse)) = by_block.variance().zip(by_section.variance()) else {
            return Self(0.0);
        };
        // The scatter of a constant is rounding.
        let mean = by_block.x / by_block.y;
        if per_section < 2.0 || fine * blocks <= 1e-10 * mean * mean {
            return Self(0.0);
        }
        // This inverts the ratio of the variances under an exponential autocorrelation.
        let excess = (coarse / fine).clamp(1.0, per_section) - 1.0;
        Self(excess / 2.0 / (1.0 - excess / per_section) / blocks)
    }

    pub(super) fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// By what factor so many `sections` understate a variance, being correlated.
    pub(super) fn inflation(self, sections: f64) -> f64 {
        let length = 1.0 / sections / self.0;
        (1.0 / (1.0 + libm::expm1(-length) / length)).clamp(1.0, MOST_INFLATION)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// In blocks, for an autoregressive series of 4,096 sections whose correlation is e^(−t/`time`).
    fn measured(time: f64) -> f64 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut backlog, mut value) = (Backlog::default(), 0.0);
        for _ in 0..4096 {
            let mut sum = 0.0;
            for _ in 0..BLOCKS_PER_SECTION {
                let mut block = 0.0;
                for _ in 0..8 {
                    value = libm::exp(-0.125 / time) * value + random.random::<f64>() - 0.5;
                    block += value;
                }
                backlog.by_block.add(block, 1.0);
                sum += block;
            }
            backlog.by_section.add(sum, 16.0);
        }
        Memory::of(&backlog.by_block, &backlog.by_section).0 * 4096.0 * 16.0
    }

    #[test]
    fn the_correlation_time_of_a_known_series_is_found() {
        assert!(measured(1e-3) < 0.05);
        for time in [2.0, 8.0, 32.0] {
            assert!((measured(time) / time - 1.0).abs() < 0.2, "{time}");
        }
    }

    #[test]
    fn sections_of_two_correlation_times_see_57_percent_of_the_variance() {
        // 1 − (1 − e⁻²)/2 = 0.56767.
        assert!((Memory(0.05).inflation(10.0) - 1.0 / 0.567_667_6).abs() < 1e-6);
        assert_eq!(Memory(0.0).inflation(10.0), 1.0);
    }
}

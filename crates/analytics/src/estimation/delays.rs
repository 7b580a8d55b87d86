//! Delays: their histogram while they are collected, and their estimates.

use std::collections::BTreeMap;

use coopsim_engine::Duration;
use serde::{Deserialize, Deserializer, Serialize, de};

use super::histogram::Histogram;
use super::interval::{Intervals, Ratio};
use crate::results::Estimate;

const QUANTILES: [f64; 3] = [0.5, 0.95, 0.99];
const PICOS_PER_NANO: u64 = 1000;
/// Half the width of the histogram's narrowest bucket.
const FINEST_US: f64 = 0.008;

/// How finely a histogram divides delays.
#[derive(Clone, Copy)]
pub(super) enum Resolution {
    /// Three significant digits, for a whole network.
    Fine,
    /// Two, for each of its flows.
    Coarse,
}

impl Resolution {
    /// The significant bits, and half the width of a bucket relative to its value.
    fn bits_and_error(self) -> (u32, f64) {
        match self {
            Self::Fine => (11, 1.0 / 2048.0),
            Self::Coarse => (8, 1.0 / 256.0),
        }
    }
}

/// The delays of the current section.
pub(super) struct SectionDelays {
    histogram_ns: Histogram,
    sum_ps: u128,
}

impl SectionDelays {
    pub(super) fn new(resolution: Resolution) -> Self {
        let histogram_ns = Histogram::keeping(resolution.bits_and_error().0);
        let sum_ps = 0;
        Self {
            histogram_ns,
            sum_ps,
        }
    }

    pub(super) fn add(&mut self, delay: Duration) {
        self.sum_ps += u128::from(delay.as_picos());
        self.histogram_ns.add(delay.as_picos() / PICOS_PER_NANO);
    }

    /// Adds the section to `tally`, and begins the next.
    pub(super) fn close(&mut self, tally: &mut DelayTally) {
        let buckets = self.histogram_ns.take();
        if buckets.is_empty() {
            return;
        }
        let deliveries = buckets.iter().map(|bucket| bucket.count).sum::<u64>() as f64;
        let sum_us = std::mem::take(&mut self.sum_ps) as f64 / 1e6;
        tally.delay_us.add(sum_us, deliveries);
        let (mut below, mut quantiles) = (
            0,
            QUANTILES
                .iter()
                .zip(&mut tally.delay_quantiles_us)
                .peekable(),
        );
        for bucket in buckets {
            below += bucket.count;
            let is_reached = |(share, _): &(&f64, _)| below as f64 >= *share * deliveries;
            while let Some((_, sums)) = quantiles.next_if(is_reached) {
                let highest_us = (bucket.low + bucket.width - 1) as f64 / 1e3;
                sums.add(highest_us * deliveries, deliveries);
            }
            let middle_ns = bucket.low + bucket.width / 2;
            *tally.delay_counts_ns.entry(middle_ns).or_default() += bucket.count;
        }
    }
}

/// The delays of any number of sections.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct DelayTally {
    pub(super) delay_us: Ratio,
    /// Each section's own quantiles, whose scatter gives the error of the pooled ones.
    pub(super) delay_quantiles_us: [Ratio; QUANTILES.len()],
    /// Delay, as finely as the histogram divides it, and how often it occurred.
    #[serde(deserialize_with = "numbered")]
    pub(super) delay_counts_ns: BTreeMap<u64, u64>,
}

impl DelayTally {
    pub(super) fn merge(&mut self, other: &Self) {
        self.delay_us.merge(&other.delay_us);
        for (own, other) in self
            .delay_quantiles_us
            .iter_mut()
            .zip(&other.delay_quantiles_us)
        {
            own.merge(other);
        }
        for (delay, count) in &other.delay_counts_ns {
            *self.delay_counts_ns.entry(*delay).or_default() += count;
        }
    }

    /// The estimate of the median, the 95th or the 99th percentile, for an `index` of 0, 1 or 2.
    pub(super) fn quantile(
        &self,
        index: usize,
        resolution: Resolution,
        intervals: &mut Intervals,
    ) -> Option<Estimate> {
        let sections = intervals.estimate(self.delay_quantiles_us[index].measure(0.0)?);
        let (rank, mut below) = (QUANTILES[index] * self.delay_us.y, 0);
        let (&delay_ns, _) = self.delay_counts_ns.iter().find(|(_, count)| {
            below += **count;
            below as f64 >= rank
        })?;
        let mean = delay_ns as f64 / 1e3;
        let rounding = (mean * resolution.bits_and_error().1).max(FINEST_US);
        Some(Estimate {
            mean,
            ci95: sections.ci95.map(|sampling| sampling + rounding),
        })
    }
}

/// Within a flattened struct, serde hands over the keys of a map as text.
fn numbered<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<u64, u64>, D::Error> {
    let counts = BTreeMap::<String, u64>::deserialize(deserializer)?.into_iter();
    counts
        .map(|(key, count)| Ok((key.parse().map_err(de::Error::custom)?, count)))
        .collect()
}

//! Delays: their histogram while they are collected, and their estimates.

use std::collections::BTreeMap;

use coopsim_engine::Duration;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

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

/// The delays of one replication, as it runs.
pub(super) struct Delays {
    section_ns: Histogram,
    earlier_ns: Histogram,
    /// Of the current section.
    sum_ps: u128,
    count: u64,
}

impl Delays {
    pub(super) fn new(resolution: Resolution) -> Self {
        let (bits, _) = resolution.bits_and_error();
        Self {
            section_ns: Histogram::keeping(bits),
            earlier_ns: Histogram::keeping(bits),
            sum_ps: 0,
            count: 0,
        }
    }

    #[inline]
    pub(super) fn add(&mut self, delay: Duration) {
        self.sum_ps += u128::from(delay.as_picos());
        self.count += 1;
        self.section_ns.add(delay.as_picos() / PICOS_PER_NANO);
    }

    /// Adds the section's mean and quantiles to `tally`, and begins the next.
    pub(super) fn close_section(&mut self, tally: &mut DelayTally) {
        if self.count == 0 {
            return;
        }
        let deliveries = std::mem::take(&mut self.count) as f64;
        let sum_us = std::mem::take(&mut self.sum_ps) as f64 / 1e6;
        tally.delay_us.add(sum_us, deliveries);
        let ranks = QUANTILES.map(|share| (share * deliveries).ceil() as u64);
        for (bucket, sums) in self
            .section_ns
            .at_ranks(ranks)
            .iter()
            .zip(&mut tally.delay_quantiles_us)
        {
            let highest_us = (bucket.end - 1) as f64 / 1e3;
            sums.add(highest_us * deliveries, deliveries);
        }
        self.section_ns.pour_into(&mut self.earlier_ns);
    }

    /// Gives `tally` the histogram of all closed sections.
    pub(super) fn finish(&self, tally: &mut DelayTally) {
        let buckets = self.earlier_ns.buckets();
        let middles = buckets.map(|(bucket, count)| (bucket.start.midpoint(bucket.end), count));
        tally.delay_counts_ns = middles.collect();
    }
}

/// The delays of any number of sections.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct DelayTally {
    pub(super) delay_us: Ratio,
    /// Each section's own quantiles, whose scatter gives the error of the pooled ones.
    pub(super) delay_quantiles_us: [Ratio; QUANTILES.len()],
    /// Each delay in rising order, as finely as the histogram divides it, and how often it occurred.
    #[serde(serialize_with = "as_map", deserialize_with = "from_map")]
    pub(super) delay_counts_ns: Vec<(u64, u64)>,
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
        let counts = &mut self.delay_counts_ns;
        counts.extend_from_slice(&other.delay_counts_ns);
        // A stable sort merges two sorted runs in one pass.
        counts.sort_by_key(|&(delay, _)| delay);
        counts.dedup_by(|later, kept| {
            let is_repeat = later.0 == kept.0;
            kept.1 += if is_repeat { later.1 } else { 0 };
            is_repeat
        });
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
        let &(delay_ns, _) = self.delay_counts_ns.iter().find(|(_, count)| {
            below += *count;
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

fn as_map<S: Serializer>(counts: &[(u64, u64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(counts.iter().copied())
}

/// Within a flattened struct, serde hands over the keys of a map as text.
fn from_map<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<(u64, u64)>, D::Error> {
    let mut counts = Vec::new();
    for (delay, count) in BTreeMap::<String, u64>::deserialize(deserializer)? {
        counts.push((delay.parse().map_err(de::Error::custom)?, count));
    }
    counts.sort_unstable();
    Ok(counts)
}

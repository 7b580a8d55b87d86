//! Delays: their histogram while they are collected, and their estimates.

use std::collections::BTreeMap;

use coopsim_engine::Duration;
use hdrhistogram::Histogram;
use serde::{Deserialize, Deserializer, Serialize, de};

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
    /// The significant digits, and half the width of a bucket relative to its value.
    fn digits_and_error(self) -> (u8, f64) {
        match self {
            Self::Fine => (3, 1.0 / 2048.0),
            Self::Coarse => (2, 1.0 / 256.0),
        }
    }
}

/// The delays of the current section.
pub(super) struct SectionDelays {
    histogram_ns: Histogram<u64>,
    sum_ps: u128,
}

impl SectionDelays {
    pub(super) fn new(resolution: Resolution) -> Self {
        let (digits, _) = resolution.digits_and_error();
        let mut histogram_ns = Histogram::new_with_bounds(16, 1 << 16, digits)
            .expect("the bounds and digits are valid");
        histogram_ns.auto(true);
        let sum_ps = 0;
        Self {
            histogram_ns,
            sum_ps,
        }
    }

    pub(super) fn add(&mut self, delay: Duration) {
        self.sum_ps += u128::from(delay.as_picos());
        self.histogram_ns += delay.as_picos() / PICOS_PER_NANO;
    }

    /// Adds the section to `tally`, and begins the next.
    pub(super) fn close(&mut self, tally: &mut DelayTally) {
        let delays = &self.histogram_ns;
        if delays.is_empty() {
            return;
        }
        let deliveries = delays.len() as f64;
        let sum_us = std::mem::take(&mut self.sum_ps) as f64 / 1e6;
        tally.delay_us.add(sum_us, deliveries);
        for (quantile, sums) in QUANTILES.into_iter().zip(&mut tally.delay_quantiles_us) {
            let value_us = delays.value_at_quantile(quantile) as f64 / 1e3;
            sums.add(value_us * deliveries, deliveries);
        }
        for bucket in delays.iter_recorded() {
            let delay_ns = delays.median_equivalent(bucket.value_iterated_to());
            *tally.delay_counts_ns.entry(delay_ns).or_default() += bucket.count_at_value();
        }
        self.histogram_ns.reset();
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
        let rounding = (mean * resolution.digits_and_error().1).max(FINEST_US);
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

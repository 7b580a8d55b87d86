//! Delays: their histogram while they are collected, and their estimates.

use std::collections::BTreeMap;

use coopsim_engine::Duration;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::histogram::Histogram;
use super::interval::{Intervals, Measurement};
use super::ratio::Ratio;
use super::tails::Tails;
use crate::results::Estimate;

pub(super) const QUANTILES: [f64; 3] = [0.5, 0.95, 0.99];
const PICOS_PER_NANO: u64 = 1000;
/// A larger size of spells is not the chance scatter of independent delays.
const CLUSTERED: f64 = 2.0;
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
        tally.tails.add_section(self.section_ns.bands(), deliveries);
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
    /// The first release did not store them.
    #[serde(default, rename = "delay_tails")]
    tails: Tails,
}

/// The estimate of a quantile.
pub(super) struct Quantile {
    pub(super) estimate: Estimate,
    /// About how many independent spells of delays lie beyond it, where that is known.
    pub(super) spells: Option<f64>,
    /// How many delays make one spell.
    pub(super) spell_size: f64,
}

impl DelayTally {
    pub(super) fn merge(&mut self, other: &Self) {
        self.delay_us.merge(&other.delay_us);
        self.tails.merge(&other.tails);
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

    /// The mean. A delay as long as the longest one seen, or of `rare_us`, may have been missed.
    pub(super) fn mean(&self, rare_us: f64) -> Option<Measurement> {
        let longest_us = self.at_share(1.0).filter(|_| !self.tails.is_empty());
        let excess_us = longest_us.map_or(0.0, |us| us - self.delay_us.x / self.delay_us.y);
        self.delay_us.measure(rare_us.max(excess_us))
    }

    /// The median, the 95th or the 99th percentile, for an `index` of 0, 1 or 2.
    ///
    /// Its interval is Woodruff's, between the quantiles at both ends of the interval of its share,
    /// or that from the scatter of the sections' own quantiles if this is wider.
    pub(super) fn quantile(
        &self,
        index: usize,
        resolution: Resolution,
        inflation: f64,
        intervals: &mut Intervals,
    ) -> Option<Quantile> {
        let sections = self.delay_quantiles_us[index].measure(0.0)?;
        let (share, mean) = (QUANTILES[index], self.at_share(QUANTILES[index])?);
        let mut ci95 = intervals.estimate(sections.inflated(inflation)).ci95;
        let (mut spells, mut spell_size) = (None, 1.0);
        if !self.tails.is_empty() {
            let clustering = self.tails.design_effect(1.0 - share, &self.delay_us);
            spell_size = inflation * clustering.unwrap_or(1.0).max(1.0);
            let independent = self.delay_us.y / spell_size;
            let beyond = independent * (1.0 - share) / share;
            spells = Some(beyond);
            if let (Some(spread), Some(half_width)) = (sections.spread, &mut ci95) {
                let error = (share * (1.0 - share) / independent).sqrt();
                let mut degrees_of_freedom = spread.degrees_of_freedom;
                if spell_size > CLUSTERED {
                    // The longest few spells then decide the error too.
                    degrees_of_freedom = degrees_of_freedom.min((beyond / 3.0).ceil());
                }
                let margin = intervals.quantile(degrees_of_freedom) * error;
                let low = self.at_share(share - margin)?;
                let high = self.at_share((share + margin).min(1.0))?;
                *half_width = half_width.max(mean - low).max(high - mean);
            }
        }
        let rounding = (mean * resolution.bits_and_error().1).max(FINEST_US);
        Some(Quantile {
            estimate: Estimate::new(mean, ci95.map(|sampling| sampling + rounding)),
            spells,
            spell_size,
        })
    }

    /// The delay in microseconds that this `share` of them do not exceed.
    pub(super) fn at_share(&self, share: f64) -> Option<f64> {
        let (rank, mut below) = (share * self.delay_us.y, 0);
        let &(delay_ns, _) = self.delay_counts_ns.iter().find(|(_, count)| {
            below += *count;
            below as f64 >= rank
        })?;
        Some(delay_ns as f64 / 1e3)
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

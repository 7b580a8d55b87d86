//! A point's estimates with what it takes to compare them with another point's.

use std::collections::BTreeMap;
use std::ops::Range;

use coopsim_network::{Description, Layout, Metric};
use serde_json::{Map, Value};

use super::interval::Intervals;
use super::pair::{Errors, Pair};
use super::stretches::{Cut, Grid};
use super::summary::Summary;
use super::tally::Tally;
use crate::results::{AgainstBaseline, Estimate};

/// What the independent units of a sample are.
#[derive(Clone, Debug)]
pub(super) enum Units {
    /// They were not stored.
    Unknown,
    Deployments,
    /// With the numbers of those that were measured.
    Stretches(Grid, Range<u64>),
    /// The values of this swept key.
    Values(String),
}

impl Units {
    /// The name of the units that two samples share, or why they share none.
    fn shared_with(&self, other: &Self) -> Result<&str, &'static str> {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => {
                Err("an earlier release stored pieces of this campaign without their stretches")
            }
            (Self::Deployments, Self::Deployments) => Ok("deployment"),
            (Self::Values(key), Self::Values(_)) => Ok(key),
            (Self::Stretches(grid, _), Self::Stretches(other, _)) if grid == other => {
                Ok(match grid.cut {
                    Cut::Nowhere => "replication",
                    Cut::Rounds(_) => "round",
                    Cut::Picoseconds(_) => "time",
                })
            }
            _ => Err("the two runs are cut into different stretches"),
        }
    }

    /// Whether most of the shorter run was measured on draws that the other's was not.
    fn mostly_miss(&self, other: &Self) -> bool {
        let (Self::Stretches(_, a), Self::Stretches(_, b)) = (self, other) else {
            return false;
        };
        let shared = a.end.min(b.end).saturating_sub(a.start.max(b.start));
        2 * shared < (a.end - a.start).min(b.end - b.start)
    }
}

/// The estimates of a point or of a pool of points, with their errors unit by unit.
#[derive(Clone, Debug)]
pub struct Sample {
    pub(super) units: Units,
    pub(super) metrics: BTreeMap<Metric, (Estimate, Option<Errors>)>,
    pub(super) is_of_one_site: bool,
}

impl Sample {
    /// The sample in `tally`, which was collected from `network` under `layout`.
    pub fn new(tally: &Tally, network: &Description, layout: Layout) -> Self {
        let summary = Summary::new(tally, network, layout);
        let errors = |metric: Metric, estimate: Estimate| {
            let groups = tally.stretches.as_ref()?.groups.get(metric.name())?;
            let (scatter, rounding) = match summary.measurement(metric) {
                Some(measurement) => (measurement, 0.0),
                None => {
                    // What a quantile's interval has beyond its sections' scatter does not cancel.
                    let (_, sections) = tally.ratios().find(|(name, _)| *name == metric.name())?;
                    let scatter = sections.measure(0.0)?;
                    let half_width = Intervals::default().estimate(scatter).ci95?;
                    (scatter, estimate.ci95? - half_width)
                }
            };
            let errors = Errors::of(groups, scatter.unseen(), rounding)?;
            Some(match scatter.spread {
                Some(spread) if layout.batch == layout.section && layout.deployments == 1 => {
                    errors.at_least(spread.standard_error)
                }
                _ => errors,
            })
        };
        let estimates = summary.simulated().metrics.into_iter();
        let metrics = estimates.filter_map(|(metric, estimate)| {
            Some((metric, (estimate?, errors(metric, estimate?))))
        });
        Self {
            units: match &tally.stretches {
                None => Units::Unknown,
                Some(_) if layout.deployments > 1 => Units::Deployments,
                Some(stretches) => Units::Stretches(stretches.grid, stretches.measured.clone()),
            },
            metrics: metrics.collect(),
            is_of_one_site: summary.run().deployments == Some(1),
        }
    }

    /// How this sample differs from `baseline`, which has the swept key and value in `named`.
    pub fn against(&self, baseline: &Self, named: Map<String, Value>) -> AgainstBaseline {
        let shared = self.units.shared_with(&baseline.units);
        let mut result = AgainstBaseline {
            baseline: named,
            paired_by: shared.ok().map(str::to_owned),
            ..AgainstBaseline::default()
        };
        let intervals = &mut Intervals::default();
        for (&metric, (own, own_errors)) in &self.metrics {
            let Some((theirs, their_errors)) = baseline.metrics.get(&metric) else {
                continue;
            };
            let errors = own_errors.as_ref().zip(their_errors.as_ref());
            let pair = Pair {
                own: *own,
                baseline: *theirs,
                errors: errors.filter(|_| shared.is_ok()),
            };
            result.difference.insert(metric, pair.difference(intervals));
            if let Some(gain) = pair.gain(intervals) {
                result.gain.insert(metric, gain);
            }
            if pair.errors.is_none() {
                result.unpaired.push(metric);
            }
        }
        if let Err(reason) = shared {
            result.notes.push(format!(
                "the differences are not paired, for {reason}; their intervals add both half-widths, which is safe but wide"
            ));
        } else if self.units.mostly_miss(&baseline.units) {
            let note = "the warm-ups end so far apart that pairing narrows the intervals little; lower `run.warmup_rounds`, or make the run longer";
            result.notes.push(note.into());
        }
        if self.is_of_one_site {
            let note = "the differences hold for the one deployment drawn; `run.deployments` averages over sites";
            result.notes.push(note.into());
        }
        result
    }
}

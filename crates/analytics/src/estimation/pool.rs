//! Means over the points that differ only in one swept key, such as a seed.

use std::collections::{BTreeMap, BTreeSet};

use coopsim_network::{Metric, Statistic};

use super::distribution;
use super::interval::Intervals;
use super::pair::Errors;
use super::sample::{Sample, Units};
use crate::results::{Estimate, PointResult, Prediction, Simulated};

/// Pools `members`, which are the points at each value of `key`, or `None` where a campaign has
/// not finished one. Each counts once, and they must be independent.
pub fn pool(
    members: &[Option<(&PointResult, &Sample)>],
    key: &str,
) -> Option<(PointResult, Sample)> {
    let present: Vec<_> = members.iter().flatten().map(|member| member.0).collect();
    let mut pooled = PointResult {
        parameters: present.first()?.parameters.clone(),
        threshold_db: present[0].threshold_db,
        pooled_points: Some(present.len() as u64),
        ..PointResult::default()
    };
    pooled.theory.refined = mean_theory(&present, |point| point.theory.refined.as_ref());
    pooled.theory.published = mean_theory(&present, |point| point.theory.published.as_ref());
    let delays = present.iter().flat_map(|point| &point.delay_distribution);
    pooled.delay_distribution = distribution::mixed(&Vec::from_iter(delays));

    let (mut simulated, mut metrics) = (Simulated::default(), BTreeMap::new());
    let (mut intervals, mut patchy) = (Intervals::default(), Vec::new());
    let all = present.iter().flat_map(|point| &point.simulated);
    let all: BTreeSet<_> = all.flat_map(|one| one.metrics.keys().copied()).collect();
    for metric in all {
        let estimates: Vec<_> = (members.iter())
            .map(|member| member.as_ref()?.1.metrics.get(&metric))
            .collect();
        if (1..present.len()).contains(&estimates.iter().flatten().count()) {
            patchy.push(metric.name());
        }
        let mean = mean_of(metric, &estimates, &mut intervals);
        simulated
            .metrics
            .insert(metric, mean.as_ref().map(|mean| mean.0));
        metrics.extend(mean.map(|mean| (metric, mean)));
    }
    if !patchy.is_empty() {
        pooled.warnings.push(format!(
            "some values of `{key}` gave no {}, and the means leave those values out",
            patchy.join(", ")
        ));
    }
    pooled.simulated = Some(simulated);
    let sample = Sample {
        units: Units::Values(key.into()),
        metrics,
        is_of_one_site: false,
    };
    Some((pooled, sample))
}

fn mean_of(
    metric: Metric,
    members: &[Option<&(Estimate, Option<Errors>)>],
    intervals: &mut Intervals,
) -> Option<(Estimate, Option<Errors>)> {
    let present = || members.iter().flatten();
    let sum = present().map(|one| one.0.mean).reduce(|a, b| a + b)?;
    let mean = sum / present().count() as f64;
    let values: Vec<_> = (members.iter())
        .map(|one| one.map_or([0.0; 2], |one| [one.0.mean, 1.0]))
        .collect();
    let own_errors: Vec<_> = present().flat_map(|one| &one.1).collect();
    let errors = Errors::of_mean(&values, &own_errors);
    let widest = match metric.statistic() {
        Statistic::Share => mean.max(1.0 - mean),
        Statistic::Mean | Statistic::PerSecond => f64::INFINITY,
    };
    let ci95 = (errors.as_ref()).map(|errors| errors.half_width(intervals).min(widest));
    Some((Estimate::new(mean, ci95), errors))
}

/// The mean of each metric that `theory` gives at all `points`.
fn mean_theory(
    points: &[&PointResult],
    theory: fn(&PointResult) -> Option<&Prediction>,
) -> Option<Prediction> {
    let all: Vec<_> = (points.iter().map(|point| theory(point))).collect::<Option<_>>()?;
    let mean = |&metric: &Metric| {
        let sum: Option<f64> = all.iter().map(|one| one.get(metric)).sum();
        (metric, sum.map(|sum| sum / all.len() as f64))
    };
    Some(Prediction {
        metrics: all.first()?.metrics.keys().map(mean).collect(),
        ..Prediction::default()
    })
}

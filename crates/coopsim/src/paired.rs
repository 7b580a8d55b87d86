//! Sets each point against its baseline, and pools points, as a scenario's `compare` asks.

use std::collections::BTreeMap;

use coopsim_analytics::{PointResult, Results, Sample, pool};
use coopsim_scenario::Compare;

use crate::doubts::TOO_SHORT;
use crate::scenario::Scenario;

/// Results by the number of their point, each with its sample if it is to be compared or pooled.
pub(crate) type Points = BTreeMap<usize, (PointResult, Option<Sample>)>;

/// The results of `scenario`, of which an unfinished campaign has only some `points`.
pub(crate) fn results(scenario: &Scenario, points: Points) -> Results {
    let compare = scenario.checked.compare();
    let member = |index| {
        let (result, sample) = points.get(&index)?;
        Some((result, sample.as_ref()?))
    };
    // A pool goes by the number of its first point, so it finds its baseline as a point does.
    let pool_from = |first| {
        let members = compare.pool_from(first)?;
        let members: Vec<_> = members.map(member).collect();
        let (mut pooled, sample) = pool(&members, compare.over()?)?;
        (pooled.parameters).retain(|key, _| !compare.pooled_keys().contains(key));
        Some((first, (pooled, Some(sample))))
    };
    let pools = (0..scenario.point_count()).filter_map(pool_from).collect();
    let mut results = Results::new(scenario.resolved().clone(), compared(points, compare));
    results.pooled = compared(pools, compare);
    if !results.pooled.is_empty() {
        // A pool's intervals come from the scatter between its points, however short each is.
        for point in &mut results.points {
            (point.warnings).retain(|warning| !warning.starts_with(TOO_SHORT));
        }
    }
    results
}

fn compared(points: Points, compare: &Compare) -> Vec<PointResult> {
    let against = |index: &usize| {
        let sample = |index| points.get(&index)?.1.as_ref();
        let (key, value) = compare.baseline()?;
        let named = [(key.to_owned(), value.clone())].into_iter().collect();
        Some(sample(*index)?.against(sample(compare.baseline_of(*index)?)?, named))
    };
    let differences: Vec<_> = points.keys().map(against).collect();
    let mut results: Vec<_> = points.into_values().map(|(result, _)| result).collect();
    for (result, against_baseline) in results.iter_mut().zip(differences) {
        result.against_baseline = against_baseline;
    }
    results
}

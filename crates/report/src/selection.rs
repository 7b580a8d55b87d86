//! Which metrics and flows a set of results has to show.

use std::collections::BTreeSet;

use coopsim_analytics::{FlowResult, PointResult, Results};
use coopsim_network::Metric;
use serde_json::Value;

/// `usual`, and then the metrics of the protocols' own that any of `points` has.
pub(crate) fn with_own_metrics(usual: &[Metric], points: &[PointResult]) -> Vec<Metric> {
    let own: BTreeSet<_> = points.iter().flat_map(PointResult::own_metrics).collect();
    usual.iter().copied().chain(own).collect()
}

/// The pooled points if there are any, and otherwise the points themselves.
pub(crate) fn headline(results: &Results) -> &[PointResult] {
    if results.pooled.is_empty() {
        &results.points
    } else {
        &results.pooled
    }
}

/// Whether the simulation or a theory gives `metric` a value at `point`.
pub(crate) fn has_value(point: &PointResult, metric: Metric) -> bool {
    point.estimate(metric).is_some() || point.refined(metric).or(point.published(metric)).is_some()
}

pub(crate) fn shows_flows(results: &Results) -> bool {
    names_flows(&results.scenario)
}

/// Whether `scenario` names its nodes or lists its flows, so that each flow is of interest.
pub(crate) fn names_flows(scenario: &Value) -> bool {
    let keys = ["/nodes", "/layout", "/traffic/flows"];
    let is_swept = |key: &str| coopsim_scenario::is_swept(scenario, &key[1..].replace('/', "."));
    keys.iter()
        .any(|key| scenario.pointer(key).is_some() || is_swept(key))
}

/// `hall->gateway` for each flow of `point`; a second one between the same nodes gets `#2`.
pub(crate) fn flow_names(point: &PointResult) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let mut names = Vec::new();
    for flow in &point.flows {
        let ends = format!("{}->{}", flow.from, flow.to);
        let mut name = ends.clone();
        for number in 2.. {
            if taken.insert(name.clone()) {
                break;
            }
            name = format!("{ends}#{number}");
        }
        names.push(name);
    }
    names
}

/// The nodes that `flow` passes, with both its ends.
pub(crate) fn stops(flow: &FlowResult) -> Vec<&str> {
    [&flow.from]
        .into_iter()
        .chain(&flow.via)
        .chain([&flow.to])
        .map(String::as_str)
        .collect()
}

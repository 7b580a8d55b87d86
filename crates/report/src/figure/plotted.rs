//! The numbers that a figure draws, as the points of a sweep of their own.

use std::collections::HashMap;

use coopsim_analytics::{PointResult, Prediction, Results, Simulated};
use coopsim_network::Metric;
use coopsim_scenario::{FigureSettings, Show};
use serde_json::Value;

use crate::selection::flow_names;
use crate::spread::{percentile, ranked_flows};

/// More flows than these cannot be told apart, so their percentiles are drawn.
pub(super) const MOST_FLOWS_ALONG_AN_AXIS: usize = 40;
/// The key that then takes the place of `flow`.
pub(super) const FLOW_PERCENTILE: &str = "flow_percentile";

/// The points of `figure`. They are the pooled ones unless it names the key that is pooled over.
pub(super) fn points(results: &Results, figure: &FigureSettings) -> Vec<PointResult> {
    if figure.per_flow {
        let is_crowded = |point: &PointResult| point.flows.len() > MOST_FLOWS_ALONG_AN_AXIS;
        return match results.points.iter().any(is_crowded) {
            true => figure
                .metric
                .map_or(Vec::new(), |metric| percentiles_of_flows(results, metric)),
            false => per_flow(results),
        };
    }
    let over = results.scenario["compare"]["over"].as_str();
    let names_it = [&figure.x, &figure.y, &figure.series, &figure.panels]
        .iter()
        .any(|key| key.as_deref() == over);
    let points = if results.pooled.is_empty() || (over.is_some() && names_it) {
        &results.points
    } else {
        &results.pooled
    };
    match figure.metric.filter(|_| figure.show != Show::Value) {
        Some(metric) => against_baselines(points, metric, figure.show),
        None => points.iter().map(bare).collect(),
    }
}

/// `point` without its flows, links and nodes.
fn bare(point: &PointResult) -> PointResult {
    let mut bare = PointResult::default();
    bare.parameters = point.parameters.clone();
    bare.pooled_points = point.pooled_points;
    bare.simulated = point.simulated.clone();
    bare.delay_distribution = point.delay_distribution.clone();
    bare.theory = point.theory.clone();
    bare
}

/// Each flow of each point as a point of its own, with the flow's name as one more swept key.
fn per_flow(results: &Results) -> Vec<PointResult> {
    let mut points = Vec::new();
    for point in &results.points {
        for (name, flow) in flow_names(point).into_iter().zip(&point.flows) {
            let (mut of_flow, mut simulated) = (PointResult::default(), Simulated::default());
            simulated.metrics = flow.metrics.clone();
            of_flow.simulated = Some(simulated);
            of_flow.delay_distribution = flow.delay_distribution.clone();
            of_flow.parameters = point.parameters.clone();
            of_flow
                .parameters
                .insert("flow".into(), name.replace("->", "→").into());
            points.push(of_flow);
        }
    }
    points
}

/// Every fifth percentile of each point's flows as a point of its own.
fn percentiles_of_flows(results: &Results, metric: Metric) -> Vec<PointResult> {
    let mut points = Vec::new();
    for point in &results.points {
        let ranked = ranked_flows(point, metric);
        for percent in (0..=100).step_by(5) {
            let mut estimate =
                percentile(&ranked, percent).and_then(|flow| flow.0.estimate(metric));
            // One flow's interval is not the percentile's.
            estimate.iter_mut().for_each(|one| one.ci95 = None);
            let (mut shown, mut simulated) = (PointResult::default(), Simulated::default());
            simulated.metrics = [(metric, estimate)].into();
            shown.simulated = Some(simulated);
            shown.parameters = point.parameters.clone();
            shown
                .parameters
                .insert(FLOW_PERCENTILE.into(), percent.into());
            points.push(shown);
        }
    }
    points
}

/// Each point with its difference or gain in place of `metric`. Baselines stay without a value, so
/// that each series has the colour that it has in the other figures.
fn against_baselines(points: &[PointResult], metric: Metric, show: Show) -> Vec<PointResult> {
    let by_values: HashMap<Vec<&Value>, _> = (points.iter())
        .map(|point| (point.parameters.values().collect(), point))
        .collect();
    let baseline_of = |point: &PointResult| {
        let named = &point.against_baseline.as_ref()?.baseline;
        let values = point.parameters.iter();
        let values = values.map(|(key, own)| named.get(key).unwrap_or(own));
        by_values.get(&Vec::from_iter(values)).copied()
    };
    let shown = |point: &PointResult| {
        let predicted = |theory: fn(&PointResult, Metric) -> Option<f64>| {
            let baseline = theory(baseline_of(point)?, metric)?;
            let unit = if show == Show::Gain {
                baseline.abs()
            } else {
                1.0
            };
            let value = (theory(point, metric)? - baseline) / unit;
            let mut prediction = Prediction::default();
            prediction.metrics = [(metric, value.is_finite().then_some(value))].into();
            Some(prediction)
        };
        let estimate = match show {
            Show::Gain => point.gain(metric),
            _ => point.difference(metric),
        };
        let (mut shown, mut simulated) = (bare(point), Simulated::default());
        simulated.metrics = [(metric, estimate)].into();
        shown.simulated = Some(simulated);
        shown.theory.refined = predicted(PointResult::refined);
        shown.theory.published = predicted(PointResult::published);
        shown
    };
    points.iter().map(shown).collect()
}

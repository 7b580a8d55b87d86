//! The numbers that a figure draws, as the points of a sweep of their own.

use std::collections::HashMap;

use coopsim_analytics::{PointResult, Prediction, Results, Simulated};
use coopsim_network::Metric;
use coopsim_scenario::{FigureSettings, Show};
use serde_json::Value;

use crate::selection::flow_names;

/// The points of `figure`. They are the pooled ones unless it names the key that is pooled over.
pub(super) fn points(results: &Results, figure: &FigureSettings) -> Vec<PointResult> {
    if figure.per_flow {
        return per_flow(results);
    }
    let over = results.scenario["compare"]["over"].as_str();
    let names_it = [&figure.x, &figure.series, &figure.panels]
        .iter()
        .any(|key| key.as_deref() == over);
    let points = if results.pooled.is_empty() || (over.is_some() && names_it) {
        &results.points
    } else {
        &results.pooled
    };
    match figure.show {
        Show::Value => points.iter().map(bare).collect(),
        show => against_baselines(points, figure.metric, show),
    }
}

/// `point` without its flows, links and nodes.
fn bare(point: &PointResult) -> PointResult {
    let mut bare = PointResult::default();
    bare.parameters = point.parameters.clone();
    bare.pooled_points = point.pooled_points;
    bare.simulated = point.simulated.clone();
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
            of_flow.parameters = point.parameters.clone();
            of_flow
                .parameters
                .insert("flow".into(), name.replace("->", "→").into());
            points.push(of_flow);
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

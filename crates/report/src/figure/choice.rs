//! Which figures a report has, and what their files are called.

use coopsim_analytics::{PointResult, Results};
use coopsim_network::Metric;
use coopsim_scenario::{FigureKind, FigureSettings, Show};
use serde::Deserialize;
use serde_json::Value;

use super::look::Look;
use super::plotted::{self, MOST_FLOWS_ALONG_AN_AXIS};
use super::quantity;
use crate::selection::{has_value, headline, names_flows, shows_flows, with_own_metrics};

/// What a report draws unless the scenario says.
const USUAL_METRICS: [Metric; 7] = [
    Metric::ThroughputMbps,
    Metric::EnergyEfficiencyMbitPerJ,
    Metric::RelayOutage,
    Metric::ActiveRelays,
    Metric::CollisionProbability,
    Metric::DelayMeanUs,
    Metric::DelayP99Us,
];

/// And what it draws of each flow, unless there are more curves than can be told apart.
const USUAL_FLOW_METRICS: [Metric; 3] = [
    Metric::ThroughputMbps,
    Metric::DeliveryRatio,
    Metric::DelayMeanUs,
];
/// And the gains that it draws with `compare`.
const USUAL_GAINS: [Metric; 3] = [
    Metric::ThroughputMbps,
    Metric::EnergyEfficiencyMbitPerJ,
    Metric::DelayMeanUs,
];
const MOST_CURVES: usize = 8;

/// The figures of `results` that have anything to show, each with its points.
pub(crate) fn all(results: &Results) -> impl Iterator<Item = (FigureSettings, Vec<PointResult>)> {
    let mut metrics = with_own_metrics(&USUAL_METRICS, &results.points);
    let report = &results.scenario["report"];
    let settings = given(&results.scenario).unwrap_or_else(|| usual_figures(results, &metrics));
    metrics.extend(Metric::ALL);
    settings.into_iter().filter_map(move |mut figure| {
        // Only the results know the label of a protocol's own metric.
        let labelled = metrics.iter().find(|&&own| Some(own) == figure.metric);
        figure.metric = labelled.copied().or(figure.metric);
        figure.width_mm = figure.width_mm.or(report["width_mm"].as_f64());
        let own = std::mem::take(&mut figure.names);
        figure.names = Deserialize::deserialize(&report["names"]).unwrap_or_default();
        figure.names.extend(own);
        let points = plotted::points(results, &figure);
        has_values(&figure, &points).then_some((figure, points))
    })
}

/// A remark on each figure that the scenario asks for and that has nothing to show.
pub fn omissions(results: &Results) -> Vec<String> {
    let figures = given(&results.scenario).into_iter().flatten().enumerate();
    let empty =
        figures.filter(|(_, figure)| !has_values(figure, &plotted::points(results, figure)));
    let remark = |(index, figure): (usize, FigureSettings)| {
        let reason = match figure.metric {
            Some(metric) => format!(
                "no point has a value of {}",
                quantity::name(metric, figure.show, ' ')
            ),
            None if figure.per_flow => format!(
                "no flow has measured delays; each flow's are kept only where there are at most {MOST_FLOWS_ALONG_AN_AXIS}"
            ),
            None => "no point has measured delays".into(),
        };
        format!("`report.figures[{index}]` is left out: {reason}")
    };
    empty.map(remark).collect()
}

fn given(scenario: &Value) -> Option<Vec<FigureSettings>> {
    Deserialize::deserialize(&scenario["report"]["figures"]).ok()
}

fn has_values(figure: &FigureSettings, points: &[PointResult]) -> bool {
    points.iter().any(|point| match figure.metric {
        Some(metric) => has_value(point, metric),
        None => point.delay_distribution.is_some(),
    })
}

/// The stems of all figures that results of `scenario` may have, of which [`all`] gives some.
pub(crate) fn possible_stems(scenario: &Value, metrics: &[Metric]) -> Vec<String> {
    let usual = || {
        let own = metrics.iter().filter(|one| !Metric::ALL.contains(one));
        let metrics = USUAL_METRICS.iter().chain(own).copied();
        let mut figures = Vec::from_iter(metrics.map(FigureSettings::of));
        figures.push(delays(false));
        if names_flows(scenario) {
            figures.extend(USUAL_FLOW_METRICS.map(of_flows));
            figures.push(delays(true));
        }
        figures.extend(gains(scenario));
        figures
    };
    given(scenario)
        .unwrap_or_else(usual)
        .iter()
        .map(stem)
        .collect()
}

pub(super) fn stem(figure: &FigureSettings) -> String {
    let what = match (figure.metric, figure.kind) {
        (Some(metric), _) => quantity::name(metric, figure.show, '-'),
        (None, Some(FigureKind::DelayTail)) => "delay_tail".into(),
        (None, _) => "delay_cdf".into(),
    };
    let of_flows = if figure.per_flow { "-per-flow" } else { "" };
    match figure.kind {
        Some(FigureKind::HeatMap) => format!("{what}{of_flows}-heat-map"),
        _ => format!("{what}{of_flows}"),
    }
}

fn usual_figures(results: &Results, metrics: &[Metric]) -> Vec<FigureSettings> {
    let points = &results.points;
    let flows = points
        .iter()
        .map(|point| point.flows.len())
        .max()
        .unwrap_or(0);
    let is_legible = match (flows, points.len()) {
        (..2, _) => false,
        (flows, points) if flows > MOST_FLOWS_ALONG_AN_AXIS => points <= MOST_CURVES,
        (flows, points) => points == 1 || flows <= MOST_CURVES,
    };
    let has_flows = shows_flows(results) && results.pooled.is_empty() && is_legible;
    // Without a sweep or a theory, each of the network's metrics is a single bar.
    let has_theory = points.iter().any(|point| point.theory.refined.is_some());
    let mut figures = Vec::new();
    if !has_flows || points.len() > 1 || has_theory {
        figures.extend(metrics.iter().copied().map(FigureSettings::of));
    }
    if has_flows {
        figures.extend(USUAL_FLOW_METRICS.map(of_flows));
    }
    if headline(results).len() <= Look::DISTINCT {
        figures.push(delays(
            has_flows && points.len() == 1 && flows <= Look::DISTINCT,
        ));
    }
    figures.extend(gains(&results.scenario));
    figures
}

fn of_flows(metric: Metric) -> FigureSettings {
    let mut figure = FigureSettings::of(metric);
    figure.per_flow = true;
    figure
}

fn delays(per_flow: bool) -> FigureSettings {
    let mut figure = FigureSettings::default();
    figure.kind = Some(FigureKind::DelayCdf);
    figure.per_flow = per_flow;
    figure
}

fn gains(scenario: &Value) -> impl Iterator<Item = FigureSettings> {
    let compares = scenario["compare"]["key"].is_string();
    USUAL_GAINS
        .into_iter()
        .filter(move |_| compares)
        .map(|metric| {
            let mut figure = FigureSettings::of(metric);
            figure.show = Show::Gain;
            figure
        })
}

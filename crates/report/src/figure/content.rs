//! What a figure of a sweep shows: which keys go where, and the numbers behind it.

use coopsim_analytics::{PointResult, Results};
use coopsim_network::Metric;
use coopsim_scenario::{FigureSettings, Scale, Show};
use serde::Deserialize;
use serde_json::Value;

use super::plotted::{self, FLOW_PERCENTILE, MOST_FLOWS_ALONG_AN_AXIS};
use crate::csv;
use crate::selection::{has_value, names_flows, shows_flows, with_own_metrics};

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

/// One metric over a sweep.
#[derive(Clone)]
pub(crate) struct Figure<'a> {
    pub(super) metric: Metric,
    pub(super) show: Show,
    pub(super) per_flow: bool,
    /// The compared key and its baseline value, if the figure shows differences or gains.
    pub(super) baseline: Option<(&'a str, &'a Value)>,
    /// The key that its points are means over.
    pub(super) over: Option<&'a str>,
    pub(super) points: &'a [PointResult],
    pub(super) title: Option<String>,
    /// `None` without a sweep.
    pub(super) x: Option<&'a str>,
    /// A series is one combination of these keys' values.
    pub(super) series: Vec<&'a str>,
    pub(super) panels: Option<&'a str>,
    pub(super) x_scale: Scale,
    pub(super) y_scale: Scale,
}

/// The figures of `results` that have anything to show, each with its points.
pub(crate) fn all(results: &Results) -> impl Iterator<Item = (FigureSettings, Vec<PointResult>)> {
    let mut metrics = with_own_metrics(&USUAL_METRICS, &results.points);
    let given = Vec::<FigureSettings>::deserialize(&results.scenario["report"]["figures"]);
    let settings = given.unwrap_or_else(|_| usual_figures(results, &metrics));
    metrics.extend(Metric::ALL);
    settings.into_iter().filter_map(move |mut figure| {
        // Only the results know the label of a protocol's own metric.
        figure.metric = *metrics
            .iter()
            .find(|&&own| own == figure.metric)
            .unwrap_or(&figure.metric);
        let points = plotted::points(results, &figure);
        let has_values = points.iter().any(|point| has_value(point, figure.metric));
        has_values.then_some((figure, points))
    })
}

impl<'a> Figure<'a> {
    /// Numbers go before words for the x axis; then the key with more values takes the earlier role.
    pub(crate) fn new(
        settings: FigureSettings,
        points: &'a [PointResult],
        results: &'a Results,
    ) -> Self {
        let mut free: Vec<&str> = points[0].parameters.keys().map(String::as_str).collect();
        free.sort_by_cached_key(|key| distinct(points, &[key]).len());
        let [x, series, panels] = [&settings.x, &settings.series, &settings.panels].map(|named| {
            // A figure that names `flow` gets the percentiles if the flows are too many.
            let is_named = |key: &&str| {
                named.as_deref() == Some(if *key == FLOW_PERCENTILE { "flow" } else { key })
            };
            free.iter().position(is_named).map(|at| free.remove(at))
        });
        let is_numeric = |key: &&str| distinct(points, &[key]).len() > 1 && is_numeric(points, key);
        let x = x
            .or_else(|| free.iter().rposition(is_numeric).map(|at| free.remove(at)))
            .or_else(|| free.pop());
        free.retain(|key| distinct(points, &[key]).len() > 1);
        let series = series.or_else(|| free.pop());
        let panels = panels.or_else(|| free.pop());
        let usual_scale = if settings.metric == Metric::RelayOutage && settings.show == Show::Value
        {
            Scale::Log
        } else {
            Scale::Linear
        };
        let compare = &results.scenario["compare"];
        let key = compare["key"]
            .as_str()
            .filter(|_| settings.show != Show::Value);
        Self {
            metric: settings.metric,
            show: settings.show,
            baseline: key.map(|key| (key, &compare["baseline"])),
            over: points[0].pooled_points.and(compare["over"].as_str()),
            per_flow: settings.per_flow,
            points,
            title: settings.title,
            x,
            series: series.into_iter().chain(free).collect(),
            panels,
            x_scale: settings.x_scale.unwrap_or(Scale::Linear),
            y_scale: settings.y_scale.unwrap_or(usual_scale),
        }
    }

    /// The name of its files.
    pub(crate) fn stem(&self) -> String {
        stem(self.metric, self.show, self.per_flow)
    }

    /// Tidy: one row per point and source.
    pub(crate) fn csv(&self) -> Vec<u8> {
        let keys = || self.points[0].parameters.keys();
        let header = keys()
            .map(|key| csv::text(key))
            .chain(["metric", "source", "value", "ci95"].map(String::from));
        let mut rows = vec![header.collect()];
        for point in self.points {
            let estimate = point.estimate(self.metric);
            let sources = [
                (
                    "simulated",
                    estimate.map(|estimate| estimate.mean),
                    estimate.and_then(|estimate| estimate.ci95),
                ),
                ("refined", point.refined(self.metric), None),
                ("published", point.published(self.metric), None),
            ];
            for (source, value, ci95) in sources.into_iter().filter(|(_, value, _)| value.is_some())
            {
                let cells = [
                    quantity(self.metric, self.show, '_'),
                    source.into(),
                    csv::number(value),
                    csv::number(ci95),
                ];
                rows.push(
                    keys()
                        .map(|key| csv::value(swept(point, key)))
                        .chain(cells)
                        .collect(),
                );
            }
        }
        csv::to_bytes(rows)
    }
}

/// The stems of all figures that results of `scenario` may have, of which [`all`] gives some.
pub(crate) fn possible_stems(scenario: &Value, metrics: &[Metric]) -> Vec<String> {
    if let Ok(given) = Vec::<FigureSettings>::deserialize(&scenario["report"]["figures"]) {
        let stem = |figure: &FigureSettings| stem(figure.metric, figure.show, figure.per_flow);
        return given.iter().map(stem).collect();
    }
    let own = metrics.iter().filter(|one| !Metric::ALL.contains(one));
    let mut stems: Vec<_> = (USUAL_METRICS.iter().chain(own))
        .map(|&metric| stem(metric, Show::Value, false))
        .collect();
    if names_flows(scenario) {
        stems.extend(USUAL_FLOW_METRICS.map(|metric| stem(metric, Show::Value, true)));
    }
    if scenario["compare"]["key"].is_string() {
        stems.extend(USUAL_GAINS.map(|metric| stem(metric, Show::Gain, false)));
    }
    stems
}

fn stem(metric: Metric, show: Show, per_flow: bool) -> String {
    let of_flows = if per_flow { "-per-flow" } else { "" };
    format!("{}{of_flows}", quantity(metric, show, '-'))
}

/// The metric's name, and after the `joint` what is shown of it.
fn quantity(metric: Metric, show: Show, joint: char) -> String {
    let name = metric.name();
    match show {
        Show::Difference => format!("{name}{joint}difference"),
        Show::Gain => format!("{name}{joint}gain"),
        _ => name.into(),
    }
}

fn usual_figures(results: &Results, metrics: &[Metric]) -> Vec<FigureSettings> {
    let mut figures = Vec::new();
    let flows = results.points.iter().map(|point| point.flows.len()).max();
    let is_legible = match (flows.unwrap_or(0), results.points.len()) {
        (..2, _) => false,
        (flows, points) if flows > MOST_FLOWS_ALONG_AN_AXIS => points <= MOST_CURVES,
        (flows, points) => points == 1 || flows <= MOST_CURVES,
    };
    if shows_flows(results) && results.pooled.is_empty() && is_legible {
        for metric in USUAL_FLOW_METRICS {
            let mut figure = FigureSettings::of(metric);
            figure.per_flow = true;
            figures.push(figure);
        }
    }
    // Without a sweep or a theory, each of these is a single dot.
    let has_theory = results
        .points
        .iter()
        .any(|point| point.theory.refined.is_some());
    if figures.is_empty() || results.points.len() > 1 || has_theory {
        figures.splice(0..0, metrics.iter().copied().map(FigureSettings::of));
    }
    if results.scenario["compare"]["key"].is_string() {
        for metric in USUAL_GAINS {
            let mut figure = FigureSettings::of(metric);
            figure.show = Show::Gain;
            figures.push(figure);
        }
    }
    figures
}

pub(super) fn swept<'a>(point: &'a PointResult, key: &str) -> &'a Value {
    point.parameters.get(key).unwrap_or(&Value::Null)
}

pub(super) fn is_numeric(points: &[PointResult], key: &str) -> bool {
    points.iter().all(|point| swept(point, key).is_number())
}

pub(super) fn combination<'a>(point: &'a PointResult, keys: &[&str]) -> Vec<&'a Value> {
    keys.iter().map(|key| swept(point, key)).collect()
}

/// The combinations of values that `keys` take, in the order of the sweep.
pub(super) fn distinct<'a>(points: &'a [PointResult], keys: &[&str]) -> Vec<Vec<&'a Value>> {
    let mut seen = std::collections::HashSet::new();
    points
        .iter()
        .map(|point| combination(point, keys))
        .filter(|values| seen.insert(values.clone()))
        .collect()
}

//! Figures of a sweep: which keys go where, and the numbers behind each.

mod axis;
mod canvas;
mod draw;
mod front;
mod labels;

use coopsim_analytics::{Metric, PointResult, Results};
use coopsim_scenario::{FigureSettings, Scale};
use serde::Deserialize;
use serde_json::Value;

pub use front::{Candidate, pareto_svg};

use crate::table::has_value;
use crate::{csv, words};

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

/// One metric over a sweep.
pub(crate) struct Figure<'a> {
    pub(crate) metric: Metric,
    points: &'a [PointResult],
    title: Option<String>,
    /// `None` without a sweep.
    x: Option<&'a str>,
    /// A series is one combination of these keys' values.
    series: Vec<&'a str>,
    panels: Option<&'a str>,
    x_scale: Scale,
    y_scale: Scale,
}

impl<'a> Figure<'a> {
    pub(crate) fn all(results: &'a Results) -> Vec<Self> {
        let points = &results.points[..];
        let settings = Vec::deserialize(&results.scenario["report"]["figures"])
            .unwrap_or_else(|_| USUAL_METRICS.map(FigureSettings::of).into());
        let is_drawable =
            |figure: &FigureSettings| points.iter().any(|point| has_value(point, figure.metric));
        settings
            .into_iter()
            .filter(is_drawable)
            .map(|settings| Self::new(settings, points))
            .collect()
    }

    /// Numbers go before words for the x axis; then the key with more values takes the earlier role.
    fn new(settings: FigureSettings, points: &'a [PointResult]) -> Self {
        let mut free: Vec<&str> = points[0].parameters.keys().map(String::as_str).collect();
        free.sort_by_cached_key(|key| distinct(points, &[key]).len());
        let [x, series, panels] = [&settings.x, &settings.series, &settings.panels].map(|named| {
            free.iter()
                .position(|key| Some(*key) == named.as_deref())
                .map(|at| free.remove(at))
        });
        let is_numeric = |key: &&str| distinct(points, &[key]).len() > 1 && is_numeric(points, key);
        let x = x
            .or_else(|| free.iter().rposition(is_numeric).map(|at| free.remove(at)))
            .or_else(|| free.pop());
        free.retain(|key| distinct(points, &[key]).len() > 1);
        let series = series.or_else(|| free.pop());
        let panels = panels.or_else(|| free.pop());
        let usual_scale = if settings.metric == Metric::RelayOutage {
            Scale::Log
        } else {
            Scale::Linear
        };
        Self {
            metric: settings.metric,
            points,
            title: settings.title,
            x,
            series: series.into_iter().chain(free).collect(),
            panels,
            x_scale: settings.x_scale.unwrap_or(Scale::Linear),
            y_scale: settings.y_scale.unwrap_or(usual_scale),
        }
    }

    pub(crate) fn svg(&self) -> String {
        draw::svg(self)
    }

    pub(crate) fn caption(&self) -> String {
        let against = self
            .x
            .map(|key| format!(" against {}", labels::within_sentence(key)))
            .unwrap_or_default();
        let title = self
            .title
            .clone()
            .unwrap_or_else(|| format!("{}{against}", self.metric.label()));
        let mut caption = format!("{}.", words::plain(&title).trim_end_matches('.'));
        if draw::omits_values(self) {
            caption +=
                " Zeros, and values far below any that a simulation can see, lie off the log axis.";
        }
        caption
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
                    self.metric.name().into(),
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
        let mut bytes = Vec::new();
        csv::write_rows(&mut bytes, rows).expect("memory takes any row");
        bytes
    }
}

fn swept<'a>(point: &'a PointResult, key: &str) -> &'a Value {
    point.parameters.get(key).unwrap_or(&Value::Null)
}

fn is_numeric(points: &[PointResult], key: &str) -> bool {
    points.iter().all(|point| swept(point, key).is_number())
}

fn combination<'a>(point: &'a PointResult, keys: &[&str]) -> Vec<&'a Value> {
    keys.iter().map(|key| swept(point, key)).collect()
}

/// The combinations of values that `keys` take, in the order of the sweep.
fn distinct<'a>(points: &'a [PointResult], keys: &[&str]) -> Vec<Vec<&'a Value>> {
    let mut seen = std::collections::HashSet::new();
    points
        .iter()
        .map(|point| combination(point, keys))
        .filter(|values| seen.insert(values.clone()))
        .collect()
}

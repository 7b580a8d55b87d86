//! The metrics of a point or a sweep, beside their theories.

use coopsim_analytics::{PointResult, Results, Verdict};
use coopsim_network::Metric;

use super::block::{Block, grid, text};
use super::grid::{MOST_DETAIL_ROWS, swept_cells, swept_headings};
use super::heading::heading;
use super::{differences, shares};
use crate::selection::{has_value, headline, shows_flows, with_own_metrics};
use crate::words::{self, plain};

/// What a sweep's table shows; the JSON and CSV hold the rest.
const SWEEP_METRICS: [Metric; 5] = [
    Metric::ThroughputMbps,
    Metric::EnergyEfficiencyMbitPerJ,
    Metric::RelayOutage,
    Metric::CollisionProbability,
    Metric::DelayMeanUs,
];
/// A longer sweep leaves its flows to them too.
const MOST_POINTS_WITH_FLOWS: usize = 8;

/// The [`blocks`] of `results` for a terminal.
pub fn render(results: &Results, verdict: Option<&Verdict>) -> String {
    text(&blocks(results, verdict))
}

/// The tables of `results`; with a `verdict`, also how each value stands to its theory.
pub fn blocks(results: &Results, verdict: Option<&Verdict>) -> Vec<Block> {
    let points = &results.points[..];
    let columns = Columns::of(points, verdict);
    let mut blocks = vec![Block::from(heading(results))];
    match points {
        [point] if point.parameters.is_empty() => {
            blocks.extend(single(point, &columns, shows_flows(results)))
        }
        _ if verdict.is_none() && !results.pooled.is_empty() => {}
        _ => blocks.extend(sweep(points, &columns)),
    }
    blocks.extend(pooled(results));
    let compared = with_own_metrics(&SWEEP_METRICS, points);
    blocks.extend(differences::tables(headline(results), &compared));
    if shows_flows(results) && verdict.is_none() && points.len() <= MOST_POINTS_WITH_FLOWS {
        for point in points.iter().filter(|point| !point.parameters.is_empty()) {
            let place = words::parameters(&point.parameters);
            blocks.extend(shares::flows(point).map(|flows| Block::from(place).then(flows)));
        }
    }
    let notes = words::notes(results);
    blocks.push(
        notes
            .iter()
            .map(|note| format!("note: {note}"))
            .collect::<Vec<_>>()
            .join("\n")
            .into(),
    );
    blocks.extend(verdict.map(|verdict| words::verdict(verdict, points).into()));
    blocks
}

/// The columns that have anything to show.
struct Columns<'a> {
    simulated: bool,
    refined: bool,
    published: bool,
    verdict: Option<&'a Verdict>,
}

impl<'a> Columns<'a> {
    fn of(points: &[PointResult], verdict: Option<&'a Verdict>) -> Self {
        Self {
            simulated: points.iter().any(|point| point.simulated.is_some()),
            refined: points.iter().any(|point| point.theory.refined.is_some()),
            published: points.iter().any(|point| point.theory.published.is_some()),
            verdict: verdict.filter(|verdict| verdict.comparisons > 0),
        }
    }

    /// Keeps the cells of the columns that are shown.
    fn pick(&self, cells: [String; 7]) -> impl Iterator<Item = String> {
        let judged = self.verdict.is_some();
        let shown = [
            self.simulated,
            self.simulated,
            self.refined,
            judged,
            judged,
            self.published,
            judged && self.published,
        ];
        cells
            .into_iter()
            .zip(shown)
            .filter_map(|(cell, is_shown)| is_shown.then_some(cell))
    }

    fn headings(&self, labels: impl IntoIterator<Item = String>) -> Vec<String> {
        let names = [
            "simulated",
            "95%",
            "refined",
            "off by",
            "",
            "published",
            "its error",
        ];
        labels
            .into_iter()
            .chain(self.pick(names.map(String::from)))
            .collect()
    }

    fn row(
        &self,
        labels: impl IntoIterator<Item = String>,
        point: &PointResult,
        metric: Metric,
    ) -> Vec<String> {
        let [mean, interval] = words::estimate(point.estimate(metric));
        let (refined, published) = (point.refined(metric), point.published(metric));
        let comparison = point.comparison.get(&metric);
        let judgement = comparison.zip(self.verdict).map(|(comparison, verdict)| {
            match verdict.fails(comparison) {
                true => "FAIL",
                false if comparison.standard_errors.abs() > 4.0 && comparison.p_value > 0.01 => {
                    "ok, within tolerance"
                }
                false => "ok",
            }
        });
        let error = published
            .zip(refined)
            .map(|(published, refined)| published / refined - 1.0);
        let cells = [
            mean,
            interval,
            words::prediction(refined),
            comparison
                .map(|comparison| format!("{:+.1} se", comparison.standard_errors))
                .unwrap_or_default(),
            judgement.unwrap_or_default().into(),
            words::prediction(published),
            error
                .filter(|error| error.is_finite())
                .map(|error| format!("{:+.1}%", 100.0 * error))
                .unwrap_or_default(),
        ];
        labels.into_iter().chain(self.pick(cells)).collect()
    }
}

fn single(point: &PointResult, columns: &Columns<'_>, with_flows: bool) -> Vec<Block> {
    let metrics = with_own_metrics(Metric::ALL, std::slice::from_ref(point)).into_iter();
    let rows: Vec<_> = metrics
        .filter(|&metric| has_value(point, metric))
        .map(|metric| columns.row([metric.name().into()], point, metric))
        .collect();
    if rows.is_empty() {
        return Vec::new();
    }
    let main = grid(columns.headings(["metric".into()]), rows, 1);
    let flows = shares::flows(point).filter(|_| with_flows);
    let details = [
        active_counts(point),
        flows,
        shares::nodes(point, with_flows),
        shares::helpers(point),
        shares::drops(point),
    ]
    .into_iter()
    .flatten()
    .filter(|_| columns.verdict.is_none());
    [main].into_iter().chain(details).collect()
}

fn active_counts(point: &PointResult) -> Option<Block> {
    let simulated = point
        .simulated
        .as_ref()
        .and_then(|simulated| simulated.active_relays_pmf.as_ref());
    let [refined, published] = [&point.theory.refined, &point.theory.published].map(|theory| {
        theory
            .as_ref()
            .and_then(|theory| theory.active_relays_pmf.as_ref())
    });
    let counts = simulated
        .map(Vec::len)
        .or(refined.map(Vec::len))
        .filter(|&counts| counts <= MOST_DETAIL_ROWS)?;
    let columns = Columns {
        simulated: simulated.is_some(),
        refined: refined.is_some(),
        published: published.is_some(),
        verdict: None,
    };
    let row = |count: usize| {
        let [mean, interval] = words::estimate(simulated.and_then(|pmf| pmf.get(count).copied()));
        let [refined, published] = [refined, published]
            .map(|pmf| words::prediction(pmf.and_then(|pmf| pmf.get(count).copied())));
        let cells = [
            mean,
            interval,
            refined,
            String::new(),
            String::new(),
            published,
            String::new(),
        ];
        [count.to_string()]
            .into_iter()
            .chain(columns.pick(cells))
            .collect()
    };
    Some(grid(
        columns.headings(["active_relays_pmf".into()]),
        (0..counts).map(row),
        1,
    ))
}

/// The means over the key that `compare.over` names.
fn pooled(results: &Results) -> Vec<Block> {
    let (points, over) = (&results.pooled, &results.scenario["compare"]["over"]);
    let counts = || points.iter().filter_map(|point| point.pooled_points);
    let Some((least, most)) = counts().min().zip(counts().max()) else {
        return Vec::new();
    };
    let range = if least < most {
        format!("{least} to ")
    } else {
        String::new()
    };
    let (values, key) = (words::counted(most, "value"), plain(&words::value(over)));
    let title = format!(
        "Means over {range}{values} of {key}, with intervals from the scatter between them:"
    );
    [
        vec![title.into()],
        sweep(points, &Columns::of(points, None)),
    ]
    .concat()
}

fn sweep(points: &[PointResult], columns: &Columns<'_>) -> Vec<Block> {
    let keys = swept_headings(points);
    let is_shown = |&&metric: &&Metric| match columns.verdict {
        Some(_) => points
            .iter()
            .any(|point| point.comparison.contains_key(&metric)),
        None => {
            (!columns.simulated
                || SWEEP_METRICS.contains(&metric)
                || !Metric::ALL.contains(&metric))
                && points.iter().any(|point| has_value(point, metric))
        }
    };
    let block = |&metric: &Metric| {
        let any = |of: fn(&PointResult, Metric) -> Option<f64>| {
            points.iter().any(|point| of(point, metric).is_some())
        };
        let columns = Columns {
            refined: any(PointResult::refined),
            published: any(PointResult::published),
            ..*columns
        };
        let rows = points
            .iter()
            .map(|point| columns.row(swept_cells(point), point, metric));
        let rows = grid(columns.headings(keys.clone()), rows, keys.len());
        Block::from(metric.name().to_owned()).then(rows)
    };
    let metrics = with_own_metrics(Metric::ALL, points);
    metrics.iter().filter(is_shown).map(block).collect()
}

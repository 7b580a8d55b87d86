//! Results as tables for a terminal.

use comfy_table::{CellAlignment, Table, presets};
use coopsim_analytics::{Metric, PointResult, Results, Verdict};

use crate::words::{self, counted, plain};

/// What a sweep's table shows; the JSON and CSV hold the rest.
const SWEEP_METRICS: [Metric; 5] = [
    Metric::ThroughputMbps,
    Metric::EnergyEfficiencyMbitPerJ,
    Metric::RelayOutage,
    Metric::CollisionProbability,
    Metric::DelayMeanUs,
];
/// A longer list of counts or nodes is left to the JSON.
const MOST_DETAIL_ROWS: usize = 22;

/// `rows` under `headings`, with the first `labels` columns set left and the rest right.
pub fn grid(
    headings: Vec<String>,
    rows: impl IntoIterator<Item = Vec<String>>,
    labels: usize,
) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(headings)
        .add_rows(rows);
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        column.set_cell_alignment(if index < labels {
            CellAlignment::Left
        } else {
            CellAlignment::Right
        });
    }
    table.trim_fmt()
}

/// The tables of `results`; with a `verdict`, also how each value stands to its theory.
pub fn render(results: &Results, verdict: Option<&Verdict>) -> String {
    let points = &results.points[..];
    let columns = Columns::of(points, verdict);
    let mut blocks = vec![heading(results)];
    match points {
        [point] if point.parameters.is_empty() => blocks.extend(single(point, &columns)),
        _ => blocks.extend(sweep(points, &columns)),
    }
    let notes = words::remarks(points, |point| &point.theory.notes);
    blocks.push(
        notes
            .iter()
            .map(|note| format!("note: {note}"))
            .collect::<Vec<_>>()
            .join("\n"),
    );
    blocks.extend(verdict.map(words::verdict));
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n") + "\n"
}

/// What was studied, and how much was simulated.
pub fn heading(results: &Results) -> String {
    let scenario = &results.scenario;
    let is_swept = |key: &str| scenario["sweep"].get(key).is_some();
    let fixed = |key: &str| scenario.get(key).filter(|_| !is_swept(key));
    let mut facts: Vec<String> = fixed("protocol").map(words::value).into_iter().collect();
    facts.extend(fixed("rules").map(|rules| format!("{} rules", words::value(rules))));
    for (key, noun) in [("relays", "relay"), ("stations", "station")] {
        let listed = scenario["placement"][format!("{key}_m")]
            .as_array()
            .map(|sites| sites.len() as u64);
        let count = fixed(key).and_then(|count| count.as_u64()).or(listed);
        facts.extend(
            count
                .filter(|_| scenario["protocol"] != "arq")
                .map(|count| counted(count, noun)),
        );
    }
    if let ([point], true) = (
        &results.points[..],
        scenario["reception"].get("target_error_rate").is_some(),
    ) {
        facts.push(format!("derived threshold {:.2} dB", point.threshold_db));
    }
    if results.points.len() > 1 {
        facts.push(counted(results.points.len() as u64, "point"));
    }
    let runs = || results.points.iter().filter_map(|point| point.run.as_ref());
    if runs().next().is_some() {
        let rounds = counted(runs().map(|run| run.rounds).sum(), "round");
        facts.push(format!(
            "{rounds} in {} simulated s",
            words::significant(runs().map(|run| run.duration_s).sum(), 4)
        ));
        facts.extend(
            scenario["run"]
                .get("seed")
                .filter(|_| !is_swept("run.seed"))
                .map(|seed| format!("seed {seed}")),
        );
    }
    let title = scenario["name"]
        .as_str()
        .map(|name| plain(name) + "\n")
        .unwrap_or_default();
    title + &plain(&facts.join(", "))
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

/// Whether the simulation or a theory gives `metric` a value at `point`.
pub(crate) fn has_value(point: &PointResult, metric: Metric) -> bool {
    point.estimate(metric).is_some() || point.refined(metric).or(point.published(metric)).is_some()
}

fn single(point: &PointResult, columns: &Columns<'_>) -> Vec<String> {
    let metrics = Metric::ALL
        .iter()
        .filter(|&&metric| has_value(point, metric));
    let rows: Vec<_> = metrics
        .map(|&metric| columns.row([metric.name().into()], point, metric))
        .collect();
    if rows.is_empty() {
        return Vec::new();
    }
    let main = grid(columns.headings(["metric".into()]), rows, 1);
    let details = [active_counts(point), nodes(point)]
        .into_iter()
        .flatten()
        .filter(|_| columns.verdict.is_none());
    [main].into_iter().chain(details).collect()
}

fn active_counts(point: &PointResult) -> Option<String> {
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

fn nodes(point: &PointResult) -> Option<String> {
    let duration_s = point
        .run
        .as_ref()
        .filter(|_| (1..=MOST_DETAIL_ROWS).contains(&point.nodes.len()))?
        .duration_s;
    let rows = point.nodes.iter().map(|node| {
        let shares = [node.transmit_s, node.receive_s, node.idle_s]
            .map(|time| format!("{:.1}%", 100.0 * time / duration_s));
        let estimates = [node.throughput_mbps, node.power_mw].map(words::estimate);
        [plain(&node.name)]
            .into_iter()
            .chain(estimates.concat())
            .chain(shares)
            .collect()
    });
    let headings = [
        "node",
        "throughput_mbps",
        "95%",
        "power_mw",
        "95%",
        "sending",
        "receiving",
        "idle",
    ];
    Some(grid(headings.map(String::from).into(), rows, 1))
}

fn sweep(points: &[PointResult], columns: &Columns<'_>) -> Vec<String> {
    let keys: Vec<_> = points
        .first()
        .into_iter()
        .flat_map(|point| point.parameters.keys())
        .map(|key| plain(key))
        .collect();
    let is_shown = |&&metric: &&Metric| match columns.verdict {
        Some(_) => points
            .iter()
            .any(|point| point.comparison.contains_key(&metric)),
        None => {
            (!columns.simulated || SWEEP_METRICS.contains(&metric))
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
        let rows = points.iter().map(|point| {
            let labels = point
                .parameters
                .values()
                .map(|value| words::cut(&plain(&words::value(value)), 40));
            columns.row(labels, point, metric)
        });
        format!(
            "{}\n{}",
            metric.name(),
            grid(columns.headings(keys.clone()), rows, keys.len())
        )
    };
    Metric::ALL.iter().filter(is_shown).map(block).collect()
}

//! Results as CSV, one row per point and then one per pool of points; or one per flow or node.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use coopsim_analytics::{Estimate, FlowResult, NodeResult, PointResult, Results, Verdict};
use coopsim_network::Metric;
use serde_json::Value;

use crate::selection::{flow_names, shows_flows, with_own_metrics};
use crate::words;

/// More flows than these get no columns of their own, for a spreadsheet could not open them all.
const MOST_FLOWS_IN_COLUMNS: usize = 100;

/// Writes rows, keeping the kind of an I/O error so that a closed pipe is recognised.
pub fn write_rows(out: impl Write, rows: impl IntoIterator<Item = Vec<String>>) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    for row in rows {
        writer
            .write_record(row)
            .map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })?;
    }
    writer.flush()
}

/// Users' text as a cell. A spreadsheet would run one that begins like a formula, so that gets an
/// apostrophe first.
pub fn text(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

/// A swept value as a cell.
pub fn value(value: &Value) -> String {
    if value.is_number() {
        value.to_string()
    } else {
        text(&words::value(value))
    }
}

/// A number with all its digits; nothing, for none.
pub fn number(value: Option<f64>) -> String {
    value
        .map(|value| Value::from(value).to_string())
        .unwrap_or_default()
}

/// The names of the `metrics` whose intervals cannot be trusted.
fn doubtful<'a>(metrics: impl IntoIterator<Item = (&'a Metric, &'a Option<Estimate>)>) -> String {
    let doubted = (metrics.into_iter()).filter(|(_, one)| one.is_some_and(|one| one.doubtful));
    let names: Vec<_> = doubted.map(|(metric, _)| metric.name()).collect();
    names.join(" ")
}

type Cell<'a> = Box<dyn Fn(&PointResult) -> String + 'a>;

/// Writes `results`; with a `verdict`, also how each value stands to its theory.
pub fn write(out: impl Write, results: &Results, verdict: Option<&Verdict>) -> io::Result<()> {
    let points = &results.points;
    let mut columns: Vec<(String, Cell<'_>)> = Vec::new();
    if let Some(name) = results.scenario["name"].as_str() {
        columns.push(("name".into(), Box::new(|_| text(name))));
    }
    for key in points
        .first()
        .into_iter()
        .flat_map(|point| point.parameters.keys())
    {
        columns.push((
            text(key),
            Box::new(move |point| point.parameters.get(key).map(value).unwrap_or_default()),
        ));
    }
    let rows = || points.iter().chain(&results.pooled);
    if !results.pooled.is_empty() {
        let count = |point: &PointResult| point.pooled_points.map(|count| count.to_string());
        let cell = move |point: &PointResult| count(point).unwrap_or_default();
        columns.push(("pooled_points".into(), Box::new(cell)));
    }
    let is_simulated = points.iter().any(|point| point.simulated.is_some());
    for metric in with_own_metrics(Metric::ALL, points) {
        let mut add = |suffix: &str, always: bool, of: fn(&PointResult, Metric) -> Option<f64>| {
            if always || rows().any(|point| of(point, metric).is_some()) {
                columns.push((
                    format!("{}{suffix}", metric.name()),
                    Box::new(move |point| number(of(point, metric))),
                ));
            }
        };
        add("", is_simulated, |point, metric| {
            Some(point.estimate(metric)?.mean)
        });
        add("_ci95", is_simulated, |point, metric| {
            point.estimate(metric)?.ci95
        });
        let differs = rows().any(|point| point.difference(metric).is_some());
        add("_difference", differs, |point, metric| {
            Some(point.difference(metric)?.mean)
        });
        add("_difference_ci95", differs, |point, metric| {
            point.difference(metric)?.ci95
        });
        add("_gain", differs, |point, metric| {
            Some(point.gain(metric)?.mean)
        });
        add("_gain_ci95", differs, |point, metric| {
            point.gain(metric)?.ci95
        });
        add("_refined", false, PointResult::refined);
        add("_published", false, PointResult::published);
        if verdict.is_some() {
            add("_standard_errors", false, |point, metric| {
                Some(point.comparison.get(&metric)?.standard_errors)
            });
        }
    }
    if rows().any(|point| point.against_baseline.is_some()) {
        let paired_by = |point: &PointResult| match &point.against_baseline {
            Some(against) => text(against.paired_by.as_deref().unwrap_or("nothing")),
            None => String::new(),
        };
        columns.push(("paired_by".into(), Box::new(paired_by)));
    }
    if is_simulated {
        let rounds = |point: &PointResult| {
            point
                .run
                .as_ref()
                .map(|run| run.rounds.to_string())
                .unwrap_or_default()
        };
        columns.push(("rounds".into(), Box::new(rounds)));
        columns.push((
            "duration_s".into(),
            Box::new(|point| number(point.run.as_ref().map(|run| run.duration_s))),
        ));
    }
    if let Some(verdict) = verdict {
        let failures = |point: &PointResult| {
            point
                .comparison
                .values()
                .filter(|one| verdict.fails(one))
                .count()
                .to_string()
        };
        columns.push(("failed_comparisons".into(), Box::new(failures)));
    }
    columns.push((
        "threshold_db".into(),
        Box::new(|point| number(Some(point.threshold_db))),
    ));
    let doubts =
        |point: &PointResult| doubtful(point.simulated.iter().flat_map(|all| &all.metrics));
    if points.iter().any(|point| !doubts(point).is_empty()) {
        columns.push(("doubtful".into(), Box::new(doubts)));
    }
    let mut header: Vec<_> = columns.iter().map(|(name, _)| name.clone()).collect();
    let flows = flows_in_columns(results).unwrap_or_default();
    for flow in &flows {
        header.extend(flow_headings().map(|heading| text(&format!("{flow}.{heading}"))));
    }
    let row = |point: &PointResult| {
        let mut row: Vec<_> = columns.iter().map(|(_, cell)| cell(point)).collect();
        let own: HashMap<_, _> = flow_names(point).into_iter().zip(&point.flows).collect();
        for flow in &flows {
            row.extend(flow_cells(own.get(flow).copied()));
        }
        row
    };
    write_rows(out, [header].into_iter().chain(rows().map(row)))
}

/// Whether [`write()`] leaves out the flows of `results` for being too many.
pub fn omits_flows(results: &Results) -> bool {
    flows_in_columns(results).is_none()
}

/// One row per point and flow.
pub fn flows(results: &Results) -> Vec<u8> {
    let header = ["from", "to", "via"]
        .map(String::from)
        .into_iter()
        .chain(flow_headings())
        .chain(["doubtful".into()]);
    let row = |flow: &FlowResult| {
        let names = [&flow.from, &flow.to, &flow.via.join(" ")].map(|name| text(name));
        let cells = names.into_iter().chain(flow_cells(Some(flow)));
        cells.chain([doubtful(&flow.metrics)]).collect()
    };
    per_part(results, header.collect(), |point| &point.flows, row)
}

type NodeColumn = (&'static str, fn(&NodeResult) -> String);

/// One row per point and node.
pub fn nodes(results: &Results) -> Vec<u8> {
    fn count(count: Option<u64>) -> String {
        count.map(|count| count.to_string()).unwrap_or_default()
    }
    let columns: [NodeColumn; _] = [
        ("node", |node| text(&node.name)),
        ("x_m", |node| number(node.position_m.map(|at| at[0]))),
        ("y_m", |node| number(node.position_m.map(|at| at[1]))),
        ("z_m", |node| number(node.position_m.map(|at| at[2]))),
        ("throughput_mbps", |node| {
            number(node.throughput_mbps.map(|one| one.mean))
        }),
        ("throughput_mbps_ci95", |node| {
            number(node.throughput_mbps.and_then(|one| one.ci95))
        }),
        ("power_mw", |node| number(node.power_mw.map(|one| one.mean))),
        ("power_mw_ci95", |node| {
            number(node.power_mw.and_then(|one| one.ci95))
        }),
        ("energy_j", |node| number(Some(node.energy_j))),
        ("transmit_s", |node| number(Some(node.transmit_s))),
        ("receive_s", |node| number(Some(node.receive_s))),
        ("idle_s", |node| number(Some(node.idle_s))),
        ("drops.queue_full", |node| {
            count(node.drops.map(|drops| drops.queue_full))
        }),
        ("drops.retry_limit", |node| {
            count(node.drops.map(|drops| drops.retry_limit))
        }),
        ("helped.frames", |node| {
            count(node.helped.map(|helped| helped.frames))
        }),
        ("helped.frames_per_s", |node| {
            number(node.helped.map(|helped| helped.frames_per_s.mean))
        }),
        ("helped.frames_per_s_ci95", |node| {
            number(node.helped.and_then(|helped| helped.frames_per_s.ci95))
        }),
        ("helped.transmit_s", |node| {
            number(node.helped.map(|helped| helped.transmit_s))
        }),
        ("helped.energy_j", |node| {
            number(node.helped.map(|helped| helped.energy_j))
        }),
    ];
    let header = columns.map(|(name, _)| name.to_owned()).into();
    let row = |node: &NodeResult| columns.map(|(_, cell)| cell(node)).into();
    per_part(results, header, |point| &point.nodes, row)
}

/// A `row` for each of the `parts` of each point, after the point's swept values.
fn per_part<T>(
    results: &Results,
    header: Vec<String>,
    parts: impl Fn(&PointResult) -> &Vec<T>,
    row: impl Fn(&T) -> Vec<String>,
) -> Vec<u8> {
    let first = results.points.first().into_iter();
    let keys = first.flat_map(|point| point.parameters.keys());
    let header = keys.map(|key| text(key)).chain(header).collect();
    let rows = results.points.iter().flat_map(|point| {
        let with_values = |part| {
            point
                .parameters
                .values()
                .map(value)
                .chain(row(part))
                .collect()
        };
        parts(point).iter().map(with_values)
    });
    to_bytes([header].into_iter().chain(rows))
}

pub(crate) fn to_bytes(rows: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_rows(&mut bytes, rows).expect("memory takes any row");
    bytes
}

/// The names of the flows of all points, in the order in which they first appear; `None` if they
/// are too many.
fn flows_in_columns(results: &Results) -> Option<Vec<String>> {
    if !shows_flows(results) {
        return Some(Vec::new());
    }
    let mut seen = HashSet::new();
    let names = results.points.iter().flat_map(flow_names);
    let names = names.filter(|name| seen.insert(name.clone()));
    let names: Vec<_> = names.take(MOST_FLOWS_IN_COLUMNS + 1).collect();
    (names.len() <= MOST_FLOWS_IN_COLUMNS).then_some(names)
}

fn flow_headings() -> impl Iterator<Item = String> {
    let both = |metric: Metric| [metric.name().into(), format!("{}_ci95", metric.name())];
    FlowResult::METRICS.into_iter().flat_map(both)
}

fn flow_cells(flow: Option<&FlowResult>) -> impl Iterator<Item = String> {
    FlowResult::METRICS.into_iter().flat_map(move |metric| {
        let estimate = flow.and_then(|flow| flow.estimate(metric));
        [
            estimate.map(|one| one.mean),
            estimate.and_then(|one| one.ci95),
        ]
        .map(number)
    })
}

//! Results as CSV, one row per point.

use std::io::{self, Write};

use coopsim_analytics::{Metric, PointResult, Results, Verdict};
use serde_json::Value;

use crate::words;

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
    let is_simulated = points.iter().any(|point| point.simulated.is_some());
    for &metric in Metric::ALL {
        let mut add = |suffix: &str, always: bool, of: fn(&PointResult, Metric) -> Option<f64>| {
            if always || points.iter().any(|point| of(point, metric).is_some()) {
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
        add("_refined", false, PointResult::refined);
        add("_published", false, PointResult::published);
        if verdict.is_some() {
            add("_standard_errors", false, |point, metric| {
                Some(point.comparison.get(&metric)?.standard_errors)
            });
        }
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
    let header = columns.iter().map(|(name, _)| name.clone()).collect();
    let rows = points
        .iter()
        .map(|point| columns.iter().map(|(_, cell)| cell(point)).collect());
    write_rows(out, [header].into_iter().chain(rows))
}

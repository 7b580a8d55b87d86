//! The numbers behind a figure, as tidy CSV.

use coopsim_analytics::PointResult;
use coopsim_network::Metric;
use coopsim_scenario::{FigureKind, FigureSettings, Show};

use super::quantity;
use super::role::swept;
use crate::csv;

/// A row without the swept keys, and whether its number cannot be trusted.
type Row = (Vec<String>, bool);

/// The last column, `doubtful`, is there only if some number is.
pub(super) fn csv(figure: &FigureSettings, points: &[PointResult]) -> Vec<u8> {
    let is_tail = figure.kind == Some(FigureKind::DelayTail);
    let columns: &[&str] = match figure.metric {
        Some(_) => &["metric", "source", "value", "ci95"],
        None => &["delay_us", if is_tail { "tail" } else { "cdf" }],
    };
    let keys = || points[0].parameters.keys();
    let header = keys().map(|key| csv::text(key));
    let header = header.chain(columns.iter().map(|&column| column.into()));
    let mut rows = vec![Vec::from_iter(header.chain(["doubtful".into()]))];
    let mut has_doubts = false;
    for point in points {
        let own = match figure.metric {
            Some(metric) => sources(point, metric, figure.show),
            None => quantiles(point, is_tail),
        };
        for (cells, is_doubtful) in own {
            has_doubts |= is_doubtful;
            let swept = keys().map(|key| csv::value(swept(point, key)));
            rows.push(
                swept
                    .chain(cells)
                    .chain([is_doubtful.to_string()])
                    .collect(),
            );
        }
    }
    for row in rows.iter_mut().filter(|_| !has_doubts) {
        row.pop();
    }
    csv::to_bytes(rows)
}

fn sources(point: &PointResult, metric: Metric, show: Show) -> Vec<Row> {
    let simulated =
        (point.estimate(metric)).map(|one| ("simulated", one.mean, one.ci95, one.doubtful));
    let refined = point
        .refined(metric)
        .map(|value| ("refined", value, None, false));
    let published = point
        .published(metric)
        .map(|value| ("published", value, None, false));
    let row = |(source, value, ci95, is_doubtful): (&str, _, _, _)| {
        let name = quantity::name(metric, show, '_');
        (
            vec![
                name,
                source.into(),
                csv::number(Some(value)),
                csv::number(ci95),
            ],
            is_doubtful,
        )
    };
    [simulated, refined, published]
        .into_iter()
        .flatten()
        .map(row)
        .collect()
}

fn quantiles(point: &PointResult, is_tail: bool) -> Vec<Row> {
    let Some(delays) = &point.delay_distribution else {
        return Vec::new();
    };
    let row = |(&delay_us, &share): (&f64, &f64)| {
        // The shares are short decimals, and so are their complements.
        let shown = if is_tail {
            ((1.0 - share) * 1e14).round() / 1e14
        } else {
            share
        };
        let cells = [delay_us, shown].map(|number| csv::number(Some(number)));
        (cells.into(), share > delays.trusted_to_share)
    };
    delays.delay_us.iter().zip(&delays.share).map(row).collect()
}

//! How the points of a sweep differ from their baselines.

use std::collections::BTreeSet;

use coopsim_analytics::{Estimate, PointResult};
use coopsim_network::Metric;

use super::block::{Block, grid};
use super::grid::{swept_cells, swept_headings};
use crate::words::{self, MISSING, plain, significant};

/// A table for each of `metrics` that differs anywhere, and a line on how the points were paired.
pub(super) fn tables(points: &[PointResult], metrics: &[Metric]) -> Vec<Block> {
    let all = || points.iter().flat_map(|point| &point.against_baseline);
    let Some(first) = all().next() else {
        return Vec::new();
    };
    let (keys, baseline) = (swept_headings(points), words::parameters(&first.baseline));
    let table = |&metric: &Metric| {
        let row = |point: &PointResult| {
            let mut difference = words::estimate(Some(point.difference(metric)?));
            difference[0] = signed(&difference[0]);
            let cells = difference.into_iter().chain(percent(point.gain(metric)));
            Some(swept_cells(point).chain(cells).collect())
        };
        let rows: Vec<_> = points.iter().filter_map(row).collect();
        let headings = ["difference", "95%", "gain", "95%"].map(String::from);
        let headings = [&keys[..], &headings].concat();
        (!rows.is_empty()).then(|| {
            let rows = grid(headings, rows, keys.len());
            Block::from(format!("{} against {baseline}", metric.name())).then(rows)
        })
    };
    let mut blocks: Vec<_> = metrics.iter().filter_map(table).collect();
    let units: BTreeSet<_> = all().filter_map(|one| one.paired_by.as_deref()).collect();
    if !units.is_empty() {
        let units = plain(&Vec::from_iter(units).join(" or "));
        blocks.push(format!("Differences are paired by {units}.").into());
    }
    blocks
}

fn percent(gain: Option<Estimate>) -> [String; 2] {
    let Some(Estimate {
        mean,
        ci95,
        doubtful,
        ..
    }) = gain
    else {
        return [MISSING.into(), String::new()];
    };
    let mark = if doubtful { "?" } else { "" };
    let half_width = |half: f64| format!("± {}%{mark}", significant(100.0 * half, 2));
    [
        signed(&significant(100.0 * mean, 4)) + "%",
        ci95.map_or("± ?".into(), half_width),
    ]
}

fn signed(number: &str) -> String {
    let is_positive = number != "0" && !number.starts_with('-');
    format!("{}{number}", if is_positive { "+" } else { "" })
}

//! Rows and columns without rules.

use comfy_table::{CellAlignment, Table, presets};
use coopsim_analytics::PointResult;

use crate::words::{self, cut, plain};

/// A longer list of counts, nodes or flows is left to the JSON.
pub(super) const MOST_DETAIL_ROWS: usize = 22;

/// The swept keys of `points`.
pub(super) fn swept_headings(points: &[PointResult]) -> Vec<String> {
    let first = points.first().into_iter();
    let keys = first.flat_map(|point| point.parameters.keys());
    keys.map(|key| plain(key)).collect()
}

/// Their values at `point`.
pub(super) fn swept_cells(point: &PointResult) -> impl Iterator<Item = String> {
    let values = point.parameters.values();
    values.map(|value| cut(&plain(&words::value(value)), 40))
}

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

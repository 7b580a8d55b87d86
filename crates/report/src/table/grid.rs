//! What the grids of results have in common.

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

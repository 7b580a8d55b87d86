//! The banded matrix that carries mass from one link's states to the next link's.

use nalgebra::DMatrix;

use super::grid::{REACH, State};
use super::normal;
use super::product::{Strided, multiply};

/// Rows stored as one dense block: enough for fast products, few enough to follow the band.
pub(super) const BLOCK_ROWS: usize = 32;
/// Smaller entries become 0, to keep products clear of slow subnormal numbers.
const SMALLEST_ENTRY: f64 = 1e-50;

struct Block {
    first_target: usize,
    first_source: usize,
    entries: DMatrix<f64>,
    transposed: DMatrix<f64>,
}

impl Block {
    fn new(first_target: usize, first_source: usize, entries: DMatrix<f64>) -> Self {
        Self {
            first_target,
            first_source,
            transposed: entries.transpose(),
            entries,
        }
    }
}

/// A matrix K whose entry (j, i) is the probability of moving from state i to state j.
pub(super) struct Transition {
    blocks: Vec<Block>,
    pub targets: usize,
}

impl Transition {
    /// From the single state before the first link to the standard normal distribution.
    pub fn initial(targets: &[State]) -> Self {
        let shares = DMatrix::from_fn(targets.len(), 1, |j, _| targets[j].share(0.0, 1.0));
        let total = shares.sum();
        Self {
            blocks: vec![Block::new(0, 0, shares / total)],
            targets: targets.len(),
        }
    }

    /// Between two links with the given `correlation`, which is below 1.
    pub fn between(sources: &[State], targets: &[State], correlation: f64) -> Self {
        let deviation = normal::conditional_deviation(correlation);
        let reach = REACH * deviation;
        let probability = |source: State, target: State| match source {
            State::Node { value, .. } => target.share(correlation * value, deviation),
            State::Cell { .. } => f64::from(source == target),
        };
        let mut totals = vec![0.0; sources.len()];
        let mut bands = Vec::new();
        for rows in targets.chunks(BLOCK_ROWS) {
            // Keep both the sources that are likely to come here and those that a value found
            // here is likely to have come from: the latter feed the far tails.
            let (low, high) = (rows[0].low(), rows[rows.len() - 1].high());
            let lowest = ((low - reach) / correlation).min(correlation * low - reach);
            let highest = ((high + reach) / correlation).max(correlation * high + reach);
            let first = sources.partition_point(|source| source.high() < lowest);
            let end = sources.partition_point(|source| source.low() <= highest);
            let entries = DMatrix::from_fn(rows.len(), end - first, |j, i| {
                let entry = probability(sources[first + i], rows[j]);
                totals[first + i] += entry;
                if entry < SMALLEST_ENTRY { 0.0 } else { entry }
            });
            bands.push((first, entries));
        }
        let blocks = bands
            .into_iter()
            .enumerate()
            .map(|(index, (first, mut entries))| {
                // Columns that sum to 1 stop the mass from drifting over thousands of links.
                for (mut column, total) in entries.column_iter_mut().zip(&totals[first..]) {
                    column /= *total;
                }
                Block::new(index * BLOCK_ROWS, first, entries)
            });
        Self {
            blocks: blocks.collect(),
            targets: targets.len(),
        }
    }

    /// Writes K·M to `product`, for a column-major M with the given number of columns.
    pub fn move_rows(&self, mass: &[f64], columns: usize, product: &mut [f64]) {
        for block in &self.blocks {
            let (targets, sources) = block.entries.shape();
            multiply(
                [targets, sources, columns],
                Strided::new(block.entries.as_slice(), targets),
                Strided::new(&mass[block.first_source..], mass.len() / columns),
                Strided::new(&mut product[block.first_target..], self.targets),
            );
        }
    }

    /// Writes M·Kᵀ to `product`, for a column-major M with the given number of rows.
    pub fn move_columns(&self, mass: &[f64], rows: usize, product: &mut [f64]) {
        for block in &self.blocks {
            let (targets, sources) = block.entries.shape();
            multiply(
                [rows, sources, targets],
                Strided::new(&mass[block.first_source * rows..], rows),
                Strided::new(block.transposed.as_slice(), sources),
                Strided::new(&mut product[block.first_target * rows..], rows),
            );
        }
    }
}

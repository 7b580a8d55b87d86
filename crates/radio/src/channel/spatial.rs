//! The spatially correlated shadowing of placed nodes.

use coopsim_engine::{Stream, Streams};
use rand::RngExt;

use super::sums::{add_scaled, dot};
use crate::draws::StandardNormal;
use crate::topology::Placement;

/// A node whose own variance is less than this adds nothing to the nodes before it.
const ROUNDING: f64 = 1e-12;

/// Draws link ab = (G_ab + G_ba)/√(2 + 2k(a,b)²) with G = L Z Lᵀ, where L Lᵀ is the kernel.
///
/// G + Gᵀ = L S Lᵀ for the symmetric S = Z + Zᵀ. As L is triangular, the links of the first few
/// nodes need only the first few rows of S, and each row has a stream of its own. So those links
/// are the same whether or not the others are drawn.
pub(super) struct Spatial {
    nodes: usize,
    rows: usize,
    /// L, by rows that end at the diagonal.
    root: Vec<Vec<f64>>,
    /// 1/√(2 + 2k²) per link.
    scales: Vec<f64>,
    independent_share: f64,
    /// Room for S, and for a row of L·S.
    symmetric: Vec<f64>,
    mixed_row: Vec<f64>,
}

impl Spatial {
    /// A field that draws the links of the first `rows` nodes.
    pub(super) fn new(placement: &Placement, rows: usize) -> Self {
        let nodes = placement.positions.len();
        let scale = |at: usize| placement.scale(at / nodes, at % nodes);
        Self {
            nodes,
            rows,
            root: cholesky(nodes, |a, b| placement.kernel(a, b)),
            scales: (0..rows * nodes).map(scale).collect(),
            independent_share: placement.independent_share,
            symmetric: vec![0.0; nodes * nodes],
            mixed_row: vec![0.0; nodes],
        }
    }

    pub(super) fn streams(&self, streams: Streams) -> Vec<Stream> {
        let mut all = Vec::new();
        for name in ["field", "independent"] {
            all.extend((0..self.rows as u64).map(|row| streams.stream(name, row)));
        }
        all
    }

    /// Fills `values`, a table of rows × nodes, above its diagonal.
    pub(super) fn draw(&mut self, streams: &mut [Stream], values: &mut [f64]) {
        let nodes = self.nodes;
        let (field_streams, own_streams) = streams.split_at_mut(self.rows);
        for (a, stream) in field_streams.iter_mut().enumerate() {
            for b in a..nodes {
                let variance: f64 = if a == b { 4.0 } else { 2.0 };
                let value = variance.sqrt() * stream.sample::<f64, _>(StandardNormal);
                self.symmetric[a * nodes + b] = value;
                self.symmetric[b * nodes + a] = value;
            }
        }
        let own_weight = self.independent_share.sqrt();
        let field_weight = (1.0 - self.independent_share).sqrt();
        for (a, stream) in own_streams.iter_mut().enumerate() {
            self.mixed_row.fill(0.0);
            for (weight, row) in self.root[a].iter().zip(self.symmetric.chunks_exact(nodes)) {
                add_scaled(&mut self.mixed_row, *weight, row);
            }
            for b in a + 1..nodes {
                let at = a * nodes + b;
                values[at] = field_weight * self.scales[at] * dot(&self.root[b], &self.mixed_row);
                if own_weight > 0.0 {
                    values[at] += own_weight * stream.sample::<f64, _>(StandardNormal);
                }
            }
        }
    }
}

/// The lower triangular L with L·Lᵀ = `covariance`. Library routines refuse a singular matrix,
/// which nodes in one place give, and their digits depend on the processor.
pub fn cholesky(size: usize, covariance: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let mut root: Vec<Vec<f64>> = Vec::new();
    for a in 0..size {
        let mut row = Vec::with_capacity(a + 1);
        for (b, earlier) in root.iter().enumerate() {
            let left = covariance(a, b) - dot(&row, earlier);
            row.push(if earlier[b] > 0.0 {
                left / earlier[b]
            } else {
                0.0
            });
        }
        let variance = covariance(a, a) - dot(&row, &row);
        row.push(if variance > ROUNDING {
            variance.sqrt()
        } else {
            0.0
        });
        root.push(row);
    }
    root
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variance_that_rounds_below_zero_gives_no_nan() {
        let root = cholesky(3, |a, b| if a == b { 1.0 } else { 1.0 + 1e-15 });
        for (a, b) in [(0, 0), (1, 1), (1, 2), (2, 2)] {
            assert!((dot(&root[a], &root[b]) - 1.0).abs() < 1e-12);
        }
    }
}

//! The spatially correlated link field of placed nodes.

use coopsim_engine::{Stream, Streams};
use nalgebra::DMatrix;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::covariance::triangular_root;
use crate::topology::Placement;

/// Draws link ab = (G_ab + G_ba)/√(2 + 2k(a,b)²) with G = L Z Lᵀ.
///
/// G + Gᵀ = L S Lᵀ for the symmetric S = Z + Zᵀ. As L is triangular, the links of the first few
/// nodes need only the first few rows of S, and each row has a stream of its own. So those links
/// are the same whether or not the others are drawn.
pub(crate) struct Field {
    nodes: usize,
    /// L, S and L·S, each by rows.
    root: Vec<f64>,
    symmetric: Vec<f64>,
    mixed_row: Vec<f64>,
    scale: Vec<f64>,
    streams: Vec<Stream>,
}

impl Field {
    /// A field that draws the links of the first `rows` nodes.
    pub(crate) fn new(placement: &Placement, rows: usize, streams: Streams) -> Self {
        let nodes = placement.positions.len();
        let kernel = DMatrix::from_fn(nodes, nodes, |a, b| placement.kernel(a, b));
        let scale = kernel
            .iter()
            .map(|k| 1.0 / (2.0 + 2.0 * k * k).sqrt())
            .collect();
        let root = triangular_root(kernel).expect("an exponential kernel is positive semidefinite");
        Self {
            nodes,
            root: root.transpose().as_slice().to_vec(),
            symmetric: vec![0.0; nodes * nodes],
            mixed_row: vec![0.0; nodes],
            scale,
            streams: (0..rows)
                .map(|row| streams.stream("field", row as u64))
                .collect(),
        }
    }

    /// Fills `standard`, a table of rows × nodes, with standard normal link values.
    pub(crate) fn draw(&mut self, standard: &mut [f64]) {
        let (nodes, rows) = (self.nodes, self.streams.len());
        for (a, stream) in self.streams.iter_mut().enumerate() {
            for b in a..nodes {
                let variance: f64 = if a == b { 4.0 } else { 2.0 };
                let value = variance.sqrt() * stream.sample::<f64, _>(StandardNormal);
                self.symmetric[a * nodes + b] = value;
                self.symmetric[b * nodes + a] = value;
            }
        }
        for a in 0..rows {
            self.mixed_row.fill(0.0);
            let weights = &self.root[a * nodes..][..=a];
            for (weight, row) in weights.iter().zip(self.symmetric.chunks_exact(nodes)) {
                self.mixed_row
                    .iter_mut()
                    .zip(row)
                    .for_each(|(sum, value)| *sum += weight * value);
            }
            for b in a + 1..nodes {
                let weights = &self.root[b * nodes..][..=b];
                let sum: f64 = weights
                    .iter()
                    .zip(&self.mixed_row)
                    .map(|(x, y)| x * y)
                    .sum();
                standard[a * nodes + b] = sum * self.scale[a * nodes + b];
            }
        }
    }
}

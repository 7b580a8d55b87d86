//! Shadowing along a row of nodes: a Gauss–Markov chain gives ρ^|i−j| in O(n) per draw.

use coopsim_engine::{Stream, Streams};
use rand::RngExt;

use crate::draws::StandardNormal;
use crate::topology::Side;

pub(super) struct Chains {
    /// How many nodes the row has.
    length: usize,
    /// Per side: the weights of the link before and of a link's own draw.
    weights: [(f64, f64); 2],
}

impl Chains {
    pub(super) fn new(sides: &[Side; 2]) -> Self {
        Self {
            length: sides[0].links.len(),
            weights: sides.each_ref().map(|side| {
                (
                    side.correlation,
                    (1.0 - side.correlation * side.correlation).sqrt(),
                )
            }),
        }
    }

    /// Each link has its own, so that a longer row leaves the draws of the others as they were.
    pub(super) fn streams(&self, streams: Streams) -> Vec<Stream> {
        let mut all = vec![streams.stream("direct link", 0)];
        for side in ["a side", "b side"] {
            all.extend((0..self.length as u64).map(|index| streams.stream(side, index)));
        }
        all
    }

    /// Fills the two end nodes' rows of `values`.
    pub(super) fn draw(&self, streams: &mut [Stream], values: &mut [f64]) {
        values[1] = streams[0].sample(StandardNormal);
        for (side, (correlation, innovation_weight)) in self.weights.into_iter().enumerate() {
            let row = &mut values[side * (self.length + 2) + 2..][..self.length];
            // The first link has none before it, and takes its whole variance from its own draw.
            let (mut before, mut weight) = (0.0, 1.0);
            for (value, stream) in row.iter_mut().zip(&mut streams[1 + side * self.length..]) {
                *value = correlation * before + weight * stream.sample::<f64, _>(StandardNormal);
                (before, weight) = (*value, innovation_weight);
            }
        }
    }
}

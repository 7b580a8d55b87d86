//! Shadowing along a row of nodes: a Gauss–Markov chain gives ρ^|i−j| in O(n) per draw.

use coopsim_engine::{Stream, Streams};
use rand::RngExt;

use crate::draws::StandardNormal;
use crate::topology::Side;

/// How the value of one link follows from that of the link before it.
struct Step {
    /// The link's place in the table.
    position: usize,
    correlation: f64,
    /// The weight of the link's own draw.
    innovation: f64,
}

impl Step {
    fn new(position: usize, correlation: f64) -> Self {
        Self {
            position,
            correlation,
            innovation: (1.0 - correlation * correlation).sqrt(),
        }
    }
}

pub(super) struct Chains {
    /// How many nodes the row has.
    length: usize,
    /// The direct link, and then the links of each side.
    steps: Vec<Step>,
}

impl Chains {
    pub(super) fn new(sides: &[Side; 2]) -> Self {
        let length = sides[0].links.len();
        let mut steps = vec![Step::new(1, 0.0)];
        for (row, side) in sides.iter().enumerate() {
            for index in 0..length {
                // The first link has none before it.
                let correlation = if index == 0 { 0.0 } else { side.correlation };
                steps.push(Step::new(row * (length + 2) + 2 + index, correlation));
            }
        }
        Self { length, steps }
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
        let mut value = 0.0;
        for (step, stream) in self.steps.iter().zip(streams) {
            let own: f64 = stream.sample(StandardNormal);
            value = step.correlation * value + step.innovation * own;
            values[step.position] = value;
        }
    }
}

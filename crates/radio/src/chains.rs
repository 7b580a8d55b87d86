//! Shadowing along a row of relays: a Gauss–Markov chain gives ρ^|i−j| in O(n) per draw.

use std::ops::Range;

use coopsim_engine::{Stream, Streams};
use rand_distr::{Distribution, StandardNormal};

/// Rounds drawn at a time, so that a link's generator stays in registers.
const BATCH: usize = 16;

/// The standard values of A's and B's links, laid out like two rows of the link table.
pub(crate) struct Chains {
    links: Vec<ChainLink>,
    /// One row per round of the batch.
    values: Vec<f64>,
    width: usize,
    used_rounds: usize,
}

struct ChainLink {
    position: usize,
    /// With the link before; zero for the first of a chain.
    correlation: f64,
    /// Each link has its own, so that adding a relay leaves the draws of the others as they were.
    stream: Stream,
}

impl Chains {
    pub(crate) fn new(nodes: usize, [a_side, b_side]: [f64; 2], streams: Streams) -> Self {
        let along = |name: &'static str, positions: Range<usize>, correlation| {
            (0..)
                .zip(positions)
                .map(move |(index, position)| ChainLink {
                    position,
                    correlation: if index == 0 { 0.0 } else { correlation },
                    stream: streams.stream(name, index),
                })
        };
        let links = along("direct link", 1..2, 0.0)
            .chain(along("a side", 2..nodes, a_side))
            .chain(along("b side", nodes + 2..2 * nodes, b_side));
        Self {
            links: links.collect(),
            values: vec![0.0; BATCH * 2 * nodes],
            width: 2 * nodes,
            used_rounds: BATCH,
        }
    }

    /// The next round's values.
    #[inline]
    pub(crate) fn draw(&mut self) -> &mut [f64] {
        if self.used_rounds == BATCH {
            self.draw_batch();
        }
        self.used_rounds += 1;
        &mut self.values[(self.used_rounds - 1) * self.width..][..self.width]
    }

    #[inline(never)]
    fn draw_batch(&mut self) {
        let mut chain = [0.0; BATCH];
        for link in &mut self.links {
            let mut stream = link.stream.clone();
            let mut innovations = [0.0; BATCH];
            innovations.fill_with(|| StandardNormal.sample(&mut stream));
            link.stream = stream;
            let weight = innovation_weight(link.correlation);
            for (value, innovation) in chain.iter_mut().zip(innovations) {
                *value = link.correlation * *value + weight * innovation;
            }
            for (round, value) in chain.into_iter().enumerate() {
                self.values[round * self.width + link.position] = value;
            }
        }
        self.used_rounds = 0;
    }
}

/// What keeps the variance of a Gauss–Markov step at 1.
pub(crate) fn innovation_weight(correlation: f64) -> f64 {
    (1.0 - correlation * correlation).sqrt()
}

//! Independent, named random streams.

use rand::SeedableRng;

/// One source of randomness.
pub type Stream = rand_xoshiro::Xoshiro256PlusPlus;

/// The random streams of one replication.
///
/// A stream depends on the seed, the replication, its name and its index alone. Drawing more from
/// one, or adding another, never moves the rest.
#[derive(Clone, Copy, Debug)]
pub struct Streams {
    root: u64,
}

impl Streams {
    /// The streams of replication number `replication` under `seed`.
    pub fn new(seed: u64, replication: u64) -> Self {
        Self {
            root: absorb(absorb(0, seed), replication),
        }
    }

    /// A further, independent set of streams for each `index`. Part 0 is this set itself.
    pub fn part(self, index: u64) -> Self {
        Self {
            root: self.root ^ absorb(0, index) ^ absorb(0, 0),
        }
    }

    /// A fresh copy of the stream `name`; `index` tells apart several of one kind.
    pub fn stream(&self, name: &str, index: u64) -> Stream {
        let named = name
            .bytes()
            .fold(self.root, |state, byte| absorb(state, byte.into()));
        Stream::seed_from_u64(absorb(named, index))
    }
}

fn absorb(state: u64, word: u64) -> u64 {
    use rand::Rng;
    rand_xoshiro::SplitMix64::seed_from_u64(state ^ word).next_u64()
}

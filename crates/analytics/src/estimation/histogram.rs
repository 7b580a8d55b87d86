//! A histogram whose buckets widen with their values, so that its relative error is constant.
//!
//! A run fills and empties one per flow and section. The `hdrhistogram` crate, whose buckets these
//! are, takes a sixth of a DCF run's time for that.

use std::ops::Range;

/// The narrowest buckets hold 2⁴ values.
const FINEST_BITS: u32 = 4;
const BATCH: usize = 64;
/// A band joins the buckets whose values share this many leading bits, so 16 span a doubling.
const BAND_BITS: u32 = 5;

pub(super) struct Histogram {
    /// How many leading bits of a value its bucket keeps.
    bits: u32,
    counts: Vec<u32>,
    /// Values wait here to be counted in a batch, whose cache misses then overlap.
    waiting: Vec<u64>,
}

impl Histogram {
    pub(super) fn keeping(bits: u32) -> Self {
        Self {
            bits,
            counts: Vec::new(),
            waiting: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, value: u64) {
        self.waiting.push(value);
        if self.waiting.len() == BATCH {
            self.count_waiting();
        }
    }

    fn count_waiting(&mut self) {
        for value in self.waiting.drain(..) {
            let units = value >> FINEST_BITS;
            let dropped = (u64::BITS - units.leading_zeros()).saturating_sub(self.bits);
            // Each doubling of the width adds the upper half of a full set of buckets.
            let index = ((dropped as usize) << (self.bits - 1)) + (units >> dropped) as usize;
            if index >= self.counts.len() {
                self.counts.resize(index + 1, 0);
            }
            self.counts[index] += 1;
        }
    }

    /// The buckets that hold the values of these rising `ranks`, which count from 1.
    pub(super) fn at_ranks<const N: usize>(&mut self, ranks: [u64; N]) -> [Range<u64>; N] {
        self.count_waiting();
        let (mut index, mut below) = (0, 0);
        ranks.map(|rank| {
            // Most buckets are passed in blocks, whose sums the compiler vectorises.
            for block in self.counts[index..].as_chunks::<32>().0 {
                let count = u64::from(block.iter().sum::<u32>());
                if below + count >= rank {
                    break;
                }
                (index, below) = (index + block.len(), below + count);
            }
            while below < rank {
                below += u64::from(self.counts[index]);
                index += 1;
            }
            self.bucket(index - 1)
        })
    }

    /// How many values each band holds, the lowest first.
    pub(super) fn bands(&mut self) -> impl Iterator<Item = u32> {
        self.count_waiting();
        let bands = self.counts.chunks(1 << (self.bits - BAND_BITS));
        bands.map(|band| band.iter().sum())
    }

    /// Moves all its values into `other`, which keeps as many bits.
    pub(super) fn pour_into(&mut self, other: &mut Self) {
        self.count_waiting();
        other
            .counts
            .resize(other.counts.len().max(self.counts.len()), 0);
        for (own, other) in self.counts.iter_mut().zip(&mut other.counts) {
            *other += std::mem::take(own);
        }
    }

    /// Each bucket that is not empty, the lowest first, with the count of all that was poured in.
    pub(super) fn buckets(&self) -> impl Iterator<Item = (Range<u64>, u64)> {
        let used = self
            .counts
            .iter()
            .enumerate()
            .filter(|(_, count)| **count > 0);
        used.map(|(index, &count)| (self.bucket(index), count.into()))
    }

    fn bucket(&self, index: usize) -> Range<u64> {
        let dropped = (index >> (self.bits - 1)).saturating_sub(1);
        let width = 1 << (dropped as u32 + FINEST_BITS);
        let low = (index - (dropped << (self.bits - 1))) as u64 * width;
        low..low + width
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bucket_holds_its_value_and_is_narrow() {
        let around_powers = (0..62).flat_map(|power| [(1 << power) - 1, 1 << power, 3 << power]);
        for value in around_powers {
            let mut histogram = Histogram::keeping(8);
            histogram.add(value);
            let [bucket] = histogram.at_ranks([1]);
            assert!(bucket.contains(&value) && bucket.end - bucket.start <= (value / 128).max(16));
            assert_eq!(Vec::from_iter(histogram.buckets()), [(bucket, 1)]);
        }
    }

    #[test]
    fn ranks_count_repeats_and_pouring_empties() {
        let [mut part, mut whole] = [8, 8].map(Histogram::keeping);
        [100, 0, 20, 20]
            .into_iter()
            .for_each(|value| part.add(value));
        part.pour_into(&mut whole);
        assert_eq!(
            whole.at_ranks([1, 2, 3, 4]),
            [0..16, 16..32, 16..32, 96..112]
        );
        assert_eq!(part.buckets().count(), 0);
    }
}

//! A histogram whose buckets widen with their values, so that its relative error is constant.
//!
//! A run fills and empties one per flow and section. The `hdrhistogram` crate, whose buckets these
//! are, takes a sixth of a DCF run's time for that.

/// The narrowest buckets hold 2⁴ values.
const FINEST_BITS: u32 = 4;

pub(super) struct Histogram {
    /// How many leading bits of a value its bucket keeps.
    bits: u32,
    counts: Vec<u64>,
    /// The buckets that are not empty.
    used: Vec<usize>,
}

/// The values from `low` to `low + width − 1` came so many times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bucket {
    pub(super) low: u64,
    pub(super) width: u64,
    pub(super) count: u64,
}

impl Histogram {
    pub(super) fn keeping(bits: u32) -> Self {
        Self {
            bits,
            counts: Vec::new(),
            used: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, value: u64) {
        let units = value >> FINEST_BITS;
        let dropped = (u64::BITS - units.leading_zeros()).saturating_sub(self.bits);
        // Each doubling of the width adds the upper half of a full set of buckets.
        let index = ((dropped as usize) << (self.bits - 1)) + (units >> dropped) as usize;
        if index >= self.counts.len() {
            self.counts.resize(index + 1, 0);
        }
        if self.counts[index] == 0 {
            self.used.push(index);
        }
        self.counts[index] += 1;
    }

    /// Empties it. Returns its buckets, the lowest first.
    pub(super) fn take(&mut self) -> Vec<Bucket> {
        self.used.sort_unstable();
        let bucket = |index: usize| {
            let dropped = (index >> (self.bits - 1)).saturating_sub(1);
            let width = 1 << (dropped as u32 + FINEST_BITS);
            let low = (index - (dropped << (self.bits - 1))) as u64 * width;
            Bucket {
                low,
                width,
                count: std::mem::take(&mut self.counts[index]),
            }
        };
        self.used.drain(..).map(bucket).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bucket_holds_its_value_and_is_narrow() {
        let mut histogram = Histogram::keeping(8);
        let around_powers = (0..62).flat_map(|power| [(1 << power) - 1, 1 << power, 3 << power]);
        for value in around_powers {
            histogram.add(value);
            histogram.add(value);
            let [Bucket { low, width, count }] = histogram.take()[..] else {
                panic!("{value} is not in one bucket");
            };
            assert!((low..low + width).contains(&value) && count == 2);
            assert!(width <= (value / 128).max(16));
        }
    }
}

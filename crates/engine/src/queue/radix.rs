//! A radix queue with a short sorted front.
//!
//! Keys up to `ceiling` sit in `front`. Each later key sits unsorted in the bucket named by the
//! highest digit in which it differs from `ceiling`, so buckets are in key order. When the front
//! runs dry, the first bucket is sorted into it or, if large, spread over finer buckets. An event
//! moves about log₆₄(pending) times, always through contiguous memory. While the buckets
//! are empty, the ceiling is infinite and the front is all there is.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::mem;

use super::key::Key;
use super::list::SortedList;

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
/// No digit straddles the halves of a key, so that one machine word gives its bucket.
const LEVELS_PER_HALF: u32 = u64::BITS.div_ceil(DIGIT_BITS);
const LEVELS: usize = 2 * LEVELS_PER_HALF as usize;
/// Up to this many events, sorting and scanning beat further bucketing.
const SHORT: usize = 24;
/// Emptied buckets keep this much capacity, so that a steady state does not allocate.
const KEPT_CAPACITY: usize = 1024;

pub(crate) struct RadixQueue<E> {
    front: SortedList<E>,
    ceiling: Key,
    /// The ceiling may fall this far without misplacing any bucketed event.
    lowest_ceiling: Key,
    buckets: Vec<Vec<(Key, E)>>,
    occupied_levels: u32,
    occupied_digits: [u64; LEVELS],
    bucketed: usize,
    /// Removed events that still sit in a bucket too long to search.
    tombstones: HashSet<Key>,
}

impl<E> RadixQueue<E> {
    pub(super) fn new() -> Self {
        Self {
            front: SortedList(Vec::new()),
            ceiling: Key::MAX,
            lowest_ceiling: 0,
            buckets: Vec::new(),
            occupied_levels: 0,
            occupied_digits: [0; LEVELS],
            bucketed: 0,
            tombstones: HashSet::new(),
        }
    }

    #[inline]
    pub(super) fn push(&mut self, key: Key, event: E) {
        if key > self.ceiling {
            self.bucketed += 1;
            self.place(key, event);
        } else {
            self.front.push(key, event);
            if self.front.0.len() > 2 * SHORT && self.lowest_ceiling < self.ceiling {
                self.spill();
            }
        }
    }

    #[inline]
    pub(super) fn pop(&mut self, last: Key) -> Option<(Key, E)> {
        while self.front.0.is_empty() && self.occupied_levels != 0 {
            self.refill();
        }
        self.front.pop(last)
    }

    #[inline]
    pub(super) fn remove(&mut self, key: Key) {
        if key > self.ceiling {
            self.remove_bucketed(key);
        } else {
            self.front.remove(key);
        }
    }

    #[inline]
    fn address(&self, key: Key) -> (usize, usize) {
        let digit_in = |half: u64, difference: u64, first_level: u32| {
            let level = (difference | 1).ilog2() / DIGIT_BITS;
            (
                (first_level + level) as usize,
                (half >> (level * DIGIT_BITS)) as usize % DIGITS,
            )
        };
        let difference = key ^ self.ceiling;
        match (difference >> u64::BITS) as u64 {
            0 => digit_in(key as u64, difference as u64, 0),
            high => digit_in((key >> u64::BITS) as u64, high, LEVELS_PER_HALF),
        }
    }

    #[inline(always)]
    fn place(&mut self, key: Key, event: E) {
        let (level, digit) = self.address(key);
        self.occupied_levels |= 1 << level;
        self.occupied_digits[level] |= 1 << digit;
        self.buckets[level * DIGITS + digit].push((key, event));
    }

    #[cold]
    fn spill(&mut self) {
        self.buckets.resize_with(LEVELS * DIGITS, Vec::new);
        self.ceiling = self.lowest_ceiling;
        let mut front = mem::take(&mut self.front.0);
        let later = front.partition_point(|entry| entry.0 > self.ceiling);
        self.bucketed += later;
        for (key, event) in front.drain(..later) {
            self.place(key, event);
        }
        self.front.0 = front;
    }

    fn refill(&mut self) {
        let level = self.occupied_levels.trailing_zeros() as usize;
        let digit = self.occupied_digits[level].trailing_zeros() as usize;
        self.occupied_digits[level] &= !(1 << digit);
        if self.occupied_digits[level] == 0 {
            self.occupied_levels &= !(1 << level);
        }
        let index = level * DIGITS + digit;
        if !self.tombstones.is_empty() {
            self.bury(index);
        }
        let bucket = &mut self.buckets[index];
        if bucket.len() > SHORT {
            return self.spread(index);
        }
        let Some(&(key, _)) = bucket.first() else {
            return;
        };
        self.bucketed -= bucket.len();
        mem::swap(bucket, &mut self.front.0);
        self.front.0.sort_unstable_by_key(|entry| Reverse(entry.0));
        let (half, place) = (
            level as u32 / LEVELS_PER_HALF,
            level as u32 % LEVELS_PER_HALF,
        );
        let lower_digits: Key = (1 << (half * u64::BITS + place * DIGIT_BITS)) - 1;
        self.lowest_ceiling = key & !lower_digits;
        self.ceiling = if self.occupied_levels == 0 {
            Key::MAX
        } else {
            key | lower_digits
        };
    }

    /// Moves a bucket's first event to the front and the rest to finer buckets.
    fn spread(&mut self, index: usize) {
        let mut bucket = mem::take(&mut self.buckets[index]);
        self.ceiling = bucket
            .iter()
            .fold(Key::MAX, |least, entry| least.min(entry.0));
        self.lowest_ceiling = self.ceiling;
        for (key, event) in bucket.drain(..) {
            if key == self.ceiling {
                self.bucketed -= 1;
                self.front.0.push((key, event));
            } else {
                self.place(key, event);
            }
        }
        bucket.shrink_to(KEPT_CAPACITY);
        self.buckets[index] = bucket;
    }

    fn remove_bucketed(&mut self, key: Key) {
        let (level, digit) = self.address(key);
        let bucket = &mut self.buckets[level * DIGITS + digit];
        if bucket.len() > SHORT {
            self.tombstones.insert(key);
            if self.tombstones.len() > self.bucketed / 2 + self.buckets.len() {
                (0..self.buckets.len()).for_each(|index| self.bury(index));
            }
        } else if let Some(position) = bucket.iter().position(|entry| entry.0 == key) {
            bucket.swap_remove(position);
            self.bucketed -= 1;
        }
    }

    #[cold]
    fn bury(&mut self, index: usize) {
        let bucket = &mut self.buckets[index];
        let before = bucket.len();
        bucket.retain(|entry| !self.tombstones.remove(&entry.0));
        self.bucketed -= before - bucket.len();
    }
}

//! The backoffs of stations that count the same idle slots.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use coopsim_network::{Duration, Instant};

pub(super) struct Countdown {
    slot: Duration,
    /// When the next idle slot begins.
    pub(super) resumes: Instant,
    /// The idle slots before that.
    counted: u64,
    /// Each station, with the count at which its backoff ends.
    backoffs: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Countdown {
    pub(super) fn new(slot: Duration) -> Self {
        Self {
            slot,
            resumes: Instant::ZERO,
            counted: 0,
            backoffs: BinaryHeap::new(),
        }
    }

    pub(super) fn join(&mut self, station: usize, slots: u64) {
        self.backoffs.push(Reverse((self.counted + slots, station)));
    }

    /// When the first backoff ends, if the medium stays idle.
    pub(super) fn due(&self) -> Instant {
        match self.backoffs.peek() {
            Some(Reverse((end, _))) => self.resumes + self.slot * (end - self.counted),
            None => Instant::NEVER,
        }
    }

    /// The medium turns busy `now`. Those whose backoffs end just then become `senders`, and the
    /// others keep a slot that has only begun.
    pub(super) fn freeze(&mut self, now: Instant, senders: &mut Vec<usize>) {
        while self.due() == now
            && let Some(Reverse((_, station))) = self.backoffs.pop()
        {
            senders.push(station);
        }
        self.counted += now.since(self.resumes).whole(self.slot);
    }

    /// Takes over what is left of the backoffs of `other`. Both must be frozen.
    pub(super) fn absorb(&mut self, other: &mut Self) {
        for Reverse((end, station)) in other.backoffs.drain() {
            self.join(station, end - other.counted);
        }
    }
}

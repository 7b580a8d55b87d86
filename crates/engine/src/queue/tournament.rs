//! A tournament tree: each event has a seat, and each match is won by the earlier event.
//!
//! Changing a seat replays the matches on its way to the final. That path is known in advance, so
//! unlike a heap or a sorted list it takes no branch that depends on a key, and none is mispredicted.

use std::hint::select_unpredictable;

use super::key::{Key, SEAT_BITS, unseated};

const MOST_SEATS: usize = 1 << SEAT_BITS;
const VACANT: Key = Key::MAX;

pub(crate) struct Tournament<E> {
    /// Match 1 is the final, and match m is between the winners of 2m and 2m + 1. Those from
    /// `events.len()` on are the seats themselves.
    winners: [Key; 2 * MOST_SEATS],
    events: Vec<Option<E>>,
    free: Vec<usize>,
    /// The seat last vacated. Its matches wait, for the next push is likely to take it.
    unplayed: Option<usize>,
}

impl<E> FromIterator<(Key, E)> for Tournament<E> {
    fn from_iter<I: IntoIterator<Item = (Key, E)>>(entries: I) -> Self {
        let mut tournament = Self {
            winners: [VACANT; 2 * MOST_SEATS],
            events: vec![None],
            free: vec![0],
            unplayed: None,
        };
        for (key, event) in entries {
            let seat = tournament.reserve().expect("there are seats for all");
            tournament.push(seat, key, event);
        }
        tournament
    }
}

impl<E> Tournament<E> {
    /// A seat for the next push, unless the tournament is full.
    #[inline(always)]
    pub(super) fn reserve(&mut self) -> Option<usize> {
        self.unplayed
            .take()
            .or_else(|| self.free.pop())
            .or_else(|| self.grow())
    }

    /// Returns `key` with `seat` in its lowest bits.
    #[inline(always)]
    pub(super) fn push(&mut self, seat: usize, key: Key, event: E) -> Key {
        let key = key | seat as Key;
        self.events[seat] = Some(event);
        self.replay(seat, key);
        key
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, last: Key) -> Option<(Key, E)> {
        self.settle();
        let key = self.winners[1];
        if key > last {
            return None;
        }
        Some((key, self.vacate(key)?))
    }

    /// A `handle` from before the tournament names no seat, so that is searched for.
    #[inline]
    pub(super) fn remove(&mut self, handle: Key) {
        self.settle();
        let seats = &self.winners[self.events.len()..2 * self.events.len()];
        if seats[handle as usize % MOST_SEATS] == handle {
            self.vacate(handle);
        } else if let Some(&key) = seats.iter().find(|&&key| unseated(key) == handle) {
            self.vacate(key);
        }
    }

    /// Empties a full tournament.
    pub(super) fn drain(&mut self) -> impl Iterator<Item = (Key, E)> {
        let keys = self.winners[MOST_SEATS..].iter().copied().map(unseated);
        keys.zip(self.events.drain(..).flatten())
    }

    #[inline(always)]
    fn vacate(&mut self, key: Key) -> Option<E> {
        let seat = key as usize % MOST_SEATS;
        let event = self.events.get_mut(seat)?.take()?;
        self.unplayed = Some(seat);
        Some(event)
    }

    #[inline(always)]
    fn settle(&mut self) {
        if let Some(seat) = self.unplayed.take() {
            self.replay(seat, VACANT);
            self.free.push(seat);
        }
    }

    #[inline(always)]
    fn replay(&mut self, seat: usize, mut winner: Key) {
        let mut game = (self.events.len() + seat) % (2 * MOST_SEATS);
        self.winners[game] = winner;
        // A fixed bound unrolls the loop; in a loop, the compiler would turn the choice into a branch.
        for _ in 0..SEAT_BITS {
            if game <= 1 {
                break;
            }
            let rival = self.winners[game ^ 1];
            winner = select_unpredictable(rival < winner, rival, winner);
            game /= 2;
            self.winners[game] = winner;
        }
    }

    /// Doubles the seats, and reserves one of the new ones.
    #[cold]
    fn grow(&mut self) -> Option<usize> {
        let (taken, seats) = (self.events.len(), 2 * self.events.len());
        if seats > MOST_SEATS {
            return None;
        }
        self.events.resize_with(seats, || None);
        self.free.extend(taken..seats);
        self.winners.copy_within(taken..seats, seats);
        for game in (1..seats).rev() {
            self.winners[game] = self.winners[2 * game].min(self.winners[2 * game + 1]);
        }
        self.free.pop()
    }
}

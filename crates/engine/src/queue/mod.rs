//! Pending events, in the order of their keys.

mod indexed;
mod key;
mod list;
mod radix;
mod tournament;

use indexed::IndexedQueue;
use key::unseated;
pub(crate) use key::{Key, SEAT_BITS};
use list::SortedList;
use radix::RadixQueue;
use tournament::Tournament;

const LONGEST_LIST: usize = 32;

/// The data structure that holds pending events. It changes speed, never results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueueKind {
    /// A sorted list that grows into a tournament tree and then a radix queue; the faster at every
    /// size.
    #[default]
    Adaptive,
    /// The indexed binary heap of the `priority-queue` crate.
    PriorityQueue,
}

pub(crate) enum Queue<E> {
    Short(SortedList<E>),
    Long(Box<LongQueue<E>>),
}

#[expect(clippy::large_enum_variant, reason = "it is boxed as a whole")]
pub(crate) enum LongQueue<E> {
    Tournament(Tournament<E>),
    Radix(RadixQueue<E>),
    Indexed(IndexedQueue<E>),
}

impl<E> Queue<E> {
    pub(crate) fn new(kind: QueueKind) -> Self {
        match kind {
            QueueKind::Adaptive => Self::Short(SortedList(Vec::with_capacity(LONGEST_LIST))),
            QueueKind::PriorityQueue => {
                Self::Long(Box::new(LongQueue::Indexed(IndexedQueue::new())))
            }
        }
    }

    /// Returns the handle by which to remove the event: its key, perhaps with a seat. The event is
    /// built where it is stored, since copying one that was just written stalls the CPU.
    #[inline(always)]
    pub(crate) fn push(&mut self, key: Key, event: impl FnOnce() -> E) -> Key {
        match self {
            Self::Short(list) if list.0.len() < list.0.capacity() => {
                list.push(key, event());
                key
            }
            Self::Short(_) => self.outgrow_list(key, event()),
            Self::Long(queue) => queue.push(key, event()),
        }
    }

    /// Removes the first event, unless it comes after `last`. Handing it to `take` is faster than
    /// returning it.
    #[inline(always)]
    pub(crate) fn pop<T>(&mut self, last: Key, take: impl FnOnce((Key, E)) -> T) -> Option<T> {
        match self {
            Self::Short(list) => list.pop(last).map(take),
            Self::Long(queue) => queue.pop(last, take),
        }
    }

    /// Removes the event under `handle`, which must be pending.
    #[inline(never)]
    pub(crate) fn remove(&mut self, handle: Key) {
        match self {
            Self::Short(list) => list.remove(handle),
            Self::Long(queue) => queue.remove(handle),
        }
    }

    #[cold]
    fn outgrow_list(&mut self, key: Key, event: E) -> Key {
        if let Self::Short(full) = self {
            let tournament = full.0.drain(..).chain([(key, event)]).collect();
            *self = Self::Long(Box::new(LongQueue::Tournament(tournament)));
        }
        key
    }
}

impl<E> LongQueue<E> {
    #[inline]
    fn push(&mut self, key: Key, event: E) -> Key {
        match self {
            Self::Tournament(queue) => match queue.reserve() {
                Some(seat) => return queue.push(seat, key, event),
                None => self.outgrow_tournament(key, event),
            },
            Self::Radix(queue) => queue.push(key, event),
            Self::Indexed(queue) => queue.push(key, event),
        }
        key
    }

    #[cold]
    fn outgrow_tournament(&mut self, key: Key, event: E) {
        if let Self::Tournament(full) = self {
            let mut queue = RadixQueue::new();
            let entries = full.drain().chain([(key, event)]);
            entries.for_each(|(key, event)| queue.push(key, event));
            *self = Self::Radix(queue);
        }
    }

    #[inline(always)]
    fn pop<T>(&mut self, last: Key, take: impl FnOnce((Key, E)) -> T) -> Option<T> {
        match self {
            Self::Tournament(queue) => queue.pop(last).map(take),
            Self::Radix(queue) => queue.pop(last).map(take),
            Self::Indexed(queue) => queue.pop(last).map(take),
        }
    }

    #[inline(never)]
    fn remove(&mut self, handle: Key) {
        match self {
            Self::Tournament(queue) => queue.remove(handle),
            Self::Radix(queue) => queue.remove(unseated(handle)),
            Self::Indexed(queue) => queue.remove(handle),
        }
    }
}

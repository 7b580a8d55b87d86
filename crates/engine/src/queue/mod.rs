//! Pending events, in the order of their keys.

mod indexed;
mod radix;

use indexed::IndexedQueue;
use radix::RadixQueue;

/// Time in the high half; phase and scheduling order in the low half. No two events share one.
pub(crate) type Key = u128;

/// The data structure that holds pending events. It changes speed, never results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueueKind {
    /// Buckets by the digits of the time; the faster at every size.
    #[default]
    Radix,
    /// The indexed binary heap of the `priority-queue` crate.
    PriorityQueue,
}

pub(crate) enum Queue<E> {
    Radix(RadixQueue<E>),
    Indexed(IndexedQueue<E>),
}

impl<E> Queue<E> {
    pub(crate) fn new(kind: QueueKind) -> Self {
        match kind {
            QueueKind::Radix => Self::Radix(RadixQueue::new()),
            QueueKind::PriorityQueue => Self::Indexed(IndexedQueue::new()),
        }
    }

    /// The event is built where it is stored: copying one that was just written stalls the CPU.
    #[inline(always)]
    pub(crate) fn push(&mut self, key: Key, event: impl FnOnce() -> E) {
        match self {
            Self::Radix(queue) => queue.push(key, event),
            Self::Indexed(queue) => queue.push(key, event()),
        }
    }

    /// Removes the first event, unless it comes after `last`. Handing it to `take` is faster than
    /// returning it.
    #[inline(always)]
    pub(crate) fn pop<T>(&mut self, last: Key, take: impl FnOnce((Key, E)) -> T) -> Option<T> {
        match self {
            Self::Radix(queue) => queue.pop(last).map(take),
            Self::Indexed(queue) => queue.pop(last).map(take),
        }
    }

    /// Removes the event under `key`, which must be pending.
    #[inline]
    pub(crate) fn remove(&mut self, key: Key) {
        match self {
            Self::Radix(queue) => queue.remove(key),
            Self::Indexed(queue) => queue.remove(key),
        }
    }
}

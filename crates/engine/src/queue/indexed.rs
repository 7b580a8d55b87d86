//! The event queue on top of the `priority-queue` crate.

use std::borrow::Borrow;
use std::cmp::Reverse;
use std::hash::{Hash, Hasher};

use priority_queue::PriorityQueue;

use super::key::Key;

pub(crate) struct IndexedQueue<E>(PriorityQueue<Keyed<E>, Reverse<Key>>);

impl<E> IndexedQueue<E> {
    pub(super) fn new() -> Self {
        Self(PriorityQueue::new())
    }

    #[inline(never)]
    pub(super) fn push(&mut self, key: Key, event: E) {
        self.0.push(Keyed(key, event), Reverse(key));
    }

    #[inline(never)]
    pub(super) fn pop(&mut self, last: Key) -> Option<(Key, E)> {
        self.0.peek().filter(|(next, _)| next.0 <= last)?;
        self.0.pop().map(|(Keyed(key, event), _)| (key, event))
    }

    pub(super) fn remove(&mut self, key: Key) {
        self.0.remove(&key);
    }
}

/// An event identified by its key alone, so that events need not be hashable.
struct Keyed<E>(Key, E);

impl<E> Hash for Keyed<E> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<E> PartialEq for Keyed<E> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<E> Eq for Keyed<E> {}

impl<E> Borrow<Key> for Keyed<E> {
    fn borrow(&self) -> &Key {
        &self.0
    }
}

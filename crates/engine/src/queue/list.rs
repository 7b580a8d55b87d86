//! A sorted list, which nothing beats for the few events of a small network.

use super::key::Key;

/// The next event is last, since most new events are due soon.
pub(crate) struct SortedList<E>(pub(super) Vec<(Key, E)>);

impl<E> SortedList<E> {
    /// Entries move one by one, which for so few is faster than `Vec::insert`.
    #[inline(always)]
    pub(super) fn push(&mut self, key: Key, event: E) {
        let mut carried = (key, event);
        if self.0.last().is_some_and(|next| next.0 < key) {
            for entry in self.0.iter_mut().filter(|entry| entry.0 < key) {
                std::mem::swap(entry, &mut carried);
            }
        }
        self.0.push(carried);
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, last: Key) -> Option<(Key, E)> {
        self.0.pop_if(|next| next.0 <= last)
    }

    /// Removes the event under `key`, which must be pending.
    #[inline]
    pub(super) fn remove(&mut self, key: Key) {
        let Some(mut carried) = self.0.pop() else {
            return;
        };
        for entry in self.0.iter_mut().rev() {
            if carried.0 == key {
                break;
            }
            std::mem::swap(entry, &mut carried);
        }
    }
}

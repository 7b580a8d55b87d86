//! A sorted list, which nothing beats for the few events of a small network.

use super::key::Key;

/// The next event is last, since most new events are due soon.
pub(crate) struct SortedList<E>(pub(super) Vec<(Key, E)>);

impl<E> SortedList<E> {
    /// The event is built where it is stored: copying one that was just written stalls the CPU.
    #[inline(always)]
    pub(super) fn push(&mut self, key: Key, event: impl FnOnce() -> E) {
        let is_next = self.0.last().is_none_or(|next| key < next.0);
        self.0.push((key, event()));
        if !is_next {
            self.sink_last(key);
        }
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, last: Key) -> Option<(Key, E)> {
        self.0.pop_if(|next| next.0 <= last)
    }

    #[inline]
    pub(super) fn remove(&mut self, key: Key) {
        if self.0.pop_if(|next| next.0 == key).is_none() {
            self.0.retain(|entry| entry.0 != key);
        }
    }

    fn sink_last(&mut self, key: Key) {
        let mut rest = self.0.as_mut_slice();
        while let [.., earlier, new] = rest
            && earlier.0 < key
        {
            std::mem::swap(earlier, new);
            let length = rest.len() - 1;
            rest = &mut rest[..length];
        }
    }
}

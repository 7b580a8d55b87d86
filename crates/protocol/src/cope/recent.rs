//! A memory of the latest packets.

use std::collections::{HashMap, VecDeque};

use coopsim_network::PacketId;

/// Values by packet, each with the reading of a clock that never runs back.
pub(super) struct Recent<T> {
    values: HashMap<PacketId, (T, u64)>,
    oldest_first: VecDeque<(PacketId, u64)>,
}

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Self {
            values: HashMap::new(),
            oldest_first: VecDeque::new(),
        }
    }
}

impl<T> Recent<T> {
    pub(super) fn insert(&mut self, id: PacketId, value: T, now: u64) {
        self.values.insert(id, (value, now));
        self.oldest_first.push_back((id, now));
    }

    pub(super) fn get(&self, id: PacketId) -> Option<&T> {
        self.values.get(&id).map(|(value, _)| value)
    }

    /// Forgets what was last inserted at or before `limit`.
    pub(super) fn forget_until(&mut self, limit: u64) {
        while let Some(&(id, at)) = self.oldest_first.front()
            && at <= limit
        {
            self.oldest_first.pop_front();
            if self.values.get(&id).is_some_and(|&(_, last)| last == at) {
                self.values.remove(&id);
            }
        }
    }
}

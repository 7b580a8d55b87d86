//! A shortcut for nodes that sense alike: their backoffs freeze and resume together, so one count
//! of idle slots serves them all. It saves most of the time where dozens of stations contend. A
//! trace does without it, and `tests/shortcuts.rs` holds the two equal.
//!
//! It assumes that nothing of a member's own keeps it off the medium for longer than the others.
//! That need only hold once slots are counted, so a NAV that ends with the next frame breaks nothing.

use coopsim_engine::Instant;
use coopsim_radio::NodeId;

use super::contender::{Pace, Reservation};

#[derive(Default)]
pub(super) struct InStep {
    /// The idle slots before the last busy medium.
    counted: u64,
    /// Each member with the count at which its backoff ends, the first last. One that has left may
    /// still be listed.
    members: Vec<(u64, NodeId)>,
    /// Nothing of its own keeps a member off the medium beyond this.
    pub(super) strays_until: Instant,
    /// A NAV of all nodes but these two, which has not been entered node by node.
    pub(super) nav: Option<(Reservation, [NodeId; 2])>,
}

impl InStep {
    /// Adds a backoff while none counts, and returns the count at which it ends.
    #[inline]
    pub(super) fn join(&mut self, id: NodeId, slots: u32) -> u64 {
        let end = self.counted + u64::from(slots);
        let place = self.members.partition_point(|member| member.0 > end);
        self.members.insert(place, (end, id));
        end
    }

    /// The slots that a member had left when the medium was last busy.
    #[inline]
    pub(super) fn slots_left(&self, end: u64) -> u32 {
        end.saturating_sub(self.counted) as u32
    }

    /// No member is due before this.
    #[inline]
    pub(super) fn earliest(&self, pace: Pace) -> Instant {
        match self.members.last() {
            Some(&(end, _)) => pace.any_counts_from() + pace.slot * self.slots_left(end).into(),
            None => Instant::NEVER,
        }
    }

    /// Takes out the first entry if it is due by `now`.
    #[inline]
    pub(super) fn pop_due(&mut self, pace: Pace, now: Instant) -> Option<(u64, NodeId)> {
        if self.earliest(pace) > now {
            return None;
        }
        self.members.pop()
    }

    /// Counts the whole slots that have passed by `now`, when the medium turns busy for all.
    #[inline]
    pub(super) fn freeze(&mut self, pace: Pace, now: Instant) {
        if !self.members.is_empty() {
            self.counted += now.since(pace.any_counts_from()).whole(pace.slot);
        }
    }

    pub(super) fn members(&self) -> impl Iterator<Item = NodeId> {
        self.members.iter().map(|&(_, id)| id)
    }

    pub(super) fn clear(&mut self) {
        self.members.clear();
    }

    /// What [`InStep::nav`] asks of node `id`.
    #[inline]
    pub(super) fn nav_until(&self, id: NodeId) -> Instant {
        match self.nav {
            Some((reservation, parties)) if !parties.contains(&id) => reservation.until,
            _ => Instant::ZERO,
        }
    }
}

//! Backoffs that count the same slots, and so freeze and resume as one.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::NodeId;

use super::countdown::Countdown;

/// Slots are signed and in groups because every x86-64 has vector instructions for that.
const LANES: usize = 8;
const ABSENT: i32 = i32::MAX;

pub(super) struct Crowd {
    slot: Duration,
    /// When it next counts.
    from: Instant,
    /// The slots counted before `from`, since the crowd was last empty.
    counted: i32,
    /// Per node, the count at which it is due.
    targets: Vec<[i32; LANES]>,
    /// No target is lower.
    least: i32,
    members: u32,
}

impl Crowd {
    pub(super) fn new(nodes: usize, slot: Duration) -> Self {
        Self {
            slot,
            from: Instant::ZERO,
            counted: 0,
            targets: vec![[ABSENT; LANES]; nodes.div_ceil(LANES)],
            least: ABSENT,
            members: 0,
        }
    }

    /// No member is due before this.
    #[inline]
    pub(super) fn earliest(&self) -> Instant {
        if self.members == 0 {
            Instant::NEVER
        } else {
            self.due(self.least)
        }
    }

    /// Takes in a backoff of `slots` that counts `from` then, if that is in step with the others.
    #[inline(always)]
    pub(super) fn join(&mut self, node: NodeId, from: Instant, slots: u64) -> bool {
        if self.members == 0 {
            (self.from, self.counted, self.least) = (from, 0, ABSENT);
        }
        let fits = from == self.from && slots < (ABSENT - self.counted) as u64;
        if fits {
            let target = self.counted + slots as i32;
            self.targets.as_flattened_mut()[node.index()] = target;
            self.least = self.least.min(target);
            self.members += 1;
        }
        fits
    }

    /// Hands back the node's backoff, if it is a member.
    #[inline]
    pub(super) fn leave(&mut self, node: NodeId) -> Option<Countdown> {
        let target = &mut self.targets.as_flattened_mut()[node.index()];
        if *target == ABSENT {
            return None;
        }
        let target = std::mem::replace(target, ABSENT);
        self.members -= 1;
        Some(Countdown {
            from: self.from,
            due: self.due(target),
        })
    }

    /// Freezes the count at `now`, which is before any member is due, until `from` at least.
    #[inline]
    pub(super) fn restart(&mut self, now: Instant, from: Instant) {
        if self.members > 0 && now > self.from {
            self.counted += now.since(self.from).whole(self.slot) as i32;
        }
        self.from = self.from.max(from);
    }

    /// Counts on to [`Crowd::earliest`], and removes and reports the members due then, in order.
    #[inline]
    pub(super) fn expire(&mut self, mut winner: impl FnMut(NodeId)) {
        (self.from, self.counted) = (self.due(self.least), self.least);
        for (first, group) in (0..).step_by(LANES).zip(&mut self.targets) {
            if !group
                .iter()
                .fold(false, |any, &target| any | (target == self.counted))
            {
                continue;
            }
            let is_due = |lane: usize| u32::from(group[lane] == self.counted) << lane;
            let mut due: u32 = (0..LANES).map(is_due).sum();
            while due != 0 {
                let lane = due.trailing_zeros();
                group[lane as usize % LANES] = ABSENT;
                winner(NodeId(first + lane));
                self.members -= 1;
                due &= due - 1;
            }
        }
        let lesser = |least: [i32; LANES], group: &[i32; LANES]| {
            std::array::from_fn(|lane| least[lane].min(group[lane]))
        };
        let least = self.targets.iter().fold([ABSENT; LANES], lesser);
        self.least = least.into_iter().fold(ABSENT, i32::min);
    }

    #[inline]
    fn due(&self, target: i32) -> Instant {
        self.from + self.slot * (target - self.counted) as u64
    }
}

//! One node's count of idle slots.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::NodeId;

use crate::record::{CountdownEnd, Event, Log};

/// When a backoff starts to count, and when it is due.
#[derive(Clone, Copy)]
pub(super) struct Countdown {
    pub(super) from: Instant,
    /// `Instant::NEVER` when there is nothing to count.
    pub(super) due: Instant,
}

impl Countdown {
    /// What remains of the count at `now`; a slot that has only begun does not count.
    #[inline]
    pub(super) fn left(&self, now: Instant, slot: Duration) -> Duration {
        let length = self.due.since(self.from);
        if now <= self.from {
            length
        } else {
            length - slot * now.since(self.from).whole(slot)
        }
    }

    /// Freezes the count at `now` and resumes it at `from`. One that is due now goes ahead: a
    /// radio cannot sense a frame in the instant that it begins.
    #[inline(always)]
    pub(super) fn restart(
        &mut self,
        node: NodeId,
        now: Instant,
        from: Instant,
        slot: Duration,
        log: &mut Log,
    ) {
        if self.due != Instant::NEVER && self.due > now {
            if log.detailed && now >= self.from {
                log.push(now, node, || self.record(now, slot, CountdownEnd::Frozen));
            }
            *self = Self {
                from,
                due: from + self.left(now, slot),
            };
        }
    }

    #[cold]
    pub(super) fn record(&self, now: Instant, slot: Duration, end: CountdownEnd) -> Event {
        let counted = now.since(self.from).whole(slot) as u32;
        let left = self.left(now, slot).whole(slot) as u32;
        Event::Countdown {
            since: self.from.min(now),
            counted,
            left,
            end,
        }
    }
}

//! One node's backoff, and what keeps it off the medium until when.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::NodeId;

use crate::record::{CountdownEnd, Event, Log};

/// What a decoded frame asks of its bystanders' NAV.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reservation {
    pub(crate) until: Instant,
    /// What an RTS asks for; it holds only if another frame follows by `until`.
    pub(crate) if_followed: Instant,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Backoff {
    None,
    /// So many slots are left.
    Slots(u32),
    /// It ends when [`InStep`](super::in_step::InStep) has counted this far.
    InStep(u64),
}

#[derive(Clone, Copy)]
pub(super) struct Contender {
    pub(super) backoff: Backoff,
    /// When its backoff is next looked at. That may be early, so that a freeze need not move it.
    pub(super) looked_at: Instant,
    /// The latest of the times below.
    pub(super) deferred_until: Instant,
    pub(super) carrier: Instant,
    /// Its own frames that have yet to start, and the delay that it asked for.
    pub(super) own: Instant,
    /// DIFS after this is EIFS after a garbled frame.
    pub(super) garbled: Instant,
    pub(super) nav: Reservation,
}

impl Contender {
    pub(super) fn idle() -> Self {
        Self {
            backoff: Backoff::None,
            looked_at: Instant::NEVER,
            deferred_until: Instant::ZERO,
            carrier: Instant::ZERO,
            own: Instant::ZERO,
            garbled: Instant::ZERO,
            nav: Reservation::default(),
        }
    }

    /// Extends the NAV of a node that has just decoded a frame, and so is not counting.
    #[inline]
    pub(super) fn reserve(&mut self, reservation: Reservation) {
        self.nav.until = self.nav.until.max(reservation.until);
        self.nav.if_followed = reservation.if_followed;
        self.deferred_until = self.deferred_until.max(reservation.until);
    }
}

/// What the countdowns of all nodes go by.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub(super) slot: Duration,
    pub(super) difs: Duration,
    /// Where all nodes sense alike, their deferral is kept once.
    pub(super) deferred_until: Instant,
}

impl Pace {
    /// No backoff counts before this.
    #[inline]
    pub(super) fn any_counts_from(self) -> Instant {
        self.deferred_until + self.difs
    }

    /// When the backoff of `node` begins to count, unless the medium turns busy first.
    #[inline]
    pub(super) fn counts_from(self, node: &Contender) -> Instant {
        node.deferred_until.max(self.deferred_until) + self.difs
    }

    #[inline]
    pub(super) fn due(self, node: &Contender, slots: u32) -> Instant {
        self.counts_from(node) + self.slot * slots.into()
    }

    /// What is left of `slots` at `now`, when counting stops. A slot that has only begun is left.
    #[inline]
    pub(super) fn count(
        self,
        (id, node): (NodeId, &Contender),
        slots: u32,
        now: Instant,
        end: CountdownEnd,
        log: &mut Log,
    ) -> u32 {
        let since = self.counts_from(node).min(now);
        let counted = now.since(since).whole(self.slot).min(slots.into()) as u32;
        let left = slots - counted;
        log.detail(now, id, || Event::Countdown {
            since,
            counted,
            left,
            end,
        });
        left
    }

    /// Takes off the slots that have passed. Call it before the node is kept off the medium.
    #[inline]
    pub(super) fn freeze(self, id: NodeId, node: &mut Contender, now: Instant, log: &mut Log) {
        if let Backoff::Slots(slots) = node.backoff
            && now >= self.counts_from(node)
        {
            let left = self.count((id, node), slots, now, CountdownEnd::Frozen, log);
            node.backoff = Backoff::Slots(left);
        }
    }
}

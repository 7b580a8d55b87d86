//! Channel access by 802.11's DCF: carrier sense, NAV, EIFS and each node's backoff.
//!
//! There are no events per slot. A backoff is the slots that it has left; it counts them from DIFS
//! after the last thing that keeps its node off the medium. When the medium turns busy, the whole
//! slots that have passed are taken off.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{NodeId, Outcome, Reception};

use crate::description::Mac;
use crate::record::{CountdownEnd, Event, Log};

/// What a decoded frame asks of its bystanders' NAV.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reservation {
    pub(crate) until: Instant,
    /// What an RTS asks for; it holds only if another frame follows by `until`.
    pub(crate) if_followed: Instant,
}

/// One node's backoff, and what keeps it off the medium until when.
#[derive(Clone, Copy, Default)]
struct Contender {
    /// `None` unless the node contends.
    slots_left: Option<u32>,
    /// The latest of the times below.
    deferred_until: Instant,
    carrier: Instant,
    /// Its own frames that have yet to start, and the delay that it asked for.
    own: Instant,
    /// DIFS after this is EIFS after a garbled frame.
    garbled: Instant,
    nav: Reservation,
}

/// What the countdowns of all nodes go by.
#[derive(Clone, Copy)]
struct Pace {
    slot: Duration,
    difs: Duration,
    /// Where all nodes sense alike, their deferral is kept once.
    deferred_until: Instant,
}

impl Pace {
    /// When the backoff of `node` begins to count, unless the medium turns busy first.
    #[inline]
    fn counts_from(self, node: &Contender) -> Instant {
        node.deferred_until.max(self.deferred_until) + self.difs
    }

    #[inline]
    fn due(self, node: &Contender, slots: u32) -> Instant {
        self.counts_from(node) + self.slot * slots.into()
    }

    /// What is left of `slots` at `now`, when counting stops. A slot that has only begun is left.
    #[inline]
    fn count(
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

    /// Takes off the slots that have passed, and returns those that are left. Call it before the
    /// node is kept off the medium.
    #[inline]
    fn freeze(self, id: NodeId, node: &mut Contender, now: Instant, log: &mut Log) -> u32 {
        match node.slots_left {
            Some(slots) if now >= self.counts_from(node) => {
                let left = self.count((id, node), slots, now, CountdownEnd::Frozen, log);
                node.slots_left = Some(left);
                left
            }
            slots => slots.unwrap_or(u32::MAX),
        }
    }
}

impl Contender {
    /// Changes what keeps it off the medium. If that ends sooner, `earliest` may have to follow.
    #[inline]
    fn change(&mut self, pace: Pace, earliest: &mut Instant, change: impl FnOnce(&mut Self)) {
        change(self);
        let until = (self.carrier.max(self.own)).max(self.garbled.max(self.nav.until));
        if std::mem::replace(&mut self.deferred_until, until) > until
            && let Some(slots) = self.slots_left
        {
            *earliest = pace.due(self, slots).min(*earliest);
        }
    }

    /// Extends the NAV of a node that has just decoded a frame, and so is not counting.
    #[inline]
    fn reserve(&mut self, reservation: Reservation) {
        self.nav.until = self.nav.until.max(reservation.until);
        self.nav.if_followed = reservation.if_followed;
        self.deferred_until = self.deferred_until.max(reservation.until);
    }
}

pub(crate) struct Access {
    pace: Pace,
    eifs_excess: Duration,
    nodes: Vec<Contender>,
    /// Where all nodes sense alike, their carrier is kept once.
    common_carrier: Instant,
    /// Until when an RTS may wait for a frame to bear it out.
    unconfirmed_until: Instant,
    contenders: u32,
    /// No backoff has fewer slots left, and none is due before this.
    fewest_slots: u32,
    earliest: Instant,
}

impl Access {
    pub(crate) fn new(nodes: usize, mac: &Mac) -> Self {
        Self {
            pace: Pace {
                slot: mac.slot,
                difs: mac.difs,
                deferred_until: Instant::ZERO,
            },
            eifs_excess: mac.eifs - mac.difs,
            nodes: vec![Contender::default(); nodes],
            common_carrier: Instant::ZERO,
            unconfirmed_until: Instant::ZERO,
            contenders: 0,
            fewest_slots: u32::MAX,
            earliest: Instant::NEVER,
        }
    }

    /// No backoff is due before this. It may be early, so that a freeze need not search.
    pub(crate) fn earliest(&self) -> Instant {
        self.earliest
    }

    pub(crate) fn contenders(&self) -> u32 {
        self.contenders
    }

    pub(crate) fn is_contending(&self, id: NodeId) -> bool {
        self.nodes[id.index()].slots_left.is_some()
    }

    pub(crate) fn carrier_until(&self, id: NodeId) -> Instant {
        self.nodes[id.index()].carrier.max(self.common_carrier)
    }

    pub(crate) fn nav_until(&self, id: NodeId) -> Instant {
        self.nodes[id.index()].nav.until
    }

    /// Counts down `slots` once the medium has been idle for DIFS after `ready`.
    #[inline]
    pub(crate) fn start(&mut self, id: NodeId, ready: Instant, slots: u32) {
        let node = &mut self.nodes[id.index()];
        node.own = node.own.max(ready);
        node.deferred_until = node.deferred_until.max(ready);
        if node.slots_left.replace(slots).is_none() {
            self.contenders += 1;
        }
        self.fewest_slots = self.fewest_slots.min(slots);
        self.earliest = self.earliest.min(self.pace.due(node, slots));
    }

    /// Ends the node's backoff, and returns the slots that were left of it.
    #[inline]
    pub(crate) fn withdraw(&mut self, id: NodeId, now: Instant, log: &mut Log) -> Option<u32> {
        let node = &mut self.nodes[id.index()];
        let slots = node.slots_left.take()?;
        self.contenders -= 1;
        if self.contenders == 0 {
            (self.earliest, self.fewest_slots) = (Instant::NEVER, u32::MAX);
        }
        Some(
            self.pace
                .count((id, node), slots, now, CountdownEnd::Withdrawn, log),
        )
    }

    /// Ends all backoffs that are due `now` and lists their nodes in order. They are taken
    /// together, so that the first to send cannot freeze the others.
    pub(crate) fn expire(&mut self, now: Instant, winners: &mut Vec<NodeId>, log: &mut Log) {
        let (pace, mut earliest, mut fewest_slots) = (self.pace, Instant::NEVER, u32::MAX);
        for (id, node) in NodeId::each(&mut self.nodes) {
            let Some(slots) = node.slots_left else {
                continue;
            };
            let due = pace.due(node, slots);
            if due > now {
                (earliest, fewest_slots) = (earliest.min(due), fewest_slots.min(slots));
                continue;
            }
            if log.detailed {
                pace.count((id, node), slots, now, CountdownEnd::Expired, log);
            }
            node.slots_left = None;
            self.contenders -= 1;
            winners.push(id);
        }
        (self.earliest, self.fewest_slots) = (earliest, fewest_slots);
    }

    /// The node's receiver finds the medium busy until `until`, which may be sooner than it said.
    #[inline]
    pub(crate) fn set_carrier(&mut self, id: NodeId, now: Instant, until: Instant, log: &mut Log) {
        if until == self.nodes[id.index()].carrier {
            return;
        }
        if until > now {
            self.freeze(id, now, log);
        }
        self.change(id, |node| node.carrier = until);
    }

    /// Keeps a node off the medium until `until`, when a frame of its own ends.
    #[inline]
    pub(crate) fn hold(&mut self, id: NodeId, now: Instant, until: Instant, log: &mut Log) {
        self.freeze(id, now, log);
        // A frame that it sends lifts EIFS.
        self.change(id, |node| {
            (node.own, node.garbled) = (node.own.max(until), Instant::ZERO)
        });
    }

    /// A frame to `addressee` has ended, with these `receptions` per node. Where its header was
    /// decoded, EIFS follows if its body failed, and is lifted otherwise. Bystanders that decoded
    /// it all heed its `reservation`.
    pub(crate) fn frame_ended(
        &mut self,
        now: Instant,
        receptions: &[Reception],
        reservation: Option<Reservation>,
        addressee: Option<NodeId>,
    ) {
        let (pace, garbled) = (self.pace, now + self.eifs_excess);
        for (id, (node, reception)) in NodeId::each(self.nodes.iter_mut().zip(receptions)) {
            if reception.outcome != Outcome::Decoded {
                if reception.header {
                    node.change(pace, &mut self.earliest, |node| node.garbled = garbled);
                }
                continue;
            }
            if node.garbled > now {
                node.change(pace, &mut self.earliest, |node| {
                    node.garbled = Instant::ZERO
                });
            }
            if let Some(reservation) = reservation
                && addressee != Some(id)
            {
                node.reserve(reservation);
            }
        }
        if let Some(reservation) = reservation {
            self.await_confirmation(reservation);
        }
    }

    /// Every node has decoded a frame. All but the two `parties` to it heed its `reservation`.
    pub(crate) fn reserve_all(&mut self, reservation: Reservation, parties: [NodeId; 2]) {
        for (id, node) in NodeId::each(&mut self.nodes) {
            if id != parties[0] && id != parties[1] {
                node.reserve(reservation);
            }
        }
        self.await_confirmation(reservation);
    }

    /// Whether [`Access::confirm_reservation`] could change any node's NAV.
    pub(crate) fn awaits_confirmation(&self, now: Instant) -> bool {
        now <= self.unconfirmed_until
    }

    /// The node has made out a new frame, which bears out an RTS that has not lapsed.
    #[inline]
    pub(crate) fn confirm_reservation(&mut self, id: NodeId, now: Instant, log: &mut Log) {
        let nav = self.nodes[id.index()].nav;
        if nav.if_followed > nav.until && now <= nav.until {
            let until = nav.if_followed;
            self.change(id, |node| node.nav.until = until);
            log.detail(now, id, || Event::Nav { until });
        }
    }

    /// Every node senses a frame until `until`.
    #[inline]
    pub(crate) fn set_common_carrier(&mut self, now: Instant, until: Instant, log: &mut Log) {
        self.common_carrier = self.common_carrier.max(until);
        self.hold_all(now, until, log);
    }

    /// Keeps every node off the medium until `until`.
    #[inline]
    pub(crate) fn hold_all(&mut self, now: Instant, until: Instant, log: &mut Log) {
        if self.contenders > 0 && now >= self.pace.deferred_until + self.pace.difs {
            self.freeze_all(now, log);
        }
        let pace = &mut self.pace;
        pace.deferred_until = pace.deferred_until.max(until);
        if self.contenders > 0 {
            self.earliest = pace.deferred_until + pace.difs + pace.slot * self.fewest_slots.into();
        }
    }

    fn freeze_all(&mut self, now: Instant, log: &mut Log) {
        let (pace, nodes) = (self.pace, NodeId::each(&mut self.nodes));
        let left = nodes.map(|(id, node)| pace.freeze(id, node, now, log));
        self.fewest_slots = left.fold(u32::MAX, u32::min);
    }

    #[inline]
    fn freeze(&mut self, id: NodeId, now: Instant, log: &mut Log) {
        let left = self.pace.freeze(id, &mut self.nodes[id.index()], now, log);
        self.fewest_slots = self.fewest_slots.min(left);
    }

    #[inline]
    fn await_confirmation(&mut self, reservation: Reservation) {
        if reservation.if_followed > reservation.until {
            self.unconfirmed_until = self.unconfirmed_until.max(reservation.if_followed);
        }
    }

    #[inline]
    fn change(&mut self, id: NodeId, change: impl FnOnce(&mut Contender)) {
        self.nodes[id.index()].change(self.pace, &mut self.earliest, change);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NODE: NodeId = NodeId(0);

    fn at(micros: u64) -> Instant {
        Instant::ZERO + Duration::from_micros(micros as f64)
    }

    /// One node that counts 5 slots of 20 µs from 50 µs on, with an EIFS of 150 µs.
    fn counting() -> (Access, Log) {
        let mac = Mac {
            eifs: Duration::from_micros(150.0),
            ..Mac::default()
        };
        let mut access = Access::new(1, &mac);
        access.start(NODE, at(0), 5);
        let (records, detailed) = (Vec::new(), false);
        (access, Log { records, detailed })
    }

    /// When the node is granted the medium.
    fn grant(mut access: Access, log: &mut Log) -> Instant {
        let mut winners = Vec::new();
        loop {
            let now = access.earliest();
            access.expire(now, &mut winners, log);
            if !winners.is_empty() {
                return now;
            }
        }
    }

    #[test]
    fn only_whole_idle_slots_count() {
        // 0    50   70   90 99     300   350  370  390  410
        // |DIFS|slot|slot|··|-busy-|DIFS |slot|slot|slot|
        for (busy_from, due) in [(49, 450), (69, 450), (70, 430), (99, 410)] {
            let (mut access, mut log) = counting();
            access.set_carrier(NODE, at(busy_from), at(300), &mut log);
            assert_eq!(grant(access, &mut log), at(due));

            let (mut access, mut log) = counting();
            access.set_common_carrier(at(busy_from), at(300), &mut log);
            assert_eq!(grant(access, &mut log), at(due));
        }
    }

    #[test]
    fn a_carrier_that_ends_early_brings_the_grant_forward() {
        // 0         24   74                       174
        // |-header-x|DIFS|slot|slot|slot|slot|slot|
        let (mut access, mut log) = counting();
        access.set_carrier(NODE, at(4), at(300), &mut log);
        access.set_carrier(NODE, at(24), at(24), &mut log);
        assert_eq!(grant(access, &mut log), at(174));
    }

    #[test]
    fn eifs_follows_a_garbled_frame_until_a_good_one() {
        // 0         300            450       550
        // |-garbled-|-----EIFS-----|-5 slots-|
        // |-garbled-| |good|DIFS|-5 slots-|
        for (good_frame, due) in [(false, 550), (true, 330 + 50 + 100)] {
            let (mut access, mut log) = counting();
            access.set_carrier(NODE, at(0), at(300), &mut log);
            let garbled = Reception {
                outcome: Outcome::Weak,
                header: true,
            };
            access.frame_ended(at(300), &[garbled], None, None);
            if good_frame {
                access.set_carrier(NODE, at(310), at(330), &mut log);
                access.frame_ended(at(330), &[Reception::DECODED], None, None);
            }
            assert_eq!(grant(access, &mut log), at(due));
        }
    }

    #[test]
    fn the_nav_of_an_rts_holds_only_if_a_frame_follows_in_time() {
        for (follows_at, nav_end) in [(26, 900), (124, 900), (125, 124)] {
            let (mut access, mut log) = counting();
            let (until, if_followed) = (at(124), at(900));
            let reservation = Some(Reservation { until, if_followed });
            access.frame_ended(at(0), &[Reception::DECODED], reservation, None);
            access.confirm_reservation(NODE, at(follows_at), &mut log);
            assert_eq!(grant(access, &mut log), at(nav_end + 50 + 100));
        }
    }
}

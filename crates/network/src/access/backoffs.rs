//! The backoffs of all nodes, and which of them ends next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{NodeId, Outcome, Reception};

use super::contender::{Backoff, Contender, Pace, Reservation};
use super::in_step::InStep;
use crate::description::Mac;
use crate::record::{CountdownEnd, Detail, Event, Log};

pub(crate) struct Access {
    pace: Pace,
    eifs_excess: Duration,
    nodes: Vec<Contender>,
    contenders: u32,
    /// When to look at which backoff. An entry counts only if it is its node's `looked_at`.
    agenda: BinaryHeap<Reverse<(Instant, NodeId)>>,
    in_step: InStep,
    uses_shortcut: bool,
    /// No backoff is due before this.
    earliest: Instant,
    /// Where all nodes sense alike, their carrier is kept once.
    common_carrier: Instant,
    /// Until when an RTS may wait for a frame to bear it out.
    unconfirmed_until: Instant,
    /// No node's EIFS is set beyond this.
    any_garbled_until: Instant,
    /// Room to list nodes.
    listed: Vec<NodeId>,
}

impl Access {
    pub(crate) fn new(nodes: usize, mac: &Mac, detail: Detail) -> Self {
        Self {
            pace: Pace {
                slot: mac.slot,
                difs: mac.difs,
                deferred_until: Instant::ZERO,
            },
            eifs_excess: mac.eifs - mac.difs,
            nodes: vec![Contender::idle(); nodes],
            contenders: 0,
            agenda: BinaryHeap::new(),
            in_step: InStep::default(),
            uses_shortcut: detail == Detail::Metrics,
            earliest: Instant::NEVER,
            common_carrier: Instant::ZERO,
            unconfirmed_until: Instant::ZERO,
            any_garbled_until: Instant::ZERO,
            listed: Vec::new(),
        }
    }

    /// No backoff is due before this. It may be early.
    pub(crate) fn earliest(&self) -> Instant {
        self.earliest
    }

    pub(crate) fn contenders(&self) -> u32 {
        self.contenders
    }

    pub(crate) fn is_contending(&self, id: NodeId) -> bool {
        self.nodes[id.index()].backoff != Backoff::None
    }

    #[inline]
    pub(crate) fn carrier_until(&self, id: NodeId) -> Instant {
        self.nodes[id.index()].carrier.max(self.common_carrier)
    }

    pub(crate) fn nav_until(&self, id: NodeId) -> Instant {
        let own = self.nodes[id.index()].nav.until;
        own.max(self.in_step.nav_until(id))
    }

    /// Counts down `slots` once the medium has been idle for DIFS after `ready`.
    #[inline]
    pub(crate) fn start(&mut self, id: NodeId, ready: Instant, slots: u32) {
        let node = &mut self.nodes[id.index()];
        node.own = node.own.max(ready);
        node.deferred_until = node.deferred_until.max(ready);
        self.contenders += u32::from(node.backoff == Backoff::None);
        self.resume(id, ready, slots);
    }

    /// Ends the node's backoff, and returns the slots that were left of it.
    #[inline]
    pub(crate) fn withdraw(&mut self, id: NodeId, now: Instant, log: &mut Log) -> Option<u32> {
        self.part_strays(now);
        let node = &mut self.nodes[id.index()];
        let slots = match std::mem::replace(&mut node.backoff, Backoff::None) {
            Backoff::None => return None,
            Backoff::Slots(slots) => slots,
            Backoff::InStep(end) => self.in_step.slots_left(end),
        };
        let left = (self.pace).count((id, node), slots, now, CountdownEnd::Withdrawn, log);
        self.contenders -= 1;
        if self.contenders == 0 {
            self.in_step.clear();
            self.earliest = Instant::NEVER;
        }
        Some(left)
    }

    /// Ends all backoffs that are due `now` and lists their nodes in order. They are taken
    /// together, so that the first to send cannot freeze the others.
    pub(crate) fn expire(&mut self, now: Instant, winners: &mut Vec<NodeId>, log: &mut Log) {
        self.part_strays(now);
        while let Some((end, id)) = self.in_step.pop_due(self.pace, now) {
            let backoff = &mut self.nodes[id.index()].backoff;
            if *backoff == Backoff::InStep(end) {
                *backoff = Backoff::None;
                winners.push(id);
            }
        }
        while let Some((id, slots)) = self.next_on_agenda(now) {
            if self.pace.due(&self.nodes[id.index()], slots) > now {
                self.put_on_agenda(id, slots);
            } else {
                winners.push(id);
            }
        }
        winners.sort_unstable();
        for &id in winners.iter() {
            let node = &mut self.nodes[id.index()];
            if let Backoff::Slots(slots) = std::mem::replace(&mut node.backoff, Backoff::None)
                && log.detailed
            {
                (self.pace).count((id, node), slots, now, CountdownEnd::Expired, log);
            }
        }
        self.contenders -= winners.len() as u32;
        self.find_earliest();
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

    /// A frame has ended at node `id`. If its header was decoded, EIFS follows if its body failed,
    /// and is lifted otherwise. A bystander that decoded it all heeds its `reservation`.
    #[inline(always)]
    pub(crate) fn frame_ended(
        &mut self,
        id: NodeId,
        now: Instant,
        reception: Reception,
        reservation: Option<&Reservation>,
    ) {
        if reception.outcome != Outcome::Decoded {
            if reception.header {
                self.set_garbled(id, now + self.eifs_excess);
            }
            return;
        }
        if self.nodes[id.index()].garbled > now {
            self.set_garbled(id, Instant::ZERO);
        }
        if let Some(&reservation) = reservation {
            self.nodes[id.index()].reserve(reservation);
            self.note_reservation(reservation);
        }
    }

    /// As [`Access::frame_ended`], where every node has decoded the frame. All but the two `parties`
    /// to it, of which the first is its sender, heed its `reservation`.
    #[inline]
    pub(crate) fn all_decoded(
        &mut self,
        now: Instant,
        reservation: Option<Reservation>,
        parties: [NodeId; 2],
    ) {
        if self.any_garbled_until > now {
            self.lift_eifs(now, parties[0]);
        }
        let Some(reservation) = reservation else {
            return;
        };
        self.settle_common_nav(now);
        self.in_step.nav = Some((reservation, parties));
        self.note_reservation(reservation);
        if reservation.if_followed > reservation.until {
            self.enter_common_nav();
        }
    }

    /// Call it between [`Access::all_decoded`] and [`Access::frame_ended`].
    #[inline]
    pub(crate) fn settle_common_nav(&mut self, now: Instant) {
        self.in_step.nav.take_if(|(last, _)| last.until <= now);
        if self.in_step.nav.is_some() {
            self.enter_common_nav();
        }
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

    /// Every node has made out a new frame.
    pub(crate) fn confirm_all_reservations(&mut self, now: Instant, log: &mut Log) {
        for id in (0..self.nodes.len() as u32).map(NodeId) {
            self.confirm_reservation(id, now, log);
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
        if self.contenders > 0 && now >= self.pace.any_counts_from() {
            self.freeze_all(now, until, log);
        }
        self.pace.deferred_until = self.pace.deferred_until.max(until);
        if self.contenders > 0 {
            self.find_earliest();
        }
    }

    fn freeze_all(&mut self, now: Instant, until: Instant, log: &mut Log) {
        self.part_strays(now);
        self.in_step.freeze(self.pace, now);
        if self.agenda.is_empty() {
            return;
        }
        let mut listed = std::mem::take(&mut self.listed);
        while let Some((id, _)) = self.next_on_agenda(Instant::NEVER) {
            listed.push(id);
        }
        listed.sort_unstable();
        for &id in &listed {
            self.pace.freeze(id, &mut self.nodes[id.index()], now, log);
        }
        self.pace.deferred_until = self.pace.deferred_until.max(until);
        for id in listed.drain(..) {
            let node = &self.nodes[id.index()];
            if let Backoff::Slots(slots) = node.backoff {
                self.resume(id, node.deferred_until, slots);
            }
        }
        self.listed = listed;
    }

    #[inline]
    fn freeze(&mut self, id: NodeId, now: Instant, log: &mut Log) {
        let node = &self.nodes[id.index()];
        if node.backoff != Backoff::None && now >= self.pace.counts_from(node) {
            self.stop_counting(id, now, log);
        }
    }

    fn stop_counting(&mut self, id: NodeId, now: Instant, log: &mut Log) {
        self.part_strays(now);
        self.leave_step(id);
        self.pace.freeze(id, &mut self.nodes[id.index()], now, log);
    }

    fn set_garbled(&mut self, id: NodeId, until: Instant) {
        self.any_garbled_until = self.any_garbled_until.max(until);
        self.change(id, |node| node.garbled = until);
    }

    fn lift_eifs(&mut self, now: Instant, sender: NodeId) {
        for id in (0..self.nodes.len() as u32).map(NodeId) {
            if id != sender && self.nodes[id.index()].garbled > now {
                self.set_garbled(id, Instant::ZERO);
            }
        }
    }

    /// Changes what keeps a node off the medium.
    #[inline]
    fn change(&mut self, id: NodeId, change: impl FnOnce(&mut Contender)) {
        let node = &mut self.nodes[id.index()];
        change(node);
        let until = (node.carrier.max(node.own)).max(node.garbled.max(node.nav.until));
        let before = std::mem::replace(&mut node.deferred_until, until);
        match node.backoff {
            Backoff::Slots(slots) if until < before => self.put_on_agenda(id, slots),
            Backoff::InStep(_) => self.in_step.strays_until = self.in_step.strays_until.max(until),
            Backoff::Slots(_) | Backoff::None => {}
        }
    }

    #[inline]
    fn note_reservation(&mut self, reservation: Reservation) {
        self.in_step.strays_until = self.in_step.strays_until.max(reservation.until);
        if reservation.if_followed > reservation.until {
            self.unconfirmed_until = self.unconfirmed_until.max(reservation.if_followed);
        }
    }

    /// Gives a node that is not counting a backoff of `slots`, once it is `ready`. If the medium
    /// is busy until then, it counts in step, unless it turns out to stray.
    #[inline]
    fn resume(&mut self, id: NodeId, ready: Instant, slots: u32) {
        let node = &mut self.nodes[id.index()];
        if self.uses_shortcut && ready <= self.pace.deferred_until {
            node.backoff = Backoff::InStep(self.in_step.join(id, slots));
            self.in_step.strays_until = self.in_step.strays_until.max(node.deferred_until);
            // What defers it alone may yet be lifted.
            self.earliest = self.earliest.min(self.in_step.earliest(self.pace));
        } else {
            node.backoff = Backoff::Slots(slots);
            self.put_on_agenda(id, slots);
        }
    }

    /// Makes sure that the backoff is looked at no later than it is due.
    fn put_on_agenda(&mut self, id: NodeId, slots: u32) {
        let node = &mut self.nodes[id.index()];
        let due = self.pace.due(node, slots);
        if due < node.looked_at {
            node.looked_at = due;
            self.agenda.push(Reverse((due, id)));
        }
        self.earliest = self.earliest.min(due);
    }

    /// Takes the next backoff that is to be looked at by `limit` off the agenda, with its slots.
    #[inline]
    fn next_on_agenda(&mut self, limit: Instant) -> Option<(NodeId, u32)> {
        while let Some(&Reverse((at, id))) = self.agenda.peek()
            && at <= limit
        {
            self.agenda.pop();
            let node = &mut self.nodes[id.index()];
            if node.looked_at == at {
                node.looked_at = Instant::NEVER;
                if let Backoff::Slots(slots) = node.backoff {
                    return Some((id, slots));
                }
            }
        }
        None
    }

    #[inline]
    fn find_earliest(&mut self) {
        let first = self.agenda.peek().map_or(Instant::NEVER, |first| first.0.0);
        self.earliest = first.min(self.in_step.earliest(self.pace));
    }

    /// Before slots are counted, those that defer longer than the rest must count their own.
    #[inline]
    fn part_strays(&mut self, now: Instant) {
        if self.in_step.strays_until > self.pace.deferred_until
            && now >= self.pace.any_counts_from()
        {
            self.find_strays();
        }
    }

    fn find_strays(&mut self) {
        self.enter_common_nav();
        self.in_step.strays_until = Instant::ZERO;
        let is_stray =
            |id: &NodeId| self.nodes[id.index()].deferred_until > self.pace.deferred_until;
        let strays: Vec<_> = self.in_step.members().filter(is_stray).collect();
        for id in strays {
            self.leave_step(id);
        }
    }

    #[inline]
    fn leave_step(&mut self, id: NodeId) {
        let backoff = &mut self.nodes[id.index()].backoff;
        if let Backoff::InStep(end) = *backoff {
            let slots = self.in_step.slots_left(end);
            *backoff = Backoff::Slots(slots);
            self.put_on_agenda(id, slots);
        }
    }

    fn enter_common_nav(&mut self) {
        if let Some((reservation, parties)) = self.in_step.nav.take() {
            for (id, node) in NodeId::each(&mut self.nodes) {
                if !parties.contains(&id) {
                    node.reserve(reservation);
                }
            }
        }
    }
}

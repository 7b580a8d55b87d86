//! Every node's DCF backoff, without per-slot events.
//!
//! A backoff is the instant at which it starts to count and the instant at which it is due. When
//! a node must keep off the medium, the whole slots that it has counted are taken off and the rest
//! is moved behind the new DIFS. Where all nodes sense the same, most are in step: those form a
//! crowd that is frozen in one go, and only the loners are frozen one by one.

mod countdown;
mod crowd;

use coopsim_engine::{Duration, Instant};
use coopsim_radio::NodeId;

use crate::node_set::NodeSet;
use crate::record::{CountdownEnd, Log};
use crate::spec::Mac;
use countdown::Countdown;
use crowd::Crowd;

/// Virtual carrier sense.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nav {
    pub(crate) until: Instant,
    /// What an RTS asked for; it holds only if another frame starts by `until`.
    pub(crate) claim: Instant,
}

impl Nav {
    #[inline]
    fn extend(&mut self, other: Self) {
        (self.until, self.claim) = (self.until.max(other.until), other.claim);
    }

    #[inline]
    fn frame_starts(&mut self, now: Instant) {
        if now <= self.until {
            self.until = self.until.max(self.claim);
        }
        self.claim = Instant::ZERO;
    }
}

/// What keeps one node off the medium.
#[derive(Clone, Copy, Default)]
struct Holds {
    until: Instant,
    /// DIFS after this is EIFS after a garbled frame. Kept apart, for a good frame lifts it.
    garbled_until: Instant,
    nav: Nav,
}

pub(crate) struct Backoffs {
    slot: Duration,
    difs: Duration,
    eifs_excess: Duration,
    holds: Vec<Holds>,
    all_held_until: Instant,
    /// The NAV of all nodes but the two `parties` to the exchange that set it.
    common_nav: Nav,
    parties: [NodeId; 2],
    forms_crowd: bool,
    crowd: Crowd,
    loners: NodeSet,
    countdowns: Vec<Countdown>,
    contenders: u32,
    earliest: Instant,
}

impl Backoffs {
    /// A crowd leaves no record of its members' freezes, and only the `_all` methods keep it whole.
    pub(crate) fn new(nodes: usize, mac: &Mac, forms_crowd: bool) -> Self {
        let none = Countdown {
            from: Instant::ZERO,
            due: Instant::NEVER,
        };
        Self {
            slot: mac.slot,
            difs: mac.difs,
            eifs_excess: mac.eifs - mac.difs,
            holds: vec![Holds::default(); nodes],
            all_held_until: Instant::ZERO,
            common_nav: Nav::default(),
            parties: [NodeId::A; 2],
            forms_crowd,
            crowd: Crowd::new(nodes, mac.slot),
            loners: NodeSet::new(nodes),
            countdowns: vec![none; nodes],
            contenders: 0,
            earliest: Instant::NEVER,
        }
    }

    /// No backoff is due before this. It may be early, so that a freeze need not search.
    #[inline]
    pub(crate) fn earliest(&self) -> Instant {
        if self.contenders == 0 {
            Instant::NEVER
        } else {
            self.earliest
        }
    }

    #[inline]
    pub(crate) fn contenders(&self) -> u32 {
        self.contenders
    }

    #[inline]
    pub(crate) fn nav_until(&self, node: NodeId) -> Instant {
        let own = self.holds[node.index()].nav.until;
        own.max(self.common_nav_of(node))
    }

    /// Counts down `slots` once the medium has been idle for DIFS after `ready`.
    #[inline(always)]
    pub(crate) fn start(&mut self, node: NodeId, ready: Instant, slots: u32) {
        self.take(node);
        let holds = &mut self.holds[node.index()];
        holds.until = holds.until.max(ready);
        let from = self.resumes_at(node);
        let due = from + self.slot * slots.into();
        self.earliest = self.earliest().min(due);
        self.contenders += 1;
        if !(self.forms_crowd && self.crowd.join(node, from, slots.into())) {
            self.add_loner(node, Countdown { from, due });
        }
    }

    /// Ends the node's backoff, and returns the slots that were left of it.
    #[inline(always)]
    pub(crate) fn withdraw(&mut self, node: NodeId, now: Instant, log: &mut Log) -> Option<u32> {
        let countdown = self.take(node)?;
        log.detail(now, node, || {
            countdown.record(now, self.slot, CountdownEnd::Withdrawn)
        });
        Some(countdown.left(now, self.slot).whole(self.slot) as u32)
    }

    /// Ends all backoffs that are due `now` and lists their nodes in order. They are taken
    /// together, so that the first to send cannot freeze the others.
    pub(crate) fn expire(&mut self, now: Instant, winners: &mut Vec<NodeId>, log: &mut Log) {
        if self.crowd.earliest() == now {
            self.crowd.expire(|node| winners.push(node));
        }
        let mut earliest = self.crowd.earliest();
        self.loners.retain(|node| {
            let countdown = &mut self.countdowns[node.index()];
            let is_due = countdown.due == now;
            if is_due {
                log.detail(now, node, || {
                    countdown.record(now, self.slot, CountdownEnd::Expired)
                });
                countdown.due = Instant::NEVER;
                winners.push(node);
            }
            earliest = earliest.min(countdown.due);
            !is_due
        });
        winners.sort_unstable();
        self.contenders -= winners.len() as u32;
        self.earliest = earliest;
    }

    /// Keeps every node off the medium until `until`.
    #[inline]
    pub(crate) fn hold_all(&mut self, now: Instant, until: Instant, log: &mut Log) {
        if until > self.all_held_until {
            self.all_held_until = until;
            if self.contenders > 0 {
                self.restart_all(now, until + self.difs, [], log);
            }
        }
    }

    /// Every node senses a frame from `now` to `end`.
    #[inline]
    pub(crate) fn sense_all(&mut self, now: Instant, end: Instant, log: &mut Log) {
        self.hold_all(now, end, log);
        if self.common_nav.claim > self.common_nav.until {
            self.common_nav.frame_starts(now);
            self.hold_bystanders(now, log);
        }
    }

    /// Sets the NAV of all but the `parties`. Fails if that of another exchange still holds.
    #[inline]
    pub(crate) fn set_nav_of_all(
        &mut self,
        now: Instant,
        nav: Nav,
        [one, other]: [NodeId; 2],
        log: &mut Log,
    ) -> bool {
        let parties = [one.min(other), one.max(other)];
        let is_free = self.common_nav.until <= now || self.parties == parties;
        if is_free {
            self.parties = parties;
            self.common_nav.extend(nav);
            self.hold_bystanders(now, log);
        }
        is_free
    }

    /// Gives each node its own countdown and NAV, for good.
    pub(crate) fn localise(&mut self) {
        self.forms_crowd = false;
        let nav = std::mem::take(&mut self.common_nav);
        for node in (0..self.holds.len() as u32).map(NodeId) {
            self.single_out(node);
            if !self.parties.contains(&node) {
                let holds = &mut self.holds[node.index()];
                (holds.nav, holds.until) = (nav, holds.until.max(nav.until));
            }
        }
    }

    /// Keeps `node` off the medium until `until`.
    #[inline(always)]
    pub(crate) fn hold(&mut self, node: NodeId, now: Instant, until: Instant, log: &mut Log) {
        self.single_out(node);
        self.hold_loner(node, now, until, log);
    }

    /// `node`, which is in no crowd, senses a frame from `now` to `end`.
    #[inline]
    pub(crate) fn sense(&mut self, node: NodeId, now: Instant, end: Instant, log: &mut Log) {
        let nav = &mut self.holds[node.index()].nav;
        nav.frame_starts(now);
        let until = end.max(nav.until);
        self.hold_loner(node, now, until, log);
    }

    /// Sets the NAV of `node`, which is in no crowd.
    #[inline]
    pub(crate) fn set_nav(&mut self, node: NodeId, now: Instant, nav: Nav, log: &mut Log) {
        self.holds[node.index()].nav.extend(nav);
        self.hold_loner(node, now, nav.until, log);
    }

    /// A frame whose header `node` decoded has ended: EIFS applies if its body failed, and is
    /// lifted otherwise. The node is in no crowd.
    #[inline]
    pub(crate) fn frame_ended(&mut self, node: NodeId, now: Instant, garbled: bool, log: &mut Log) {
        let holds = &mut self.holds[node.index()];
        if garbled || holds.garbled_until > now {
            holds.garbled_until = if garbled { now + self.eifs_excess } else { now };
            let from = self.resumes_at(node);
            let countdown = &mut self.countdowns[node.index()];
            countdown.restart(node, now, from, self.slot, log);
            self.earliest = self.earliest.min(countdown.due);
        }
    }

    #[inline(always)]
    fn hold_loner(&mut self, node: NodeId, now: Instant, until: Instant, log: &mut Log) {
        let holds = &mut self.holds[node.index()];
        if until > holds.until {
            holds.until = until;
            let countdown = &mut self.countdowns[node.index()];
            let from = countdown.from.max(until + self.difs);
            countdown.restart(node, now, from, self.slot, log);
        }
    }

    #[inline]
    fn hold_bystanders(&mut self, now: Instant, log: &mut Log) {
        if self.common_nav.until > self.all_held_until {
            self.restart_all(now, self.common_nav.until + self.difs, self.parties, log);
        }
    }

    fn restart_all<const N: usize>(
        &mut self,
        now: Instant,
        from: Instant,
        exempt: [NodeId; N],
        log: &mut Log,
    ) {
        exempt.iter().for_each(|&node| self.single_out(node));
        if self.crowd.earliest() == now {
            self.single_out_those_due(now);
        }
        self.crowd.restart(now, from);
        let (mut earliest, slot) = (Instant::NEVER, self.slot);
        self.loners.retain(|node| {
            let countdown = &mut self.countdowns[node.index()];
            if !exempt.contains(&node) {
                countdown.restart(node, now, countdown.from.max(from), slot, log);
                let slots = || countdown.due.since(countdown.from).whole(slot);
                if self.forms_crowd
                    && countdown.from == from
                    && self.crowd.join(node, from, slots())
                {
                    countdown.due = Instant::NEVER;
                    return false;
                }
            }
            earliest = earliest.min(countdown.due);
            true
        });
        self.earliest = earliest.min(self.crowd.earliest());
    }

    /// A backoff that is due goes ahead, so it must not freeze with the crowd.
    #[cold]
    fn single_out_those_due(&mut self, now: Instant) {
        self.crowd.expire(|node| {
            self.countdowns[node.index()] = Countdown {
                from: now,
                due: now,
            };
            self.loners.insert(node);
        });
    }

    #[inline(always)]
    fn single_out(&mut self, node: NodeId) {
        if let Some(countdown) = self.crowd.leave(node) {
            self.add_loner(node, countdown);
        }
    }

    #[inline]
    fn add_loner(&mut self, node: NodeId, countdown: Countdown) {
        self.countdowns[node.index()] = countdown;
        self.loners.insert(node);
    }

    /// Removes the node's backoff, wherever it is kept.
    #[inline(always)]
    fn take(&mut self, node: NodeId) -> Option<Countdown> {
        let taken = self.crowd.leave(node).or_else(|| {
            let countdown = &mut self.countdowns[node.index()];
            (countdown.due != Instant::NEVER).then(|| {
                self.loners.remove(node);
                let due = std::mem::replace(&mut countdown.due, Instant::NEVER);
                Countdown { due, ..*countdown }
            })
        })?;
        self.contenders -= 1;
        Some(taken)
    }

    #[inline]
    fn resumes_at(&self, node: NodeId) -> Instant {
        let holds = &self.holds[node.index()];
        let common = self.all_held_until.max(self.common_nav_of(node));
        holds.until.max(holds.garbled_until).max(common) + self.difs
    }

    #[inline]
    fn common_nav_of(&self, node: NodeId) -> Instant {
        if self.parties.contains(&node) {
            Instant::ZERO
        } else {
            self.common_nav.until
        }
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
    fn counting() -> (Backoffs, Log) {
        let mac = Mac {
            eifs: Duration::from_micros(150.0),
            ..Mac::default()
        };
        let mut backoffs = Backoffs::new(1, &mac, false);
        backoffs.start(NODE, at(0), 5);
        (
            backoffs,
            Log {
                records: Vec::new(),
                detailed: false,
            },
        )
    }

    #[test]
    fn only_whole_idle_slots_count() {
        // 0    50   70   90 99     300   350  370  390  410
        // |DIFS|slot|slot|··|-busy-|DIFS |slot|slot|slot|
        for (busy_from, due) in [(49, 450), (69, 450), (70, 430), (99, 410), (150, 150)] {
            let (mut backoffs, mut log) = counting();
            backoffs.sense(NODE, at(busy_from), at(300), &mut log);
            assert_eq!(backoffs.countdowns[0].due, at(due));
        }
    }

    #[test]
    fn eifs_follows_a_garbled_frame_until_a_good_one() {
        let (mut backoffs, mut log) = counting();
        backoffs.sense(NODE, at(0), at(300), &mut log);
        backoffs.frame_ended(NODE, at(300), true, &mut log);
        assert_eq!(backoffs.countdowns[0].due, at(300 + 150 + 100));
        backoffs.sense(NODE, at(310), at(330), &mut log);
        backoffs.frame_ended(NODE, at(330), false, &mut log);
        assert_eq!(backoffs.countdowns[0].due, at(330 + 50 + 100));
    }

    #[test]
    fn the_nav_of_an_rts_holds_only_if_a_frame_follows() {
        let (mut backoffs, mut log) = counting();
        backoffs.set_nav(
            NODE,
            at(10),
            Nav {
                until: at(124),
                claim: at(900),
            },
            &mut log,
        );
        assert_eq!(backoffs.countdowns[0].due, at(124 + 50 + 100));
        backoffs.sense(NODE, at(26), at(70), &mut log);
        assert_eq!(backoffs.countdowns[0].due, at(900 + 50 + 100));
    }
}

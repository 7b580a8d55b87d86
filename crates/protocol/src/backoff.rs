//! Every node's DCF backoff, without per-slot events.
//!
//! A backoff is the instant at which it starts to count and the instant at which it is due. When
//! a node must keep off the medium, the whole slots that it has counted are taken off and the rest
//! is moved behind the new DIFS. One engine timer serves all nodes.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::NodeId;

use crate::node_set::NodeSet;
use crate::record::{CountdownEnd, Event, Log};
use crate::spec::Mac;

#[derive(Clone, Copy)]
struct Countdown {
    from: Instant,
    /// `Instant::NEVER` when the node does not contend.
    due: Instant,
}

/// What keeps one node off the medium.
#[derive(Clone, Copy, Default)]
struct Holds {
    until: Instant,
    /// DIFS after this is EIFS after a garbled frame. Kept apart, for a good frame lifts it.
    garbled_until: Instant,
    nav_until: Instant,
    /// What an RTS asked for; it holds only if another frame starts before `nav_until`.
    nav_claim: Instant,
}

pub(crate) struct Backoffs {
    slot: Duration,
    difs: Duration,
    eifs_excess: Duration,
    countdowns: Vec<Countdown>,
    holds: Vec<Holds>,
    all_held_until: Instant,
    contending: NodeSet,
    contenders: u32,
    earliest: Instant,
}

impl Backoffs {
    pub(crate) fn new(nodes: usize, mac: &Mac) -> Self {
        Self {
            slot: mac.slot,
            difs: mac.difs,
            eifs_excess: mac.eifs - mac.difs,
            countdowns: vec![
                Countdown {
                    from: Instant::ZERO,
                    due: Instant::NEVER
                };
                nodes
            ],
            holds: vec![Holds::default(); nodes],
            all_held_until: Instant::ZERO,
            contending: NodeSet::new(nodes),
            contenders: 0,
            earliest: Instant::NEVER,
        }
    }

    /// No backoff is due before this. It may be early, so that a freeze need not move the timer.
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
        self.holds[node.index()].nav_until
    }

    /// Counts down `slots` once the medium has been idle for DIFS after `ready`.
    #[inline]
    pub(crate) fn start(&mut self, node: NodeId, ready: Instant, slots: u32) {
        let holds = &mut self.holds[node.index()];
        holds.until = holds.until.max(ready);
        let from = holds
            .until
            .max(holds.garbled_until)
            .max(self.all_held_until)
            + self.difs;
        let due = from + self.slot * slots.into();
        self.earliest = self.earliest().min(due);
        let countdown = &mut self.countdowns[node.index()];
        self.contenders += u32::from(countdown.due == Instant::NEVER);
        *countdown = Countdown { from, due };
        self.contending.insert(node);
    }

    /// Ends the node's backoff, and returns the slots that were left of it.
    #[inline]
    pub(crate) fn withdraw(&mut self, node: NodeId, now: Instant, log: &mut Log) -> Option<u32> {
        let countdown = &mut self.countdowns[node.index()];
        if countdown.due == Instant::NEVER {
            return None;
        }
        log.detail(now, node, || {
            countdown.record(now, self.slot, CountdownEnd::Withdrawn)
        });
        let left = countdown.left(now, self.slot).whole(self.slot) as u32;
        countdown.due = Instant::NEVER;
        self.contenders -= 1;
        self.contending.remove(node);
        Some(left)
    }

    /// Ends all backoffs that are due `now` and lists their nodes. They are taken together, so
    /// that the first to send cannot freeze the others.
    pub(crate) fn expire(&mut self, now: Instant, winners: &mut Vec<NodeId>, log: &mut Log) {
        let mut earliest = Instant::NEVER;
        for node in self.contending.iter() {
            let countdown = &mut self.countdowns[node.index()];
            if countdown.due == now {
                log.detail(now, node, || {
                    countdown.record(now, self.slot, CountdownEnd::Expired)
                });
                countdown.due = Instant::NEVER;
                self.contenders -= 1;
                winners.push(node);
            }
            earliest = earliest.min(countdown.due);
        }
        winners
            .iter()
            .for_each(|&node| self.contending.remove(node));
        self.earliest = earliest;
    }

    /// Keeps every node off the medium until `until`.
    #[inline]
    pub(crate) fn hold_all(&mut self, now: Instant, until: Instant, log: &mut Log) {
        if until <= self.all_held_until {
            return;
        }
        self.all_held_until = until;
        if self.contenders > 0 {
            self.restart_all(now, until + self.difs, log);
        }
    }

    fn restart_all(&mut self, now: Instant, from: Instant, log: &mut Log) {
        let (mut earliest, slot) = (Instant::NEVER, self.slot);
        for node in self.contending.iter() {
            let countdown = &mut self.countdowns[node.index()];
            countdown.restart(node, now, countdown.from.max(from), slot, log);
            earliest = earliest.min(countdown.due);
        }
        self.earliest = earliest;
    }

    /// Keeps `node` off the medium until `until`.
    #[inline]
    pub(crate) fn hold(&mut self, node: NodeId, now: Instant, until: Instant, log: &mut Log) {
        let holds = &mut self.holds[node.index()];
        if until > holds.until {
            holds.until = until;
            let from = until.max(holds.garbled_until).max(self.all_held_until) + self.difs;
            self.countdowns[node.index()].restart(node, now, from, self.slot, log);
        }
    }

    /// `node` senses a frame from `now` to `end`.
    #[inline]
    pub(crate) fn sense(&mut self, node: NodeId, now: Instant, end: Instant, log: &mut Log) {
        let holds = &mut self.holds[node.index()];
        if now <= holds.nav_until {
            holds.nav_until = holds.nav_until.max(holds.nav_claim);
        }
        holds.nav_claim = Instant::ZERO;
        let until = end.max(holds.nav_until);
        self.hold(node, now, until, log);
    }

    /// Sets the node's NAV to `until`, and to `claim` if it senses a frame by then.
    #[inline]
    pub(crate) fn set_nav(
        &mut self,
        node: NodeId,
        now: Instant,
        (until, claim): (Instant, Instant),
        log: &mut Log,
    ) {
        let holds = &mut self.holds[node.index()];
        holds.nav_until = holds.nav_until.max(until);
        holds.nav_claim = claim;
        self.hold(node, now, until, log);
    }

    /// A frame whose header `node` decoded has ended: EIFS applies if its body failed, and is
    /// lifted otherwise.
    #[inline]
    pub(crate) fn frame_ended(&mut self, node: NodeId, now: Instant, garbled: bool, log: &mut Log) {
        let holds = &mut self.holds[node.index()];
        if garbled || holds.garbled_until > now {
            holds.garbled_until = if garbled { now + self.eifs_excess } else { now };
            let from = holds.until.max(holds.garbled_until) + self.difs;
            let countdown = &mut self.countdowns[node.index()];
            countdown.restart(node, now, from, self.slot, log);
            self.earliest = self.earliest.min(countdown.due);
        }
    }
}

impl Countdown {
    /// What remains of the count at `now`; a slot that has only begun does not count.
    #[inline]
    fn left(&self, now: Instant, slot: Duration) -> Duration {
        let length = self.due.since(self.from);
        if now <= self.from {
            length
        } else {
            length - slot * now.since(self.from).whole(slot)
        }
    }

    /// Freezes the count at `now` and resumes it at `from`. One that is due now goes ahead: a
    /// radio cannot sense a frame in the instant that it begins.
    #[inline]
    fn restart(
        &mut self,
        node: NodeId,
        now: Instant,
        from: Instant,
        slot: Duration,
        log: &mut Log,
    ) {
        if self.due != Instant::NEVER && self.due > now {
            if log.detailed && now >= self.from {
                log.push(now, node, self.record(now, slot, CountdownEnd::Frozen));
            }
            *self = Self {
                from,
                due: from + self.left(now, slot),
            };
        }
    }

    #[cold]
    fn record(&self, now: Instant, slot: Duration, end: CountdownEnd) -> Event {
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
        let mut backoffs = Backoffs::new(1, &mac);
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
        backoffs.set_nav(NODE, at(10), (at(124), at(900)), &mut log);
        assert_eq!(backoffs.countdowns[0].due, at(124 + 50 + 100));
        backoffs.sense(NODE, at(26), at(70), &mut log);
        assert_eq!(backoffs.countdowns[0].due, at(900 + 50 + 100));
    }
}

//! A node's one way to act.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{Bytes, Decibels, NodeId};
use rand::RngExt;

use super::world::{Occurrence, World};
use crate::frame::{Frame, FrameKind};
use crate::node::TimerId;
use crate::packet::Packet;
use crate::record::Event;
use crate::spec::{Mac, Rules};

/// A node's radio, backoff, timers and packet queue. It shows nothing of any other node.
pub struct Context<'a> {
    pub(super) world: World<'a>,
    pub(super) me: NodeId,
}

impl Context<'_> {
    /// The current time.
    #[inline]
    pub fn now(&self) -> Instant {
        self.world.now()
    }

    /// The node's own address.
    #[inline]
    pub fn me(&self) -> NodeId {
        self.me
    }

    /// The scenario's `mac` section.
    #[inline]
    pub fn mac(&self) -> &Mac {
        &self.world.spec.mac
    }

    /// γ*: the mean SNR that a data frame needs.
    #[inline]
    pub fn threshold(&self) -> Decibels {
        self.world.spec.reception.threshold
    }

    /// Whether sources always have a packet.
    #[inline]
    pub fn traffic_is_saturated(&self) -> bool {
        self.world.queues.is_saturated()
    }

    /// How long a frame of `kind` lasts; `payload` matters only to kinds that carry one.
    #[inline]
    pub fn airtime(&mut self, kind: FrameKind, payload: Bytes) -> Duration {
        self.world.airtime(kind, payload)
    }

    /// SIFS and a control frame of `kind`.
    #[inline]
    pub fn answer_time(&mut self, kind: FrameKind) -> Duration {
        self.mac().sifs + self.airtime(kind, Bytes(0))
    }

    /// How long after a frame the header of its answer must have arrived (IEEE 802.11, 10.3.2.9).
    #[inline]
    pub fn answer_timeout(&self) -> Duration {
        self.mac().sifs + self.mac().slot + self.world.spec.phy.header
    }

    /// Carrier sense: the end of the last frame that the node sensed or sent. It lies ahead while
    /// the medium is busy, as a PHY header tells a frame's length.
    #[inline]
    pub fn carrier_until(&self) -> Instant {
        if self.world.shared {
            self.world.medium.busy_until()
        } else {
            self.world.medium.busy_until_at(self.me)
        }
    }

    /// The end of the node's NAV, which overheard frames set under the standard rules; now, if it
    /// is clear.
    #[inline]
    pub fn nav_until(&self) -> Instant {
        self.world.backoffs.nav_until(self.me).max(self.now())
    }

    /// Sends `frame` now, whatever the medium's state, and returns when it will end. A node that
    /// is still sending loses the new frame.
    #[inline(always)]
    pub fn send(&mut self, frame: Frame) -> Instant {
        let airborne = self.world.prepare(frame, self.me, self.now());
        let end = airborne.transmission.end;
        if self.world.defers_frames {
            self.world.transmit_later(airborne);
        } else {
            self.world.transmit(airborne);
        }
        end
    }

    /// As [`Context::send`], after `delay`. It replaces a frame that is still waiting, and the
    /// node's backoff stays frozen meanwhile.
    #[inline(always)]
    pub fn send_after(&mut self, delay: Duration, frame: Frame) -> Instant {
        let airborne = self.world.prepare(frame, self.me, self.now() + delay);
        let end = airborne.transmission.end;
        self.world.transmit_later(airborne);
        end
    }

    /// Draws a backoff from 0 to `window` − 1, from the node's own stream or from the script.
    #[inline(always)]
    pub fn draw_backoff(&mut self, window: u32) -> u32 {
        let slots = match self.world.scripted_backoff(self.me) {
            Some(slots) => slots,
            None => self.world.ports[self.me.index()]
                .random
                .random_range(0..window.max(1)),
        };
        self.note_backoff(slots, window);
        slots
    }

    /// Notes in the trace a backoff that the node chose in some other way.
    #[inline]
    pub fn note_backoff(&mut self, slots: u32, window: u32) {
        self.world
            .log
            .detail(self.now(), self.me, || Event::BackoffDrawn {
                slots,
                window,
            });
    }

    /// Waits `delay`, then DIFS of idle medium, then `slots` idle slots, freezing whenever the
    /// medium is busy; then calls [`Node::on_access`](crate::Node::on_access). It replaces a
    /// backoff in progress.
    #[inline]
    pub fn contend(&mut self, delay: Duration, slots: u32) {
        self.world
            .backoffs
            .start(self.me, self.now() + delay, slots);
    }

    /// Stops contending, and returns the slots that were left.
    #[inline]
    pub fn withdraw(&mut self) -> Option<u32> {
        self.world
            .backoffs
            .withdraw(self.me, self.now(), &mut self.world.log)
    }

    /// Sets or moves one of the node's timers.
    #[inline]
    pub fn set_timer(&mut self, timer: TimerId, at: Instant) {
        let timers = &mut self.world.ports[self.me.index()].timers;
        while timers.len() <= timer.0.into() {
            timers.push(self.world.scheduler.new_timer());
        }
        let handle = timers[usize::from(timer.0)];
        self.world
            .set_timer(handle, at, self.me, Occurrence::Timer(timer.0.into()));
    }

    /// Stops one of the node's timers.
    #[inline]
    pub fn cancel_timer(&mut self, timer: TimerId) {
        if let Some(handle) = self.world.ports[self.me.index()]
            .timers
            .get(usize::from(timer.0))
        {
            self.world.scheduler.cancel_timer(*handle);
        }
    }

    /// Notes in the trace that the node waited in vain.
    #[inline]
    pub fn note_timeout(&mut self) {
        self.world
            .log
            .detail(self.now(), self.me, || Event::Timeout);
    }

    /// The first packet in the node's queue.
    #[inline]
    pub fn packet(&self) -> Option<&Packet> {
        self.world.queues.head(self.me)
    }

    /// Removes that packet. It counts as dropped unless its destination has delivered it.
    #[inline]
    pub fn release_packet(&mut self) {
        self.world
            .queues
            .release(self.me, self.now(), &mut self.world.log);
    }

    /// Hands `packet` up at its destination. Every call counts, so filter duplicates first.
    #[inline]
    pub fn deliver(&mut self, packet: &Packet) {
        self.world
            .queues
            .deliver(self.me, packet, self.now(), &mut self.world.log);
    }

    /// Under the ideal rules, ends the round: the next source gets its
    /// [`Signal::Turn`](crate::Signal::Turn).
    #[inline]
    pub fn end_round(&mut self) {
        if self.world.spec.rules == Rules::Ideal {
            self.world.schedule(self.now(), self.me, Occurrence::Turn);
        }
    }
}

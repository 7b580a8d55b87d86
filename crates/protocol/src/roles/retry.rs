//! Trying again: the doubling window, the wait for an answer, and a DCF source's cycle.

use coopsim_engine::{Duration, Instant};

use crate::network::Context;
use crate::node::TimerId;
use crate::packet::Packet;

/// Each built-in node waits for one thing at a time.
pub(super) const TIMER: TimerId = TimerId(0);

/// Draws from the window that `failures` doublings have left.
#[inline(always)]
pub(super) fn draw_after_failures(context: &mut Context<'_>, failures: u32) -> u32 {
    let mac = context.mac();
    let doubled = u64::from(mac.min_window_slots) << failures.min(u32::BITS);
    context.draw_backoff(doubled.min(mac.max_window_slots.into()) as u32)
}

/// The attempts at the first packet of the queue.
#[derive(Default)]
pub(super) struct Attempts {
    pub(super) failures: u32,
}

impl Attempts {
    #[inline]
    pub(super) fn finish(&mut self, context: &mut Context<'_>) {
        self.failures = 0;
        context.release_packet();
    }

    /// Counts a failure, and drops the packet at the limit.
    #[inline]
    pub(super) fn fail(&mut self, context: &mut Context<'_>) {
        self.failures = self.failures.saturating_add(1);
        if context
            .mac()
            .max_attempts
            .is_some_and(|limit| self.failures >= limit)
        {
            self.finish(context);
        }
    }
}

/// An ACK or CTS timeout, which lets a reception that has begun finish.
#[derive(Default)]
pub(super) struct AnswerWait {
    extended: bool,
}

impl AnswerWait {
    /// Waits for an answer due one SIFS after `frame_end`.
    #[inline]
    pub(super) fn begin(&mut self, context: &mut Context<'_>, frame_end: Instant) {
        self.extended = false;
        context.set_timer(TIMER, frame_end + context.answer_timeout());
    }

    /// When the timer is due: whether the wait has failed.
    #[inline]
    pub(super) fn has_failed(&mut self, context: &mut Context<'_>) -> bool {
        if !self.extended && context.carrier_until() > context.now() {
            self.extended = true;
            context.set_timer(TIMER, context.carrier_until());
            return false;
        }
        context.note_timeout();
        true
    }
}

/// A source that contends by DCF, with a backoff after every attempt even if no packet waits.
#[derive(Default)]
pub(super) struct DcfSource {
    pub(super) attempts: Attempts,
    /// Whether a backoff or an attempt is under way.
    engaged: bool,
}

impl DcfSource {
    pub(super) fn start(&mut self, context: &mut Context<'_>) {
        if context.packet().is_some() {
            self.back_off(context);
        }
    }

    /// A packet that finds the source idle and the medium free needs only DIFS (10.3.4.2).
    pub(super) fn packet_queued(&mut self, context: &mut Context<'_>) {
        if self.engaged || context.packet().is_none() {
            return;
        }
        if context.carrier_until().max(context.nav_until()) > context.now() {
            self.back_off(context);
        } else {
            self.engaged = true;
            context.contend(Duration::ZERO, 0);
        }
    }

    /// The packet to send now that the backoff has expired.
    #[inline]
    pub(super) fn access(&mut self, context: &Context<'_>) -> Option<Packet> {
        let packet = context.packet().cloned();
        self.engaged = packet.is_some();
        packet
    }

    #[inline]
    pub(super) fn succeed(&mut self, context: &mut Context<'_>) {
        context.cancel_timer(TIMER);
        self.attempts.finish(context);
        self.back_off(context);
    }

    #[inline]
    pub(super) fn fail(&mut self, context: &mut Context<'_>) {
        self.attempts.fail(context);
        self.back_off(context);
    }

    #[inline]
    fn back_off(&mut self, context: &mut Context<'_>) {
        self.engaged = true;
        let slots = draw_after_failures(context, self.attempts.failures);
        context.contend(Duration::ZERO, slots);
    }
}

//! The wait for an ACK or a CTS.

use coopsim_network::{Context, Instant, TimerId};

/// An ACK or CTS timeout, which lets a reception that has begun finish (IEEE 802.11, 10.3.2.9).
///
/// The default uses timer 0.
#[derive(Clone, Copy, Debug)]
pub struct AnswerWait {
    timer: TimerId,
    is_extended: bool,
}

impl Default for AnswerWait {
    fn default() -> Self {
        Self::on(TimerId(0))
    }
}

impl AnswerWait {
    /// A wait that uses `timer`.
    pub fn on(timer: TimerId) -> Self {
        let is_extended = false;
        Self { timer, is_extended }
    }

    /// Waits for an answer that is due one SIFS after `frame_end`.
    pub fn begin(&mut self, context: &mut Context<'_>, frame_end: Instant) {
        self.is_extended = false;
        context.set_timer(self.timer, frame_end + context.answer_timeout());
    }

    /// Stops waiting, since the answer has come.
    pub fn cancel(&mut self, context: &mut Context<'_>) {
        context.cancel_timer(self.timer);
    }

    /// Call it when the timer is due. Returns whether the wait has failed; if not, it goes on.
    pub fn has_failed(&mut self, context: &mut Context<'_>) -> bool {
        let receiving_until = context.receiving_until();
        if !self.is_extended && receiving_until > context.now() {
            self.is_extended = true;
            context.set_timer(self.timer, receiving_until);
            return false;
        }
        context.note_timeout();
        true
    }
}

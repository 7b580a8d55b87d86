//! The sending half of a DCF station.

use coopsim_network::{
    Bytes, Context, Duration, Frame, FrameKind, Instant, Packet, PacketId, TimerId,
};

use super::answer_wait::AnswerWait;
use super::attempts::{Attempts, window_after};

/// Contends for the packets of a node's queue, waits for answers and tries again, as DCF does.
/// It draws a backoff after every attempt, even if no packet waits. The default uses timer 0.
///
/// Call [`start`](Self::start), [`packet_queued`](Self::packet_queued), [`access`](Self::access)
/// and [`timed_out`](Self::timed_out) from the node's methods for those events.
#[derive(Clone, Debug, Default)]
pub struct DcfSource {
    attempts: Attempts,
    wait: AnswerWait,
    /// Whether a backoff or an attempt is under way.
    is_engaged: bool,
    last_sent: Option<PacketId>,
}

impl DcfSource {
    /// A source that waits for answers on `timer`.
    pub fn on(timer: TimerId) -> Self {
        Self {
            wait: AnswerWait::on(timer),
            ..Self::default()
        }
    }

    /// The attempts at the first packet.
    pub fn attempts(&mut self) -> &mut Attempts {
        &mut self.attempts
    }

    /// Contends if a packet waits.
    pub fn start(&mut self, context: &mut Context<'_>) {
        if context.packet().is_some() {
            self.back_off(context);
        }
    }

    /// Contends for a new packet, unless a backoff or an attempt is under way.
    pub fn packet_queued(&mut self, context: &mut Context<'_>) {
        if !self.is_engaged && context.packet().is_some() {
            self.is_engaged = true;
            context.contend_unless_idle(context.mac().min_window_slots);
        }
    }

    /// The packet to send now that the backoff has expired.
    pub fn access(&mut self, context: &Context<'_>) -> Option<Packet> {
        let packet = context.packet().cloned();
        self.is_engaged = packet.is_some();
        packet
    }

    /// A data frame that takes `packet` to its next hop, and reserves the medium for the ACK. It is
    /// a retry if the frame before it held the same packet.
    pub fn data_frame(&mut self, context: &Context<'_>, packet: Packet) -> Frame {
        let next_hop = context.next_hop(&packet);
        let ack = context.airtime_at(FrameKind::Ack, Bytes(0), context.data_rate(next_hop));
        let is_retry = self.last_sent.replace(packet.id()) == Some(packet.id());
        Frame::carrying(FrameKind::Data, packet)
            .addressed_to(next_hop)
            .reserving(context.mac().sifs + ack)
            .retry(is_retry)
    }

    /// Waits for an answer that is due one SIFS after `frame_end`.
    pub fn await_answer(&mut self, context: &mut Context<'_>, frame_end: Instant) {
        self.wait.begin(context, frame_end);
    }

    /// Whether the answer has failed to come. If so, call [`DcfSource::fail`].
    pub fn timed_out(&mut self, context: &mut Context<'_>) -> bool {
        self.wait.has_failed(context)
    }

    /// The packet has been acknowledged: releases it, and contends again.
    pub fn succeed(&mut self, context: &mut Context<'_>) {
        self.wait.cancel(context);
        self.attempts.finish(context);
        self.back_off(context);
    }

    /// The attempt has failed: doubles the window or drops the packet, and contends again.
    pub fn fail(&mut self, context: &mut Context<'_>) {
        self.attempts.fail(context);
        self.back_off(context);
    }

    fn back_off(&mut self, context: &mut Context<'_>) {
        self.is_engaged = true;
        let slots = context.draw_backoff(window_after(self.attempts.failures(), context.mac()));
        context.contend(Duration::ZERO, slots);
    }
}

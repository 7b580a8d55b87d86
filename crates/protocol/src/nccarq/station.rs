//! A node that is both an end of exchanges and a relay for others. It has one backoff, which goes
//! to others' requests first.

use coopsim_network::{Context, Decibels, Frame, FrameKind, Node, Profile, Rules, TimerId};

use super::exchange::Help;
use super::relay::Relay;
use super::standard_end::StandardEnd;

const RELAY_TIMER: TimerId = TimerId(1);

pub(super) struct Station {
    end: StandardEnd,
    relay: Relay,
}

impl Station {
    pub(super) fn new(help: Help) -> Self {
        Self {
            end: StandardEnd::new(help),
            relay: Relay::new(help, Rules::Standard, RELAY_TIMER),
        }
    }

    fn resume_if_done(&mut self, context: &mut Context<'_>) {
        if self.end.is_helping() && !self.relay.is_helping() {
            self.end.leave_exchange(context);
        }
    }
}

impl Node for Station {
    fn profile(&self) -> Profile {
        self.end.profile()
    }

    fn on_start(&mut self, context: &mut Context<'_>) {
        self.end.on_start(context);
    }

    fn overhears(&self, kind: FrameKind) -> bool {
        self.end.overhears(kind) || self.relay.overhears(kind)
    }

    fn on_packet_queued(&mut self, context: &mut Context<'_>) {
        self.end.on_packet_queued(context);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {
        self.end.on_frame(context, frame, snr);
        if frame.to != Some(context.me()) {
            let is_free =
                |context: &mut Context<'_>| context.may_help() && self.end.step_aside(context);
            self.relay.overhear(context, (frame, snr), is_free);
            self.resume_if_done(context);
        }
    }

    /// It needs help itself, which comes before helping.
    fn on_garbled(&mut self, context: &mut Context<'_>, frame: &Frame) {
        if frame.kind == FrameKind::Data && self.relay.is_helping() {
            self.relay.give_up(context);
            self.resume_if_done(context);
        }
        self.end.on_garbled(context, frame);
    }

    fn on_sent(&mut self, context: &mut Context<'_>, frame: &Frame) {
        self.end.on_sent(context, frame);
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        if self.end.is_helping() {
            self.relay.on_access(context);
        } else {
            self.end.on_access(context);
        }
    }

    fn on_timer(&mut self, context: &mut Context<'_>, timer: TimerId) {
        if timer == RELAY_TIMER {
            self.relay.on_timer(context, timer);
            self.resume_if_done(context);
        } else {
            self.end.on_timer(context, timer);
        }
    }
}

//! An end node under the standard rules: it contends, and every wait ends by its own timer.

use coopsim_network::{Context, Decibels, Duration, Frame, FrameKind, Node, Profile, TimerId};

use super::exchange::{Exchange, Help, TIMER, acknowledge};
use crate::parts::DcfSource;

#[derive(Clone, Copy)]
enum State {
    Contending,
    /// Sent its packet; an ACK or an RFC should follow.
    AwaitingAnswer,
    /// Heard the RFC for its packet, and leaves the medium to the relays.
    AwaitingRelay,
    /// Sent an RFC, and has set its own backoff aside.
    Requesting {
        piggybacked: bool,
        slots_left: Option<u32>,
    },
}

pub(super) struct StandardEnd {
    state: State,
    exchange: Exchange,
    source: DcfSource,
}

impl StandardEnd {
    pub(super) fn new(help: Help) -> Self {
        Self {
            state: State::Contending,
            exchange: Exchange::new(help),
            source: DcfSource::on(TIMER),
        }
    }

    /// Returns to contending. An attempt of the node's own that is still open has failed.
    fn leave_exchange(&mut self, context: &mut Context<'_>) {
        context.cancel_timer(TIMER);
        match std::mem::replace(&mut self.state, State::Contending) {
            State::Contending => {}
            State::AwaitingAnswer | State::AwaitingRelay => self.source.fail(context),
            State::Requesting {
                slots_left: Some(slots),
                ..
            } => context.contend(Duration::ZERO, slots),
            State::Requesting {
                slots_left: None, ..
            } => self.source.packet_queued(context),
        }
    }

    fn on_own_ack(&mut self, context: &mut Context<'_>) {
        if let State::AwaitingAnswer | State::AwaitingRelay = self.state {
            self.state = State::Contending;
            self.source.succeed(context);
        } else {
            // A piggybacked packet cost no backoff, so the one set aside goes on.
            self.source.attempts().finish(context);
            self.leave_exchange(context);
        }
    }
}

impl Node for StandardEnd {
    fn profile(&self) -> Profile {
        self.exchange.help.profile()
    }

    fn on_start(&mut self, context: &mut Context<'_>) {
        self.source.start(context);
    }

    fn overhears(&self, kind: FrameKind) -> bool {
        kind == FrameKind::Coded
    }

    fn on_packet_queued(&mut self, context: &mut Context<'_>) {
        if let State::Contending = self.state {
            self.source.packet_queued(context);
        }
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        let Some(packet) = self.source.access(context) else {
            return;
        };
        self.state = State::AwaitingAnswer;
        let data = self.exchange.own_frame(FrameKind::Data, packet);
        let reserves = context
            .answer_time(FrameKind::Ack)
            .min(context.answer_time(FrameKind::Rfc));
        let end = context.send(data.reserving(reserves));
        self.source.await_answer(context, end);
    }

    fn on_garbled(&mut self, context: &mut Context<'_>, frame: &Frame) {
        if frame.kind != FrameKind::Data || !self.exchange.uses_relays() {
            return;
        }
        self.leave_exchange(context);
        if self.exchange.has_received(frame.packet_id()) {
            // Only the ACK was lost, and the header shows as much.
            return acknowledge(context, frame.packet_id());
        }
        let slots_left = context.withdraw();
        let (end, piggybacked) = self.exchange.request(context, frame);
        self.state = State::Requesting {
            piggybacked,
            slots_left,
        };
        context.set_timer(TIMER, end + context.mac().timeout);
    }

    fn on_sent(&mut self, context: &mut Context<'_>, frame: &Frame) {
        self.exchange.piggyback(context, frame);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        let concerns_own = context
            .packet()
            .is_some_and(|own| own.id() == frame.packet_id());
        match (frame.kind, self.state) {
            (FrameKind::Data, _)
            | (
                FrameKind::Forward,
                State::Requesting {
                    piggybacked: false, ..
                },
            ) => {
                self.exchange.accept_and_acknowledge(context, frame);
                self.leave_exchange(context);
            }
            (FrameKind::Coded | FrameKind::Forward, _) => {
                self.exchange.accept_and_acknowledge(context, frame);
            }
            (FrameKind::Piggyback, _) => {
                if let Some(packet) = frame.packet() {
                    self.exchange.accept(context, packet);
                }
            }
            (FrameKind::Rfc, State::AwaitingAnswer) if concerns_own => {
                self.state = State::AwaitingRelay;
                context.set_timer(
                    TIMER,
                    context.now() + frame.reserves + context.mac().timeout,
                );
            }
            (FrameKind::Ack, _) if concerns_own => self.on_own_ack(context),
            _ => {}
        }
    }

    fn on_timer(&mut self, context: &mut Context<'_>, _: TimerId) {
        if let State::AwaitingAnswer = self.state {
            if self.source.timed_out(context) {
                self.leave_exchange(context);
            }
            return;
        }
        // The timeout measures silence, so the relays' own frames do not use it up.
        let deadline = context.carrier_until() + context.mac().timeout;
        if deadline > context.now() {
            context.set_timer(TIMER, deadline);
        } else {
            context.note_timeout();
            self.leave_exchange(context);
        }
    }
}

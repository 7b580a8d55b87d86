//! An end node under the standard rules: it contends, and every wait ends by its own timer.

use coopsim_network::{
    Context, Decibels, Duration, Frame, FrameKind, Node, NodeId, PacketId, Profile, TimerId,
};

use super::exchange::{Exchange, Help, TIMER, ack_time, acknowledge};
use crate::parts::DcfSource;

/// A wait for the relays starts afresh at least so often before a busy medium ends it.
const LEAST_PATIENCE: usize = 4;

#[derive(Clone, Copy, PartialEq)]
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
    /// Acts as a relay for others, and has set its own backoff aside.
    Helping {
        slots_left: Option<u32>,
    },
}

pub(super) struct StandardEnd {
    state: State,
    /// The other end of its latest exchange.
    peer: NodeId,
    /// How often its present wait for the relays has started afresh.
    restarts: usize,
    exchange: Exchange,
    source: DcfSource,
}

impl StandardEnd {
    pub(super) fn new(help: Help) -> Self {
        Self {
            state: State::Contending,
            peer: NodeId(0),
            restarts: 0,
            exchange: Exchange::new(help),
            source: DcfSource::on(TIMER),
        }
    }

    /// Sets its backoff aside to help others, unless it is in an exchange. Returns whether it has.
    pub(super) fn step_aside(&mut self, context: &mut Context<'_>) -> bool {
        if self.state == State::Contending {
            let slots_left = context.withdraw();
            self.state = State::Helping { slots_left };
        }
        self.is_helping()
    }

    pub(super) fn is_helping(&self) -> bool {
        matches!(self.state, State::Helping { .. })
    }

    /// Returns to contending. An attempt of the node's own that is still open has failed.
    pub(super) fn leave_exchange(&mut self, context: &mut Context<'_>) {
        context.cancel_timer(TIMER);
        self.restarts = 0;
        match std::mem::replace(&mut self.state, State::Contending) {
            State::Contending => {}
            State::AwaitingAnswer | State::AwaitingRelay => self.source.fail(context),
            State::Requesting { slots_left, .. } | State::Helping { slots_left } => {
                match slots_left {
                    Some(slots) => context.contend(Duration::ZERO, slots),
                    None => self.source.packet_queued(context),
                }
            }
        }
    }

    fn is_in_exchange(&self) -> bool {
        !matches!(self.state, State::Contending | State::Helping { .. })
    }

    fn is_in_exchange_with(&self, node: NodeId) -> bool {
        self.is_in_exchange() && self.peer == node
    }

    fn awaits_relay(&self) -> bool {
        matches!(self.state, State::AwaitingRelay | State::Requesting { .. })
    }

    fn on_ack(&mut self, context: &mut Context<'_>, ack: &Frame) {
        let id = ack.packet_id();
        if is_first(context, id)
            && matches!(self.state, State::AwaitingAnswer | State::AwaitingRelay)
        {
            (self.state, self.restarts) = (State::Contending, 0);
            return self.source.succeed(context);
        }
        // A piggybacked packet cost no backoff, so the one set aside goes on.
        if is_first(context, id) {
            self.source.attempts().finish(context);
        } else if context.packets().any(|packet| packet.id() == id) {
            context.release(id);
        } else {
            return;
        }
        if self.is_in_exchange_with(ack.from) {
            self.leave_exchange(context);
        }
    }

    /// Whether it goes on waiting for the relays although the medium has been busy. More relays
    /// collide more often; but the frames may be those of neighbours that it cannot decode.
    fn is_patient(&mut self, context: &Context<'_>) -> bool {
        self.restarts += 1;
        let is_audible = |&&relay: &&NodeId| context.link_snr(relay, context.me()) > Decibels(0.0);
        let further = 2 * self.restarts.saturating_sub(LEAST_PATIENCE);
        context
            .helpers()
            .iter()
            .filter(is_audible)
            .take(further)
            .count()
            == further
    }
}

fn is_first(context: &Context<'_>, id: PacketId) -> bool {
    context.packet().is_some_and(|first| first.id() == id)
}

impl Node for StandardEnd {
    fn profile(&self) -> Profile {
        self.exchange.help.profile()
    }

    fn on_start(&mut self, context: &mut Context<'_>) {
        self.source.start(context);
    }

    fn overhears(&self, kind: FrameKind) -> bool {
        self.exchange.uses_relays()
            && matches!(kind, FrameKind::Coded | FrameKind::Data | FrameKind::Ack)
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
        (self.state, self.peer) = (State::AwaitingAnswer, context.next_hop(&packet));
        let data = self.exchange.own_frame(FrameKind::Data, packet, self.peer);
        let ack = ack_time(context, Some(context.data_rate(self.peer)));
        let reserves = ack.min(context.answer_time(FrameKind::Rfc));
        let end = context.send(data.reserving(reserves));
        self.source.await_answer(context, end);
    }

    fn on_garbled(&mut self, context: &mut Context<'_>, frame: &Frame) {
        let (FrameKind::Data, Some(packet)) = (frame.kind, frame.packet()) else {
            return;
        };
        if !self.exchange.uses_relays() {
            return;
        }
        self.leave_exchange(context);
        if self.exchange.has_received(packet) {
            // Only the ACK was lost, and the header shows as much.
            return acknowledge(context, frame, packet);
        }
        let slots_left = context.withdraw();
        let (end, piggybacked) = self.exchange.request(context, frame);
        self.peer = frame.from;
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
        if frame.to.is_some_and(|to| to != context.me()) {
            // Another pair has taken the medium, and the silence that it waits for may never come.
            if self.awaits_relay()
                && matches!(frame.kind, FrameKind::Data | FrameKind::Ack)
                && !is_first(context, frame.packet_id())
            {
                self.leave_exchange(context);
            }
            return;
        }
        match (frame.kind, self.state, frame.packet()) {
            (FrameKind::Data, ..) => {
                self.exchange.accept_and_acknowledge(context, frame);
                if self.is_in_exchange() {
                    self.leave_exchange(context);
                }
            }
            (
                FrameKind::Forward,
                State::Requesting {
                    piggybacked: false, ..
                },
                Some(packet),
            ) => {
                self.exchange.accept_and_acknowledge(context, frame);
                if context.previous_hop(packet) == self.peer {
                    self.leave_exchange(context);
                }
            }
            (FrameKind::Coded | FrameKind::Forward, ..) => {
                self.exchange.accept_and_acknowledge(context, frame);
            }
            (FrameKind::Piggyback, _, Some(packet)) => self.exchange.accept(context, packet),
            (FrameKind::Rfc, State::AwaitingAnswer, _) if is_first(context, frame.packet_id()) => {
                self.state = State::AwaitingRelay;
                context.set_timer(
                    TIMER,
                    context.now() + frame.reserves + context.mac().timeout,
                );
            }
            (FrameKind::Ack, ..) => self.on_ack(context, frame),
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
        if deadline > context.now() && self.is_patient(context) {
            context.set_timer(TIMER, deadline);
        } else {
            context.note_timeout();
            self.leave_exchange(context);
        }
    }
}

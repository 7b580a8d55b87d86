//! A relay: it overhears, contends when asked, and sends what it holds.

use coopsim_network::{
    Coded, Context, Decibels, Duration, Frame, FrameKind, Instant, Node, Packet, Profile, Rules,
    Signal, TimerId,
};

use super::exchange::{Help, TIMER};
use crate::parts::{AnswerWait, window_after};

/// Under the standard rules a relay that hears no ACK stops here, whatever the sources' limit, so
/// that it cannot keep the end nodes off the medium for ever.
const MAX_UNANSWERED_ATTEMPTS: u32 = 7;

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Its copy is of use only to the request that directly follows the data frame.
    Listening {
        data_end: Instant,
    },
    /// Contending, sending, or waiting for an ACK.
    Helping {
        failures: u32,
    },
    Idle,
}

pub(super) struct Relay {
    help: Help,
    rules: Rules,
    state: State,
    overheard: Option<Packet>,
    piggybacked: Option<Packet>,
    wait: AnswerWait,
    expects_bare_rfc: bool,
}

impl Relay {
    pub(super) fn new(help: Help, rules: Rules) -> Self {
        Self {
            help,
            rules,
            state: State::Idle,
            overheard: None,
            piggybacked: None,
            wait: AnswerWait::on(TIMER),
            expects_bare_rfc: true,
        }
    }

    fn keep(&mut self, context: &mut Context<'_>, data: &Frame) {
        self.stand_down(context);
        self.state = State::Listening {
            data_end: context.now(),
        };
        self.overheard = data.packet().cloned();
    }

    fn offer_to_code(&mut self, context: &mut Context<'_>, piggyback: &Frame) {
        if self.is_asked(context, piggyback) {
            self.piggybacked = piggyback.packet().cloned();
            self.contend(context, context.mac().coding, 0);
        }
    }

    /// Links are reciprocal, so the RFC's SNR tells whether a copy would arrive.
    fn offer_to_forward(&mut self, context: &mut Context<'_>, rfc: &Frame, snr: Decibels) {
        if !rfc.followed && snr > context.threshold() && self.is_asked(context, rfc) {
            self.piggybacked = None;
            self.contend(context, Duration::ZERO, 0);
        }
    }

    /// Whether `request`, which has just ended, answers the data frame that the relay holds.
    fn is_asked(&self, context: &Context<'_>, request: &Frame) -> bool {
        let State::Listening { data_end } = self.state else {
            return false;
        };
        let piggyback = request
            .packet()
            .map(|packet| context.airtime(FrameKind::Piggyback, packet.size()));
        context.now().since(data_end)
            == context.answer_time(FrameKind::Rfc) + piggyback.unwrap_or_default()
    }

    fn contend(&mut self, context: &mut Context<'_>, delay: Duration, failures: u32) {
        self.state = State::Helping { failures };
        let slots = context.draw_backoff(window_after(failures, context.mac()));
        context.contend(delay, slots);
    }

    fn stand_down(&mut self, context: &mut Context<'_>) {
        if let State::Helping { .. } = std::mem::replace(&mut self.state, State::Idle) {
            context.withdraw();
            self.wait.cancel(context);
        }
    }
}

impl Node for Relay {
    fn profile(&self) -> Profile {
        let mut profile = self.help.profile();
        profile.takes_part = self.help != Help::None;
        profile
    }

    fn on_start(&mut self, context: &mut Context<'_>) {
        self.expects_bare_rfc = self.help != Help::Coding || !context.traffic_is_saturated();
    }

    fn overhears(&self, kind: FrameKind) -> bool {
        match kind {
            FrameKind::Rfc => self.expects_bare_rfc,
            FrameKind::Ack => self.rules == Rules::Standard,
            _ => kind.has_payload(),
        }
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {
        match frame.kind {
            FrameKind::Data => self.keep(context, frame),
            FrameKind::Piggyback => self.offer_to_code(context, frame),
            FrameKind::Rfc => self.offer_to_forward(context, frame, snr),
            FrameKind::Coded | FrameKind::Forward | FrameKind::Ack => self.stand_down(context),
            _ => {}
        }
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        let (State::Helping { failures }, Some(overheard)) = (self.state, &self.overheard) else {
            return;
        };
        let one_ack = context.answer_time(FrameKind::Ack);
        let (frame, before_last_ack) = match &self.piggybacked {
            Some(piggybacked) => (Frame::coded(Coded::new(overheard, piggybacked)), one_ack),
            None => (
                Frame::carrying(FrameKind::Forward, overheard.clone()),
                Duration::ZERO,
            ),
        };
        let end = context.send(
            frame
                .reserving(before_last_ack + one_ack)
                .retry(failures > 0),
        );
        if self.rules == Rules::Standard {
            self.wait.begin(context, end + before_last_ack);
        }
    }

    fn on_signal(&mut self, context: &mut Context<'_>, signal: Signal) {
        if let (Signal::Collision, State::Helping { failures }) = (signal, self.state) {
            self.contend(context, Duration::ZERO, failures + 1);
        }
    }

    fn on_timer(&mut self, context: &mut Context<'_>, _: TimerId) {
        if let State::Helping { failures } = self.state
            && self.wait.has_failed(context)
        {
            let limit = context
                .mac()
                .max_attempts
                .unwrap_or(u32::MAX)
                .min(MAX_UNANSWERED_ATTEMPTS);
            if failures + 1 < limit {
                self.contend(context, Duration::ZERO, failures + 1);
            } else {
                self.state = State::Idle;
            }
        }
    }
}

//! An end node under the ideal rules. Nothing that it waits for can be lost, so each input calls
//! for one reaction, and its state is the packet in hand.

use coopsim_network::{Context, Decibels, Frame, FrameKind, Node, Profile, Signal, TimerId};

use super::exchange::{Exchange, Help, TIMER};
use crate::parts::Attempts;

pub(super) struct IdealEnd {
    exchange: Exchange,
    attempts: Attempts,
}

impl IdealEnd {
    pub(super) fn new(help: Help) -> Self {
        Self {
            exchange: Exchange::new(help),
            attempts: Attempts::default(),
        }
    }
}

impl Node for IdealEnd {
    fn profile(&self) -> Profile {
        self.exchange.help.profile()
    }

    fn overhears(&self, kind: FrameKind) -> bool {
        kind == FrameKind::Coded
    }

    fn on_signal(&mut self, context: &mut Context<'_>, signal: Signal) {
        match signal {
            Signal::Turn => {
                if let Some(packet) = context.packet().cloned() {
                    let next_hop = context.next_hop(&packet);
                    context.send(self.exchange.own_frame(FrameKind::Data, packet, next_hop));
                }
            }
            Signal::DirectSuccess => {
                self.attempts.finish(context);
                context.end_round();
            }
            Signal::DirectFailure if self.exchange.uses_relays() => {}
            Signal::DirectFailure | Signal::NoContender => {
                context.set_timer(TIMER, context.now() + context.mac().timeout);
            }
            _ => {}
        }
    }

    fn on_garbled(&mut self, context: &mut Context<'_>, frame: &Frame) {
        if frame.kind == FrameKind::Data && self.exchange.uses_relays() {
            self.exchange.request(context, frame);
        }
    }

    fn on_sent(&mut self, context: &mut Context<'_>, frame: &Frame) {
        self.exchange.piggyback(context, frame);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        match (frame.kind, frame.packet()) {
            (FrameKind::Data, Some(packet)) => self.exchange.accept(context, packet),
            (FrameKind::Coded | FrameKind::Forward, _) => {
                self.exchange.accept_and_acknowledge(context, frame);
            }
            (FrameKind::Ack, _) => {
                self.attempts.finish(context);
                if !frame.followed {
                    context.end_round();
                }
            }
            _ => {}
        }
    }

    fn on_timer(&mut self, context: &mut Context<'_>, _: TimerId) {
        context.note_timeout();
        self.attempts.fail(context);
        context.end_round();
    }
}

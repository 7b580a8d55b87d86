//! NCCARQ in which the relay with the best links draws the shortest backoff.
//!
//! This is a whole `coopsim` command that knows one more protocol, `best_link`. It uses only what
//! the `coopsim` crate exports, so it works as the `main.rs` of a crate of your own.

use std::process::ExitCode;

use coopsim::Protocols;
use coopsim::protocol::{
    Builtin, Coded, Context, Decibels, Duration, Frame, FrameKind, Node, Packet, Protocol, Role,
    Rules, Signal,
};
use serde::{Deserialize, Serialize};

/// The protocol. Its fields are the scenario's `protocol_options`.
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct BestLink {
    /// A relay whose weaker link is this far above the threshold does not wait at all.
    span_db: f64,
}

impl Default for BestLink {
    fn default() -> Self {
        Self { span_db: 12.0 }
    }
}

impl Protocol for BestLink {
    fn node(&self, role: Role, rules: Rules) -> Box<dyn Node> {
        match role {
            Role::Relay => Box::new(Relay {
                span: Decibels(self.span_db),
                state: State::Idle,
            }),
            _ => Builtin::Nccarq.node(role, rules),
        }
    }
}

enum State {
    Idle,
    /// Decoded a data frame over a link of this SNR.
    Holding(Packet, Decibels),
    /// Then heard the request for it, which announced a piggyback.
    Asked(Packet, Decibels),
    Contending {
        answer: Frame,
        window: u32,
    },
}

struct Relay {
    span: Decibels,
    state: State,
}

impl Relay {
    fn offer(&self, context: &mut Context<'_>, answer: Frame, weaker_link: Decibels) -> State {
        let window = context.mac().min_window_slots;
        let quality = (weaker_link - context.threshold()).0 / self.span.0;
        let slots = (((1.0 - quality) * f64::from(window)) as u32).min(window - 1);
        context.note_backoff(slots, window);
        context.contend(context.mac().coding, slots);
        State::Contending { answer, window }
    }
}

impl Node for Relay {
    fn overhears(&self, kind: FrameKind) -> bool {
        kind.has_payload() || kind == FrameKind::Rfc
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {
        // Whatever the relay hears next, its earlier offer is out of date.
        context.withdraw();
        let state = std::mem::replace(&mut self.state, State::Idle);
        self.state = match (frame.kind, frame.packet(), state) {
            (FrameKind::Data, Some(packet), _) => State::Holding(packet.clone(), snr),
            (FrameKind::Rfc, _, State::Holding(held, first)) if held.id() == frame.packet_id() => {
                if frame.followed {
                    State::Asked(held, first)
                } else if snr > context.threshold() {
                    let answer = Frame::carrying(FrameKind::Forward, held);
                    self.offer(context, answer, Decibels(first.0.min(snr.0)))
                } else {
                    State::Idle
                }
            }
            (FrameKind::Piggyback, Some(packet), State::Asked(held, first)) => {
                let both_acks = context.answer_time(FrameKind::Ack) * 2;
                let answer = Frame::coded(Coded::new(&held, packet)).reserving(both_acks);
                self.offer(context, answer, Decibels(first.0.min(snr.0)))
            }
            _ => State::Idle,
        };
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        if let State::Contending { answer, .. } = &self.state {
            context.send(answer.clone());
        }
    }

    /// Equally good relays would choose the same slot again, so they fall back on chance.
    fn on_signal(&mut self, context: &mut Context<'_>, signal: Signal) {
        if let (Signal::Collision, State::Contending { window, .. }) = (signal, &mut self.state) {
            *window = (2 * *window).min(context.mac().max_window_slots);
            let slots = context.draw_backoff(*window);
            context.contend(Duration::ZERO, slots);
        }
    }
}

/// The built-in protocols and this one.
pub fn protocols() -> Protocols {
    Protocols::default().with::<BestLink>("best_link")
}

fn main() -> ExitCode {
    coopsim::command_line(protocols())
}

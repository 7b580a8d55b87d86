//! A station, with basic access or RTS/CTS. It forwards what is not for itself.

use coopsim_network::{Context, Decibels, Frame, FrameKind, Node, TimerId};

use crate::parts::{DcfReceiver, DcfSource, data_and_ack, request_to_send};

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Contending,
    AwaitingCts,
    AwaitingAck,
}

#[derive(Default)]
pub(crate) struct Station {
    state: State,
    source: DcfSource,
    receiver: DcfReceiver,
}

impl Node for Station {
    fn on_start(&mut self, context: &mut Context<'_>) {
        self.source.start(context);
    }

    fn on_packet_queued(&mut self, context: &mut Context<'_>) {
        self.source.packet_queued(context);
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        let Some(packet) = self.source.access(context) else {
            return;
        };
        let frame = if context.mac().rts {
            self.state = State::AwaitingCts;
            request_to_send(context, &packet, data_and_ack(context, &packet))
        } else {
            self.state = State::AwaitingAck;
            self.source.data_frame(context, packet)
        };
        let end = context.send(frame);
        self.source.await_answer(context, end);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        let sifs = context.mac().sifs;
        match (frame.kind, self.state) {
            (FrameKind::Data, _) => {
                let ack = self.receiver.accept(context, frame);
                context.send_after(sifs, ack);
            }
            (FrameKind::Rts, _) => {
                if let Some(cts) = self.receiver.clear_to_send(context, frame) {
                    context.send_after(sifs, cts);
                }
            }
            (FrameKind::Cts, State::AwaitingCts) => {
                let Some(packet) = context.packet().cloned() else {
                    return;
                };
                self.state = State::AwaitingAck;
                self.source.attempts().cleared_to_send();
                let data = self.source.data_frame(context, packet);
                let end = context.send_after(sifs, data);
                self.source.await_answer(context, end);
            }
            (FrameKind::Ack, State::AwaitingAck) => {
                self.state = State::Contending;
                self.source.succeed(context);
            }
            _ => {}
        }
    }

    fn on_timer(&mut self, context: &mut Context<'_>, _: TimerId) {
        if self.source.timed_out(context) {
            self.state = State::Contending;
            self.source.fail(context);
        }
    }
}

//! A station, with basic access or RTS/CTS. It forwards what is not for itself.

use coopsim_network::{Context, Decibels, Frame, FrameKind, Node, Packet, TimerId};

use crate::parts::{DcfSource, DuplicateFilter};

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
    duplicates: DuplicateFilter,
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
            request_to_send(context, &packet)
        } else {
            self.state = State::AwaitingAck;
            self.source.data_frame(context, packet)
        };
        let end = context.send(frame);
        self.source.await_answer(context, end);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        let (sifs, id) = (context.mac().sifs, frame.packet_id());
        match (frame.kind, self.state) {
            (FrameKind::Data, _) => {
                if let Some(packet) = frame.packet()
                    && self.duplicates.is_new(frame)
                {
                    context.accept(packet);
                }
                let mut ack = Frame::control(FrameKind::Ack, frame.from, id);
                ack.rate = frame.rate.map(|rate| context.rate_of(FrameKind::Ack, rate));
                context.send_after(sifs, ack);
            }
            (FrameKind::Rts, _) if context.nav_until() <= context.now() => {
                let rest = frame.reserves - context.answer_time(FrameKind::Cts);
                let cts = Frame::control(FrameKind::Cts, frame.from, id);
                context.send_after(sifs, cts.reserving(rest));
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

/// An RTS that reserves the medium for the CTS, the data frame and the ACK.
fn request_to_send(context: &Context<'_>, packet: &Packet) -> Frame {
    let next_hop = context.next_hop(packet);
    let rate = context.data_rate(next_hop);
    let mut rts = Frame::control(FrameKind::Rts, next_hop, packet.id());
    for kind in [FrameKind::Cts, FrameKind::Data, FrameKind::Ack] {
        rts.reserves += context.mac().sifs + context.airtime_at(kind, packet.size(), rate);
    }
    rts
}

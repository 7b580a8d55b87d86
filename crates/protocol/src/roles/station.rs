//! A plain IEEE 802.11 DCF station, with basic access or RTS/CTS.

use coopsim_engine::Duration;
use coopsim_radio::Decibels;

use super::retry::{AnswerWait, DcfSource};
use crate::frame::{Frame, FrameKind};
use crate::network::Context;
use crate::node::{Node, TimerId};
use crate::packet::{Packet, PacketId};

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Contending,
    AwaitingCts,
    AwaitingAck,
}

#[derive(Default)]
pub(super) struct Station {
    state: State,
    source: DcfSource,
    wait: AnswerWait,
    /// The last packet from each sender, to filter duplicates.
    last_received: Vec<PacketId>,
}

impl Station {
    fn data_frame(&self, context: &mut Context<'_>, packet: Packet) -> Frame {
        Frame::carrying(FrameKind::Data, packet)
            .reserving(context.answer_time(FrameKind::Ack))
            .retry(self.source.attempts.failures > 0)
    }

    fn is_new(&mut self, id: PacketId) -> bool {
        match self
            .last_received
            .iter_mut()
            .find(|last| last.source == id.source)
        {
            Some(last) => std::mem::replace(last, id) != id,
            None => {
                self.last_received.push(id);
                true
            }
        }
    }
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
            let data: Duration =
                context.mac().sifs + context.airtime(FrameKind::Data, packet.size());
            let answers = context.answer_time(FrameKind::Cts) + context.answer_time(FrameKind::Ack);
            Frame::control(FrameKind::Rts, packet.destination(), packet.id())
                .reserving(data + answers)
        } else {
            self.state = State::AwaitingAck;
            self.data_frame(context, packet)
        };
        let end = context.send(frame);
        self.wait.begin(context, end);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        let (sifs, id) = (context.mac().sifs, frame.packet_id());
        match (frame.kind, self.state) {
            (FrameKind::Data, _) => {
                if let Some(packet) = frame.packet().filter(|_| self.is_new(id)) {
                    context.deliver(packet);
                }
                context.send_after(sifs, Frame::control(FrameKind::Ack, frame.from, id));
            }
            (FrameKind::Rts, _) if context.nav_until() <= context.now() => {
                let rest = frame.reserves - context.answer_time(FrameKind::Cts);
                context.send_after(
                    sifs,
                    Frame::control(FrameKind::Cts, frame.from, id).reserving(rest),
                );
            }
            (FrameKind::Cts, State::AwaitingCts) => {
                let Some(packet) = context.packet().cloned() else {
                    return;
                };
                self.state = State::AwaitingAck;
                let data = self.data_frame(context, packet);
                let end = context.send_after(sifs, data);
                self.wait.begin(context, end);
            }
            (FrameKind::Ack, State::AwaitingAck) => {
                self.state = State::Contending;
                self.source.succeed(context);
            }
            _ => {}
        }
    }

    fn on_timer(&mut self, context: &mut Context<'_>, _: TimerId) {
        if self.wait.has_failed(context) {
            self.state = State::Contending;
            self.source.fail(context);
        }
    }
}

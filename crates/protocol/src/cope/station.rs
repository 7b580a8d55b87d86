//! A DCF station that codes when it can.

use coopsim_network::FrameKind::{Ack, Coded, Cts, Data, Rts};
use coopsim_network::{Context, Decibels, Frame, FrameKind, Node, Packet, PacketId, TimerId};

use super::coding::{self, ack_time, coded_and_acks, coded_frame};
use super::memory::Memory;
use crate::parts::{DcfReceiver, DcfSource, data_and_ack, request_to_send};

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Contending,
    AwaitingCts,
    AwaitingAck(PacketId),
}

#[derive(Default)]
pub(crate) struct Station {
    state: State,
    source: DcfSource,
    receiver: DcfReceiver,
    memory: Memory,
    /// The packet that goes with the head in the latest attempt. It stays in the queue until it is
    /// acknowledged, and has all its attempts left when it becomes the head.
    partner: Option<Packet>,
}

impl Node for Station {
    fn on_start(&mut self, context: &mut Context<'_>) {
        self.memory = Memory::new(context);
        self.source.start(context);
    }

    fn overhears(&self, kind: FrameKind) -> bool {
        matches!(kind, Data | Coded)
    }

    fn on_packet_queued(&mut self, context: &mut Context<'_>) {
        self.source.packet_queued(context);
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        let Some(head) = self.source.access(context) else {
            return;
        };
        let failures = self.source.attempts().failures();
        self.partner = coding::partner(context, &self.memory, &head, failures);
        let frame = if context.mac().rts {
            self.state = State::AwaitingCts;
            let rest = match &self.partner {
                Some(partner) => coded_and_acks(context, &head, partner),
                None => data_and_ack(context, &head),
            };
            request_to_send(context, &head, rest)
        } else {
            self.payload_frame(context, &head)
        };
        let end = context.send(frame);
        self.source.await_answer(context, end);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        let (sifs, id) = (context.mac().sifs, frame.packet_id());
        match (frame.kind, self.state) {
            (Data, _) => self.take_data(context, frame),
            (Coded, _) => self.take_coded(context, frame),
            (Rts, _) => {
                if let Some(cts) = self.receiver.clear_to_send(context, frame) {
                    context.send_after(sifs, cts);
                }
            }
            (Cts, State::AwaitingCts) => {
                let Some(head) = context.packet().cloned() else {
                    return;
                };
                self.source.attempts().cleared_to_send();
                let frame = self.payload_frame(context, &head);
                let end = context.send_after(sifs, frame);
                self.source.await_answer(context, end);
            }
            (Ack, State::AwaitingAck(head)) if id == head => {
                self.state = State::Contending;
                self.source.succeed(context);
            }
            (Ack, _) if self.partner.as_ref().map(Packet::id) == Some(id) => {
                self.partner = None;
                context.release(id);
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

impl Station {
    fn payload_frame(&mut self, context: &Context<'_>, head: &Packet) -> Frame {
        self.state = State::AwaitingAck(head.id());
        for sent in self.partner.iter().chain([head]) {
            self.memory.keep(context, sent, context.next_hop(sent));
        }
        let data = self.source.data_frame(context, head.clone());
        match &self.partner {
            Some(partner) => coded_frame(context, head, partner).retry(data.retry),
            None => data,
        }
    }

    fn take_data(&mut self, context: &mut Context<'_>, data: &Frame) {
        let (Some(packet), Some(addressee)) = (data.packet(), data.to) else {
            return;
        };
        if addressee != context.me() {
            return self.memory.keep(context, packet, addressee);
        }
        self.memory.note_arrival(context, packet, data);
        let ack = self.receiver.accept(context, data);
        context.send_after(context.mac().sifs, ack);
    }

    fn take_coded(&mut self, context: &mut Context<'_>, coded: &Frame) {
        let Some(packet) = coding::decode(context, &self.memory, coded) else {
            return;
        };
        self.memory.note_arrival(context, &packet, coded);
        // As if it had come alone, which the next copy may.
        let mut data = Frame::carrying(Data, packet);
        (data.from, data.rate) = (coded.from, coded.rate);
        let ack = self.receiver.accept(context, &data);
        let mut delay = context.mac().sifs;
        if let Some(rate) = coded.rate.filter(|_| coded.to == Some(context.me())) {
            delay += ack_time(context, rate);
        }
        context.send_after(delay, ack);
    }
}

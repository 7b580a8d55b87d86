//! A station, and its parts as a helper and as a destination.

use coopsim_network::FrameKind::{Ack, Cts, Data, Forward, Rts};
use coopsim_network::{Context, Decibels, Frame, FrameKind, Instant, Node, PacketId, TimerId};

use super::frames::{Agreement, HTS, Hop, Request};
use super::source::Source;
use crate::parts::DcfReceiver;

#[derive(Default)]
pub(crate) struct Station {
    source: Source,
    receiver: DcfReceiver,
    /// As a destination: the packet for which its CTS waits, and when the HTS should end.
    awaited_hts: Option<(PacketId, Instant)>,
    /// The overheard reservation that ends last, and its packet. The NAV cannot tell a helper or a
    /// destination whether to answer, since the frames of their own exchange set it too.
    reservation: Option<(PacketId, Instant)>,
}

impl Node for Station {
    fn on_start(&mut self, context: &mut Context<'_>) {
        self.source.dcf.start(context);
    }

    fn overhears(&self, kind: FrameKind) -> bool {
        kind != Ack
    }

    fn on_packet_queued(&mut self, context: &mut Context<'_>) {
        self.source.dcf.packet_queued(context);
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        self.source.on_access(context);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {
        match (frame.kind, frame.to == Some(context.me())) {
            (Rts, true) => self.answer_request(context, frame),
            (Rts, false) => self.offer_help(context, frame, snr),
            (Data | Forward, true) => self.take_data(context, frame),
            (_, true) => self.source.on_answer(context, frame),
            (kind, false) => {
                if kind == HTS {
                    self.agree_to_help(context, frame, snr);
                }
                let until = context.now() + frame.reserves;
                if self.reservation.is_none_or(|(_, known)| known < until) {
                    self.reservation = Some((frame.packet_id(), until));
                }
            }
        }
    }

    fn on_timer(&mut self, context: &mut Context<'_>, _: TimerId) {
        self.source.on_timer(context);
    }
}

impl Station {
    /// The helper that an RTS names answers it, if the link from the source still bears its rate.
    fn offer_help(&self, context: &mut Context<'_>, rts: &Frame, snr: Decibels) {
        let asked = rts.fields::<Request>().map(|request| request.helper);
        if asked == Some(context.me())
            && context.may_help()
            && self.is_free_for(context, rts)
            && bears_its_rate(context, rts, snr)
        {
            let rest = rts.reserves - context.answer_time(HTS);
            let hts = Frame::control(HTS, rts.from, rts.packet_id());
            context.send_after(context.mac().sifs, hts.reserving(rest));
        }
    }

    /// The CTS always leaves room for the HTS, which its sender may be unable to sense. Unless one
    /// is heard, it reserves the medium for the direct frame.
    fn answer_request(&mut self, context: &mut Context<'_>, rts: &Frame) {
        let sifs = context.mac().sifs;
        let Some(request) = rts.fields::<Request>() else {
            if let Some(cts) = self.receiver.clear_to_send(context, rts) {
                context.send_after(sifs, cts);
            }
            return;
        };
        if self.is_free_for(context, rts) {
            let hts = context.answer_time(HTS);
            self.awaited_hts = Some((rts.packet_id(), context.now() + hts));
            let cts = Frame::control(Cts, rts.from, rts.packet_id());
            context.send_after(hts + sifs, cts.reserving(sifs + request.direct));
        }
    }

    /// Replaces the waiting CTS by one that agrees to the helper.
    fn agree_to_help(&self, context: &mut Context<'_>, hts: &Frame, snr: Decibels) {
        if let Some(source) = hts.to
            && self.awaited_hts == Some((hts.packet_id(), context.now()))
            && bears_its_rate(context, hts, snr)
        {
            let cts = Frame::control(Cts, source, hts.packet_id())
                .reserving(hts.reserves - context.answer_time(Cts))
                .with_fields(Agreement { helper: hts.from });
            context.send_after(context.mac().sifs, cts);
        }
    }

    fn take_data(&mut self, context: &mut Context<'_>, frame: &Frame) {
        let (sifs, Some(packet)) = (context.mac().sifs, frame.packet()) else {
            return;
        };
        let answer = match frame.fields::<Hop>() {
            None => self.receiver.accept(context, frame),
            // As if it had come directly: the next copy may, and the ACK goes over that link.
            Some(hop) if hop.destination == context.me() => {
                let mut data = Frame::carrying(Data, packet.clone());
                data.from = hop.source;
                self.receiver.accept(context, &data)
            }
            Some(&hop) => {
                let rate = context.data_rate(hop.destination);
                let own_time = sifs + context.airtime_at(Forward, packet.size(), rate);
                Frame::carrying(Forward, packet.clone())
                    .addressed_to(hop.destination)
                    .reserving(frame.reserves - own_time)
                    .with_fields(hop)
            }
        };
        context.send_after(sifs, answer);
    }

    /// Whether no exchange holds the medium, other than an earlier attempt at the same packet.
    fn is_free_for(&self, context: &Context<'_>, rts: &Frame) -> bool {
        let allows = |(packet, until)| packet == rts.packet_id() || until <= context.now();
        self.reservation.is_none_or(allows)
    }
}

/// Whether a data frame from the sender of `frame` would get across at this `snr`.
fn bears_its_rate(context: &Context<'_>, frame: &Frame, snr: Decibels) -> bool {
    let rate = context.link_rate(frame.from, context.me());
    rate.is_some_and(|rate| snr >= context.needed_snr(rate))
}

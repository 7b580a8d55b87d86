//! What an end node does alike under both rule sets: request, piggyback, decode, acknowledge.

use coopsim_network::{
    Content, Context, Frame, FrameKind, Instant, Packet, PacketId, Profile, TimerId,
};

/// Each node waits for one thing at a time.
pub(super) const TIMER: TimerId = TimerId(0);

/// What relays do for a packet that failed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Help {
    /// They XOR it with one that goes the other way, if there is one.
    Coding,
    /// They send a copy.
    Forwarding,
    /// Nothing: its source tries again.
    None,
}

impl Help {
    /// What a node of such a protocol needs.
    pub(super) fn profile(self) -> Profile {
        let mut profile = Profile::default();
        profile.sends_out_of_turn = self == Self::Coding;
        profile.codes = self == Self::Coding;
        profile.remembers_rounds = false;
        profile
    }
}

pub(super) struct Exchange {
    pub(super) help: Help,
    /// The packet last put on the air: the key to a coded frame.
    last_sent: Option<Packet>,
    /// The peer sends its packets in order, so one number filters duplicates.
    last_received: u64,
}

impl Exchange {
    pub(super) fn new(help: Help) -> Self {
        Self {
            help,
            last_sent: None,
            last_received: 0,
        }
    }

    pub(super) fn uses_relays(&self) -> bool {
        self.help != Help::None
    }

    pub(super) fn has_received(&self, id: PacketId) -> bool {
        id.sequence <= self.last_received
    }

    /// A frame of `kind` around the node's own packet.
    pub(super) fn own_frame(&mut self, kind: FrameKind, packet: Packet) -> Frame {
        let retry = self
            .last_sent
            .as_ref()
            .is_some_and(|last| last.id() == packet.id());
        self.last_sent = Some(packet.clone());
        Frame::carrying(kind, packet).retry(retry)
    }

    /// Asks the relays for the packet of `garbled`. Returns when the RFC ends, and whether the
    /// node's own packet follows it.
    pub(super) fn request(&self, context: &mut Context<'_>, garbled: &Frame) -> (Instant, bool) {
        let own_size = context
            .packet()
            .filter(|_| self.help == Help::Coding)
            .map(Packet::size);
        let mut rfc = Frame::control(FrameKind::Rfc, garbled.from, garbled.packet_id());
        if let Some(size) = own_size {
            rfc = rfc
                .followed(true)
                .reserving(context.airtime(FrameKind::Piggyback, size));
        }
        (
            context.send_after(context.mac().sifs, rfc),
            own_size.is_some(),
        )
    }

    /// Sends the piggyback if `sent` announced one.
    pub(super) fn piggyback(&mut self, context: &mut Context<'_>, sent: &Frame) {
        if sent.kind == FrameKind::Rfc
            && sent.followed
            && let Some(packet) = context.packet().cloned()
        {
            context.send(self.own_frame(FrameKind::Piggyback, packet));
        }
    }

    pub(super) fn accept(&mut self, context: &mut Context<'_>, packet: &Packet) {
        if !self.has_received(packet.id()) {
            self.last_received = packet.id().sequence;
            context.deliver(packet);
        }
    }

    /// Accepts the packet in `frame`, decoding it if need be, and acknowledges it in its turn.
    pub(super) fn accept_and_acknowledge(&mut self, context: &mut Context<'_>, frame: &Frame) {
        match &frame.content {
            Content::Packet(packet) => {
                self.accept(context, packet);
                acknowledge(context, packet.id());
            }
            Content::Coded(coded) => {
                let recovered = self.last_sent.as_ref().and_then(|own| coded.recover(own));
                let Some(packet) = recovered.filter(|packet| packet.destination() == context.me())
                else {
                    return;
                };
                self.accept(context, &packet);
                let (sifs, one_ack) = (context.mac().sifs, context.answer_time(FrameKind::Ack));
                let ack = Frame::control(FrameKind::Ack, packet.id().source, packet.id());
                if packet.id() == frame.packet_id() {
                    context.send_after(sifs, ack.followed(true).reserving(one_ack));
                } else {
                    context.send_after(one_ack + sifs, ack);
                }
            }
            _ => {}
        }
    }
}

pub(super) fn acknowledge(context: &mut Context<'_>, id: PacketId) {
    context.send_after(
        context.mac().sifs,
        Frame::control(FrameKind::Ack, id.source, id),
    );
}

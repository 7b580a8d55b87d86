//! What an end node does alike under both rule sets: request, piggyback, decode, acknowledge.

use std::collections::BTreeMap;

use coopsim_network::{
    Bytes, Content, Context, Duration, Frame, FrameKind, Instant, MegabitsPerSecond, NodeId,
    Packet, Profile, TimerId,
};

use super::hop::Hop;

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
    /// By flow, the number of the last packet taken. A flow's packets come in order, and a relay's
    /// copy may come late, so whatever is not newer is a duplicate.
    last_received: BTreeMap<usize, u64>,
}

impl Exchange {
    pub(super) fn new(help: Help) -> Self {
        Self {
            help,
            last_sent: None,
            last_received: BTreeMap::new(),
        }
    }

    pub(super) fn uses_relays(&self) -> bool {
        self.help != Help::None
    }

    pub(super) fn has_received(&self, packet: &Packet) -> bool {
        self.last_received.get(&packet.flow()) >= Some(&packet.id().sequence)
    }

    /// A frame of `kind` that takes a packet of the node's queue to its `next_hop`.
    pub(super) fn own_frame(&mut self, kind: FrameKind, packet: Packet, next_hop: NodeId) -> Frame {
        let retry = self
            .last_sent
            .as_ref()
            .is_some_and(|last| last.id() == packet.id());
        self.last_sent = Some(packet.clone());
        Frame::carrying(kind, packet)
            .addressed_to(next_hop)
            .retry(retry)
    }

    /// Asks the relays for the packet of `garbled`. Returns when the RFC ends, and whether a packet
    /// for its sender follows it.
    pub(super) fn request(&self, context: &mut Context<'_>, garbled: &Frame) -> (Instant, bool) {
        let peer = garbled.from;
        let mut rfc = Frame::control(FrameKind::Rfc, peer, garbled.packet_id());
        if self.help == Help::Coding
            && let Some(packet) = first_packet_for(context, peer)
        {
            let rate = context.data_rate(peer);
            let piggyback = context.airtime_at(FrameKind::Piggyback, packet.size(), rate);
            rfc = rfc.followed(true).reserving(piggyback);
        }
        let is_followed = rfc.followed;
        (context.send_after(context.mac().sifs, rfc), is_followed)
    }

    /// Sends the piggyback if `sent` announced one.
    pub(super) fn piggyback(&mut self, context: &mut Context<'_>, sent: &Frame) {
        if let (FrameKind::Rfc, true, Some(peer)) = (sent.kind, sent.followed, sent.to) {
            self.piggyback_to(context, peer);
        }
    }

    #[inline(never)]
    fn piggyback_to(&mut self, context: &mut Context<'_>, peer: NodeId) {
        if let Some(packet) = first_packet_for(context, peer) {
            let frame = self.own_frame(FrameKind::Piggyback, packet.clone(), peer);
            context.send(frame);
        }
    }

    pub(super) fn accept(&mut self, context: &mut Context<'_>, packet: &Packet) {
        let last = self.last_received.entry(packet.flow()).or_default();
        if packet.id().sequence > *last {
            *last = packet.id().sequence;
            context.accept(packet);
        }
    }

    /// Accepts the packet in `frame`, decoding it if need be, and acknowledges it in its turn.
    pub(super) fn accept_and_acknowledge(&mut self, context: &mut Context<'_>, frame: &Frame) {
        match &frame.content {
            Content::Packet(packet) => {
                self.accept(context, packet);
                acknowledge(context, frame, packet);
            }
            Content::Coded(coded) => {
                let Some(peer) = Hop::of(frame).and_then(|hop| hop.peer_of(context.me())) else {
                    return;
                };
                let recovered = self.last_sent.as_ref().and_then(|own| coded.recover(own));
                let Some(packet) = recovered.filter(|packet| context.previous_hop(packet) == peer)
                else {
                    return;
                };
                self.accept(context, &packet);
                let (sifs, one_ack) = (context.mac().sifs, ack_time(context, frame.rate));
                let ack = ack(context, frame, peer, &packet);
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

fn first_packet_for<'a>(context: &'a Context<'_>, peer: NodeId) -> Option<&'a Packet> {
    context
        .packets()
        .find(|packet| context.next_hop(packet) == peer)
}

/// SIFS and the ACK of a frame at `rate`.
pub(super) fn ack_time(context: &Context<'_>, rate: Option<MegabitsPerSecond>) -> Duration {
    let rate = rate.unwrap_or(context.phy().data_rate);
    context.mac().sifs + context.airtime_at(FrameKind::Ack, Bytes(0), rate)
}

/// Tells the node before this one on its route that `packet` has come, in `frame`.
pub(super) fn acknowledge(context: &mut Context<'_>, frame: &Frame, packet: &Packet) {
    let ack = ack(context, frame, context.previous_hop(packet), packet);
    context.send_after(context.mac().sifs, ack);
}

fn ack(context: &Context<'_>, frame: &Frame, to: NodeId, packet: &Packet) -> Frame {
    let mut ack = Frame::control(FrameKind::Ack, to, packet.id());
    ack.rate = frame.rate.map(|rate| context.rate_of(FrameKind::Ack, rate));
    ack
}

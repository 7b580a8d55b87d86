//! Which packets to code, the coded frame, and its decoding.

use coopsim_network::{
    Bytes, Coded, Content, Context, Duration, Frame, FrameKind, MegabitsPerSecond, NodeId, Packet,
};
use serde::Serialize;

use super::memory::{Belief, Memory};
use crate::parts::data_and_ack;

/// In a coded frame: the next hop of its second packet. The addressee is that of its first.
#[derive(Serialize)]
struct NextHop {
    also_to: NodeId,
}

/// A packet of the queue to code with its `head`, after so many `failures` of that one.
///
/// Only the oldest packet for each next hop will do, so that a neighbour gets its packets in order,
/// and can tell a repeat.
pub(super) fn partner(
    context: &Context<'_>,
    memory: &Memory,
    head: &Packet,
    failures: u32,
) -> Option<Packet> {
    // A failure may mean that the next hop lacks the partner, so in the end the head goes alone.
    let least = Some(match failures {
        0..2 => Belief::Guessed,
        2..4 => Belief::Known,
        _ => return None,
    });
    let head_hop = context.next_hop(head);
    let mut hops_seen = Vec::new();
    let fits = |other: &&Packet| {
        let hop = context.next_hop(other);
        if hop == head_hop || hops_seen.contains(&hop) {
            return false;
        }
        hops_seen.push(hop);
        memory.belief(context, head, hop) >= least
            && memory.belief(context, other, head_hop) >= least
            && saves_time(context, head, other)
    };
    context.packets().find(fits).cloned()
}

/// The XOR of two packets, which reserves the medium for both ACKs.
pub(super) fn coded_frame(context: &Context<'_>, head: &Packet, partner: &Packet) -> Frame {
    let (rate, also_to) = (rate(context, head, partner), context.next_hop(head));
    Frame::coded(Coded::new(partner, head))
        .addressed_to(context.next_hop(partner))
        .at_rate(rate)
        .reserving(ack_time(context, rate) * 2)
        .with_fields(NextHop { also_to })
}

/// The node's packet in a coded `frame`, if there is one and the node holds the other.
pub(super) fn decode(context: &mut Context<'_>, memory: &Memory, frame: &Frame) -> Option<Packet> {
    let (Content::Coded(coded), me) = (&frame.content, context.me()) else {
        return None;
    };
    let other = match coded.ids() {
        [_, second] if frame.to == Some(me) => second,
        [first, _] if frame.fields::<NextHop>()?.also_to == me => first,
        _ => return None,
    };
    let Some(copy) = memory.copy_of(other) else {
        context.note("it lacks the other packet, and cannot undo the XOR");
        return None;
    };
    coded.recover(copy)
}

/// From the start of a coded frame to the end of its second ACK.
pub(super) fn coded_and_acks(context: &Context<'_>, head: &Packet, partner: &Packet) -> Duration {
    let (rate, size) = (
        rate(context, head, partner),
        head.size().max(partner.size()),
    );
    context.airtime_at(FrameKind::Coded, size, rate) + ack_time(context, rate) * 2
}

/// SIFS and the ACK of a frame at `rate`.
pub(super) fn ack_time(context: &Context<'_>, rate: MegabitsPerSecond) -> Duration {
    context.mac().sifs + context.airtime_at(FrameKind::Ack, Bytes(0), rate)
}

/// It may not, if the longer packet has the faster link.
fn saves_time(context: &Context<'_>, head: &Packet, partner: &Packet) -> bool {
    let apart = data_and_ack(context, head) + context.mac().difs + data_and_ack(context, partner);
    coded_and_acks(context, head, partner) < apart
}

/// The rate of the slower link.
fn rate(context: &Context<'_>, head: &Packet, partner: &Packet) -> MegabitsPerSecond {
    let [a, b] = [head, partner].map(|packet| context.data_rate(context.next_hop(packet)));
    MegabitsPerSecond(a.0.min(b.0))
}

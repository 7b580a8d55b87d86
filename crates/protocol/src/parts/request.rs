//! How long a plain exchange lasts, and the RTS that reserves the medium for one.

use coopsim_network::{Context, Duration, Frame, FrameKind, Packet};

/// How long it takes to send `packet` to its next hop: the data frame, SIFS and the ACK.
pub fn data_and_ack(context: &Context<'_>, packet: &Packet) -> Duration {
    let rate = context.data_rate(context.next_hop(packet));
    let airtime = |kind| context.airtime_at(kind, packet.size(), rate);
    airtime(FrameKind::Data) + context.mac().sifs + airtime(FrameKind::Ack)
}

/// An RTS to the next hop of `packet`. It reserves the medium for the CTS, SIFS and the `rest`.
pub fn request_to_send(context: &Context<'_>, packet: &Packet, rest: Duration) -> Frame {
    Frame::control(FrameKind::Rts, context.next_hop(packet), packet.id())
        .reserving(context.answer_time(FrameKind::Cts) + context.mac().sifs + rest)
}

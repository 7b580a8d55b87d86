//! The receiving half of a DCF station.

use coopsim_network::{Context, Frame, FrameKind};

use super::duplicates::DuplicateFilter;

/// Takes each packet once, and makes the answers of DCF. The node sends them, usually after SIFS.
#[derive(Clone, Debug, Default)]
pub struct DcfReceiver {
    duplicates: DuplicateFilter,
}

impl DcfReceiver {
    /// Delivers or queues the packet of `data`, unless it is a repeat. Returns the ACK.
    #[inline]
    #[must_use = "the ACK has yet to be sent"]
    pub fn accept(&mut self, context: &mut Context<'_>, data: &Frame) -> Frame {
        if let Some(packet) = data.packet()
            && self.duplicates.is_new(data)
        {
            context.accept(packet);
        }
        let mut ack = Frame::control(FrameKind::Ack, data.from, data.packet_id());
        ack.rate = data.rate.map(|rate| context.rate_of(FrameKind::Ack, rate));
        ack
    }

    /// The CTS that answers `rts`, unless the node's NAV forbids one.
    pub fn clear_to_send(&self, context: &Context<'_>, rts: &Frame) -> Option<Frame> {
        let rest = rts.reserves - context.answer_time(FrameKind::Cts);
        let cts = Frame::control(FrameKind::Cts, rts.from, rts.packet_id());
        (context.nav_until() <= context.now()).then(|| cts.reserving(rest))
    }
}

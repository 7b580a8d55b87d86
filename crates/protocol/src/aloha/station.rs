//! A station. It forwards what is not for itself.

use coopsim_network::{Context, Decibels, Duration, Frame, FrameKind, Node};

/// It needs no state: a packet stays in the queue until its frame ends, so no call starts a second.
pub(super) struct Station {
    pub(super) is_slotted: bool,
}

impl Station {
    fn send_first_packet(&self, context: &mut Context<'_>) {
        let Some(packet) = context.packet().cloned() else {
            return;
        };
        let next_hop = context.next_hop(&packet);
        let data = Frame::carrying(FrameKind::Data, packet)
            .addressed_to(next_hop)
            .beginning_exchange(true);
        if self.is_slotted {
            context.send_after(until_next_slot(context), data);
        } else {
            context.send(data);
        }
    }
}

impl Node for Station {
    fn on_start(&mut self, context: &mut Context<'_>) {
        self.send_first_packet(context);
    }

    fn on_packet_queued(&mut self, context: &mut Context<'_>) {
        self.send_first_packet(context);
    }

    fn on_sent(&mut self, context: &mut Context<'_>, _: &Frame) {
        context.release_packet();
        self.send_first_packet(context);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        if let Some(packet) = frame.packet() {
            context.accept(packet);
        }
    }
}

/// Zero at the very start of a slot.
fn until_next_slot(context: &Context<'_>) -> Duration {
    let slot = context.longest_data_frame().as_picos().max(1);
    let into_slot = context.now().elapsed().as_picos() % slot;
    Duration::from_picos((slot - into_slot) % slot)
}

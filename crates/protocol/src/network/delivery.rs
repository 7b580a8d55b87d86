//! The end of a frame: what both rule sets do alike.

use coopsim_radio::{Fate, Hearing, NodeId};

use super::Network;
use super::world::{Airborne, World};
use crate::Context;
use crate::frame::FrameKind;
use crate::node::Node;
use crate::record::Event;
use crate::spec::Rules;

impl Network<'_> {
    pub(super) fn end_frame(&mut self, sender: NodeId) {
        let world = &mut self.context.world;
        let Some(airborne) = world.ports[sender.index()].on_air.take() else {
            return;
        };
        let overlapped = world.medium.overlapped(&airborne.transmission);
        world.defers_frames = overlapped;
        match world.spec.rules {
            Rules::Ideal if overlapped => self.end_in_ideal_collision(&airborne),
            Rules::Ideal => self.end_under_ideal_rules(&airborne),
            Rules::Standard => self.end_under_standard_rules(&airborne, overlapped),
        }
        self.context.world.defers_frames = false;
        self.context.world.spare_boxes.push(airborne);
    }

    #[inline]
    pub(super) fn tell_sender(&mut self, airborne: &Airborne) {
        let (node, context) = self.wake(airborne.frame.from);
        node.on_sent(context, &airborne.frame);
    }
}

/// Hands a node as much of a frame as it made out. At least the header must have arrived.
#[inline]
pub(super) fn pass_on(
    node: &mut dyn Node,
    context: &mut Context<'_>,
    id: NodeId,
    airborne: &Airborne,
    hearing: Hearing,
) {
    context.me = id;
    if hearing.fate == Fate::Decoded {
        node.on_frame(context, &airborne.frame, hearing.snr);
    } else if airborne.frame.to == Some(id) {
        node.on_garbled(context, &airborne.frame);
    }
}

impl Airborne {
    #[inline]
    pub(super) fn ends_request(&self) -> bool {
        matches!(self.frame.kind, FrameKind::Rfc | FrameKind::Piggyback) && !self.frame.followed
    }
}

impl World<'_> {
    #[inline]
    pub(super) fn record_reception(
        &mut self,
        airborne: &Airborne,
        node: NodeId,
        hearing: Hearing,
        guaranteed: bool,
    ) {
        let (kind, addressed) = (airborne.frame.kind, airborne.frame.to == Some(node));
        if self.log.detailed || (addressed && kind == FrameKind::Data) {
            let (Hearing { fate, header, snr }, reception) = (hearing, &self.spec.reception);
            let threshold = (!guaranteed && reception.fading.is_none())
                .then(|| reception.threshold_at(airborne.transmission.rate));
            let frame = airborne.id;
            let event = Event::Reception {
                frame,
                kind,
                addressed,
                fate,
                header,
                snr,
                threshold,
            };
            self.log.push(self.now(), node, || event);
        }
    }

    pub(super) fn record_collision(&mut self, airborne: &Airborne) {
        let event = Event::Collision {
            frame: airborne.id,
            kind: airborne.frame.kind,
        };
        self.log.push(self.now(), airborne.frame.from, || event);
    }

    #[inline]
    pub(super) fn record_active_relays(&mut self, request: &Airborne, count: u32) {
        self.log
            .push(self.now(), request.frame.from, || Event::RelaysActive {
                count,
            });
    }
}

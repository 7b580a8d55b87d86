//! The end of a frame under the ideal rules: who gets it, and what the medium signals.

use coopsim_radio::{Decibels, Fate, Hearing, NodeId};

use super::delivery::pass_on;
use super::world::{Airborne, World};
use super::{Context, Network};
use crate::frame::{Frame, FrameKind};
use crate::node::Signal;

impl Network<'_> {
    #[inline]
    pub(super) fn end_in_ideal_collision(&mut self, airborne: &Airborne) {
        let (now, world) = (self.now(), &mut self.context.world);
        world.record_collision(airborne);
        // All wait out the SIFS in which an ACK would have begun.
        world
            .backoffs
            .hold_all(now, now + world.spec.mac.sifs, &mut world.log);
        self.tell_sender(airborne);
        self.signal(airborne.frame.from, Signal::Collision);
    }

    #[inline]
    pub(super) fn end_under_ideal_rules(&mut self, airborne: &Airborne) {
        let (frame, context) = (&airborne.frame, &mut self.context);
        let reached_addressee = frame.to.is_some_and(|id| {
            let hearing = context.world.hear_alone(airborne, id);
            pass_on(
                self.nodes[id.index()].as_mut(),
                context,
                id,
                airborne,
                hearing,
            );
            hearing.fate == Fate::Decoded
        });
        if !self.listeners[frame.kind as usize].is_empty() {
            self.tell_bystanders(airborne);
        }
        self.tell_sender(airborne);
        if frame.kind == FrameKind::Data {
            let outcome = if reached_addressee {
                Signal::DirectSuccess
            } else {
                Signal::DirectFailure
            };
            self.signal(frame.from, outcome);
        } else if airborne.ends_request() {
            let active = self.context.world.backoffs.contenders();
            self.context.world.record_active_relays(airborne, active);
            if let Some(source) = frame.to.filter(|_| active == 0) {
                self.signal(source, Signal::NoContender);
            }
        }
    }

    /// Hands a lone frame to the listeners that decode it, under the ideal rules.
    #[inline(never)]
    fn tell_bystanders(&mut self, airborne: &Airborne) {
        let (frame, context) = (&airborne.frame, &mut self.context);
        let listeners = &self.listeners[frame.kind as usize];
        let mut tell = |context: &mut Context<'_>, id: NodeId, snr| {
            context.me = id;
            self.nodes[id.index()].on_frame(context, frame, snr);
        };
        if let Some(count) = context
            .world
            .list_decoders(airborne, listeners, &mut self.decoders)
        {
            for &(id, snr) in &self.decoders[..count] {
                tell(context, id, snr);
            }
            return;
        }
        let (from, to) = (frame.from, frame.to.unwrap_or(frame.from));
        let bystanders = listeners.iter().filter(|&&id| id != from && id != to);
        if airborne.is_guaranteed() && !context.world.log.detailed {
            for &id in bystanders {
                let snr = context.world.channel.links().snr(from, id);
                tell(context, id, snr);
            }
            return;
        }
        for &id in bystanders {
            let hearing = context.world.hear_alone(airborne, id);
            if hearing.fate == Fate::Decoded {
                tell(context, id, hearing.snr);
            }
        }
    }
}

impl Airborne {
    /// Under the ideal rules only an end node's packet can be lost.
    #[inline]
    fn is_guaranteed(&self) -> bool {
        !matches!(self.frame.kind, FrameKind::Data | FrameKind::Piggyback)
    }
}

impl World<'_> {
    /// Where a threshold alone decides, writes the `listeners` that decode a lone frame to `list`
    /// and counts them. Who decodes is random, so a branch would be mispredicted at every other one.
    #[inline]
    fn list_decoders(
        &self,
        airborne: &Airborne,
        listeners: &[NodeId],
        list: &mut [(NodeId, Decibels)],
    ) -> Option<usize> {
        let (&Frame { from, to, .. }, reception) = (&airborne.frame, &self.spec.reception);
        let by_threshold = !airborne.is_guaranteed() && reception.fading.is_none();
        if !by_threshold || self.log.detailed || *listeners.first()? <= from.max(to?) {
            return None;
        }
        let (links, mut count) = (self.channel.links().to_later_nodes(from), 0);
        for &id in listeners {
            let snr = *links.get(id.index())?;
            list[count] = (id, snr);
            count += usize::from(snr > reception.threshold);
        }
        Some(count)
    }

    /// What `node` makes of a frame that nothing overlapped, under the ideal rules.
    #[inline(always)]
    fn hear_alone(&mut self, airborne: &Airborne, node: NodeId) -> Hearing {
        let guaranteed = airborne.is_guaranteed();
        let snr = self.channel.links().snr(airborne.frame.from, node);
        let decoded = guaranteed || self.medium.decodes_alone(airborne.transmission.size, snr);
        let fate = if decoded { Fate::Decoded } else { Fate::Weak };
        let hearing = Hearing {
            fate,
            header: true,
            snr,
        };
        self.record_reception(airborne, node, hearing, guaranteed);
        hearing
    }
}

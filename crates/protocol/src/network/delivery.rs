//! The end of a frame: who gets it, and what the rules tell whom.

use coopsim_engine::Duration;
use coopsim_radio::{Decibels, Fate, Hearing, NodeId};

use super::Network;
use super::world::{Airborne, World};
use crate::Context;
use crate::backoff::Nav;
use crate::frame::{Frame, FrameKind};
use crate::node::{Node, Signal};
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

    fn end_in_ideal_collision(&mut self, airborne: &Airborne) {
        let (now, world) = (self.now(), &mut self.context.world);
        world.record_collision(airborne);
        // All wait out the SIFS in which an ACK would have begun.
        world
            .backoffs
            .hold_all(now, now + world.spec.mac.sifs, &mut world.log);
        self.tell_sender(airborne);
        self.signal(airborne.frame.from, Signal::Collision);
    }

    fn end_under_ideal_rules(&mut self, airborne: &Airborne) {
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

    fn end_under_standard_rules(&mut self, airborne: &Airborne, overlapped: bool) {
        let (now, frame, context) = (self.now(), &airborne.frame, &mut self.context);
        let nav = (frame.reserves > Duration::ZERO).then(|| nav_set_by(frame, context));
        let world = &mut context.world;
        if let Some(nav) = nav.filter(|_| world.shared && !overlapped) {
            let parties = [frame.from, frame.to.unwrap_or(frame.from)];
            if !world
                .backoffs
                .set_nav_of_all(now, nav, parties, &mut world.log)
            {
                world.localise();
            }
        }
        world.defers_frames = true;
        let mut audience = Audience {
            collided: overlapped && frame.to.is_none(),
            active: 0,
        };
        if world.shared {
            self.end_alike_for_all(airborne, overlapped, &mut audience);
        } else {
            self.end_node_by_node(airborne, nav, &mut audience);
        }
        let world = &mut self.context.world;
        world.defers_frames = overlapped;
        if audience.collided {
            world.record_collision(airborne);
        }
        if airborne.ends_request() {
            world.record_active_relays(airborne, audience.active);
        }
        self.tell_sender(airborne);
    }

    /// In the shared view a frame is decoded by all or by none, so only those who care are visited.
    #[inline]
    fn end_alike_for_all(
        &mut self,
        airborne: &Airborne,
        overlapped: bool,
        audience: &mut Audience,
    ) {
        let (&Frame { kind, from, to, .. }, context) = (&airborne.frame, &mut self.context);
        let mut tell = |id: NodeId| {
            let hearing = Hearing {
                fate: if overlapped {
                    Fate::Collided
                } else {
                    Fate::Decoded
                },
                header: !overlapped,
                snr: context.world.channel.links().snr(from, id),
            };
            if id != from {
                context.world.record_reception(airborne, id, hearing, false);
                audience.hears(
                    self.nodes[id.index()].as_mut(),
                    context,
                    id,
                    airborne,
                    hearing,
                );
            }
        };
        let listeners = &self.listeners[kind as usize];
        let before = listeners.partition_point(|&id| Some(id) < to);
        listeners[..before].iter().for_each(|&id| tell(id));
        to.into_iter().for_each(&mut tell);
        listeners[before..]
            .iter()
            .filter(|&&id| Some(id) != to)
            .for_each(|&id| tell(id));
    }

    #[inline(never)]
    fn end_node_by_node(&mut self, airborne: &Airborne, nav: Option<Nav>, audience: &mut Audience) {
        let (now, frame, context) = (self.now(), &airborne.frame, &mut self.context);
        let mut listeners = self.listeners[frame.kind as usize].iter().peekable();
        for (id, node) in (0..).map(NodeId).zip(&mut self.nodes) {
            let (world, addressed) = (&mut context.world, Some(id) == frame.to);
            let overhears = listeners.next_if_eq(&&id).is_some();
            if id == frame.from {
                continue;
            }
            let hearing = world
                .medium
                .end_local(&airborne.transmission, world.channel.links(), id);
            world.record_reception(airborne, id, hearing, false);
            let decoded = hearing.fate == Fate::Decoded;
            if hearing.header {
                world
                    .backoffs
                    .frame_ended(id, now, !decoded, &mut world.log);
            }
            if let Some(nav) = nav.filter(|_| decoded && !addressed) {
                world.backoffs.set_nav(id, now, nav, &mut world.log);
            }
            if addressed || overhears {
                audience.hears(node.as_mut(), context, id, airborne, hearing);
            }
        }
    }

    #[inline]
    fn tell_sender(&mut self, airborne: &Airborne) {
        let (node, context) = self.wake(airborne.frame.from);
        node.on_sent(context, &airborne.frame);
    }
}

/// What a frame did to the nodes that care about it, under the standard rules.
struct Audience {
    collided: bool,
    /// The bystanders that it set contending.
    active: u32,
}

impl Audience {
    #[inline(always)]
    fn hears(
        &mut self,
        node: &mut dyn Node,
        context: &mut Context<'_>,
        id: NodeId,
        airborne: &Airborne,
        hearing: Hearing,
    ) {
        let addressed = airborne.frame.to == Some(id);
        self.collided |= addressed && hearing.fate == Fate::Collided;
        if hearing.header {
            let contenders = context.world.backoffs.contenders();
            pass_on(node, context, id, airborne, hearing);
            self.active +=
                u32::from(!addressed && context.world.backoffs.contenders() > contenders);
        }
    }
}

/// The NAV of a bystander that has just decoded `frame`.
#[inline]
fn nav_set_by(frame: &Frame, context: &mut Context<'_>) -> Nav {
    let (now, claim) = (context.now(), context.now() + frame.reserves);
    let until = match frame.kind {
        // IEEE 802.11, 10.3.2.4: the NAV of an RTS lapses if no frame follows it.
        FrameKind::Rts => {
            let wait = context.answer_time(FrameKind::Cts) + context.answer_timeout();
            claim.min(now + wait + context.mac().slot)
        }
        _ => claim,
    };
    Nav { until, claim }
}

/// Hands a node as much of a frame as it made out. At least the header must have arrived.
#[inline]
fn pass_on(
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
    /// Under the ideal rules only an end node's packet can be lost.
    #[inline]
    fn is_guaranteed(&self) -> bool {
        !matches!(self.frame.kind, FrameKind::Data | FrameKind::Piggyback)
    }

    #[inline]
    fn ends_request(&self) -> bool {
        matches!(self.frame.kind, FrameKind::Rfc | FrameKind::Piggyback) && !self.frame.followed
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

    #[inline]
    fn record_reception(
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

    fn record_collision(&mut self, airborne: &Airborne) {
        let event = Event::Collision {
            frame: airborne.id,
            kind: airborne.frame.kind,
        };
        self.log.push(self.now(), airborne.frame.from, || event);
    }

    #[inline]
    fn record_active_relays(&mut self, request: &Airborne, count: u32) {
        self.log
            .push(self.now(), request.frame.from, || Event::RelaysActive {
                count,
            });
    }
}

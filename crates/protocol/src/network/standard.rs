//! The end of a frame under the standard rules: who gets it, and its NAV and EIFS.

use coopsim_engine::Duration;
use coopsim_radio::{Fate, Hearing, NodeId};

use super::delivery::pass_on;
use super::world::Airborne;
use super::{Context, Network};
use crate::backoff::Nav;
use crate::frame::{Frame, FrameKind};
use crate::node::Node;

impl Network<'_> {
    #[inline]
    pub(super) fn end_under_standard_rules(&mut self, airborne: &Airborne, overlapped: bool) {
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

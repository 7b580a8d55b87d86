//! A shortcut for nodes that all hear each other perfectly. It saves a third of the time of
//! saturated DCF among ten stations; `tests/shortcuts.rs` holds it equal to the plain path.
//!
//! It assumes that frames which overlap start together. Then every node senses the same, and a
//! frame is decoded by all or by none, so no receiver need be asked. The first frame that joins
//! another late may spare that one's header, so from then on the plain path does the work.

use coopsim_engine::Instant;
use coopsim_radio::{Channel, Link, NodeId, Outcome, Reception, ThresholdReceiver, Transmission};

use super::interface::{Heard, Medium, OnAir, Overhearing};
use super::local::Local;
use crate::access::Access;
use crate::record::Log;

pub(super) struct Clique {
    plain: Local<ThresholdReceiver>,
    has_given_up: bool,
    /// The frames that last found the medium idle, and when the longest of them ends.
    together: Vec<Transmission>,
    busy_until: Instant,
}

impl Clique {
    pub(super) fn new(plain: Local<ThresholdReceiver>) -> Self {
        Self {
            plain,
            has_given_up: false,
            together: Vec::new(),
            busy_until: Instant::ZERO,
        }
    }

    /// Tells the receivers of the frames on the air, which is all that they would know by now.
    #[cold]
    fn give_up(&mut self, channel: &mut Channel) {
        self.has_given_up = true;
        for &signal in &self.together {
            let frame = OnAir {
                signal,
                ..OnAir::blank()
            };
            self.plain.reach_receivers(&frame, channel);
        }
    }
}

impl Medium for Clique {
    fn start(
        &mut self,
        frame: &OnAir,
        channel: &mut Channel,
        access: &mut Access,
        log: &mut Log,
    ) -> Option<&[NodeId]> {
        let now = frame.signal.start;
        if !self.has_given_up && self.busy_until > now && self.together[0].start < now {
            self.give_up(channel);
        }
        if self.has_given_up {
            return self.plain.start(frame, channel, access, log);
        }
        if self.busy_until <= now {
            self.together.clear();
        }
        self.together.push(frame.signal);
        self.busy_until = self.busy_until.max(frame.signal.end);
        access.set_common_carrier(now, frame.signal.end, log);
        if access.awaits_confirmation(now) {
            access.confirm_all_reservations(now, log);
        }
        None
    }

    fn end(
        &mut self,
        frame: &OnAir,
        overhearing: &Overhearing,
        heard: &mut Vec<Heard>,
        access: &mut Access,
        log: &mut Log,
    ) -> bool {
        if self.has_given_up {
            return self.plain.end(frame, overhearing, heard, access, log);
        }
        let is_alone = self.together.len() == 1;
        if let Some(reservation) = frame.reservation.filter(|_| is_alone) {
            let from = frame.signal.from;
            access.reserve_all(
                frame.signal.end,
                reservation,
                [from, frame.to.unwrap_or(from)],
            );
        }
        let hears = |node| Heard {
            node,
            reception: if is_alone {
                Reception::DECODED
            } else {
                Reception::missed(Outcome::Collided)
            },
            addressed: frame.to == Some(node),
            listens: true,
            snr: Link::PERFECT.mean,
        };
        heard.extend(frame.to.map(hears));
        if !overhearing.nodes.is_empty() {
            let is_bystander = |&node: &NodeId| node != frame.signal.from && frame.to != Some(node);
            heard.extend(
                overhearing
                    .nodes
                    .iter()
                    .copied()
                    .filter(is_bystander)
                    .map(hears),
            );
            heard.sort_by_key(|heard| heard.node);
        }
        !is_alone && !heard.is_empty()
    }
}

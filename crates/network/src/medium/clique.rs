//! A shortcut for threshold reception while all nodes sense every frame. It saves a third of the
//! time of ten stations with Poisson traffic; `tests/shortcuts.rs` holds it equal to the plain path.
//!
//! It assumes that frames which overlap start together. Then every node senses the same, a lone
//! frame is decoded wherever its link allows, and no receiver need be asked. A frame that not all
//! sense, or that joins another late, hands the work to the plain path until the air is empty.

use coopsim_engine::Instant;
use coopsim_radio::{Channel, NodeId, Outcome, Reception, Signal, ThresholdReceiver, Transmission};

use super::interface::{Heard, Medium, OnAir, Overhearing};
use super::local::Local;
use crate::access::Access;
use crate::record::Log;

pub(super) struct Clique {
    plain: Local<ThresholdReceiver>,
    /// How many frames the plain path has on the air.
    plain_frames: usize,
    /// It stands for any node's.
    receiver: ThresholdReceiver,
    /// The frames that last found the medium idle, and when the longest of them ends.
    together: Vec<Transmission>,
    busy_until: Instant,
}

impl Clique {
    pub(super) fn new(plain: Local<ThresholdReceiver>, receiver: ThresholdReceiver) -> Self {
        Self {
            plain,
            plain_frames: 0,
            receiver,
            together: Vec::new(),
            busy_until: Instant::ZERO,
        }
    }

    /// Tells the receivers of the frames so far, which is all that they would know by `now`.
    #[cold]
    fn hand_over(&mut self, now: Instant, access: &mut Access) {
        access.settle_common_nav(now);
        self.plain.catch_up(&self.together, now);
        self.plain_frames = self
            .together
            .drain(..)
            .filter(|frame| frame.end > now)
            .count();
        self.busy_until = now;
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
        if self.busy_until <= now {
            self.together.clear();
        }
        let is_in_step = self.plain_frames == 0
            && self.together.first().is_none_or(|first| first.start == now)
            && self
                .receiver
                .senses(self.plain.footprints.start(frame, channel, None).weakest);
        if !is_in_step {
            if self.plain_frames == 0 {
                self.hand_over(now, access);
            }
            self.plain_frames += 1;
            return self.plain.start(frame, channel, access, log);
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
        if self.plain_frames > 0 {
            self.plain_frames -= 1;
            return self.plain.end(frame, overhearing, heard, access, log);
        }
        let (from, now) = (frame.signal.from, frame.signal.end);
        let footprint = self.plain.footprints.of(from);
        let signal_at = |node: NodeId| &footprint.signals[node.index() - usize::from(node > from)];
        let hears = |signal: &Signal, reception| Heard {
            node: signal.node,
            reception,
            addressed: frame.to == Some(signal.node),
            listens: true,
            snr: signal.snr,
        };
        let is_alone = self.together.len() == 1;
        if !is_alone {
            let collided = Reception::missed(Outcome::Collided);
            heard.extend(frame.to.map(|to| hears(signal_at(to), collided)));
        } else if self.receiver.alone(&frame.signal, footprint.weakest) == Reception::DECODED {
            access.all_decoded(now, frame.reservation, [from, frame.to.unwrap_or(from)]);
            overhearing.with(frame.to, |node| {
                if node != from {
                    heard.push(hears(signal_at(node), Reception::DECODED));
                }
            });
        } else {
            access.settle_common_nav(now);
            for signal in &footprint.signals {
                let reception = self.receiver.alone(&frame.signal, signal.snr);
                let addressed = frame.to == Some(signal.node);
                let reservation = frame.reservation.as_ref().filter(|_| !addressed);
                access.frame_ended(signal.node, now, reception, reservation);
                if addressed
                    || (reception == Reception::DECODED && overhearing.includes(signal.node))
                {
                    heard.push(hears(signal, reception));
                }
            }
        }
        self.plain.footprints.end(from);
        !is_alone && (frame.to.is_some() || overhearing.nodes.iter().any(|&node| node != from))
    }
}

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
        let (is_alone, signals) = (self.together.len() == 1, footprint.signals.as_slice());
        let snr_at = |node: NodeId| signals[node.index() - usize::from(node > from)].snr;
        if !is_alone {
            let collided = Reception::missed(Outcome::Collided);
            if let Some(to) = frame.to {
                heard.push(Heard::addressed(to, collided, snr_at(to)));
            }
        } else if self.receiver.alone(&frame.signal, footprint.weakest) == Reception::DECODED {
            access.all_decoded(now, frame.reservation, [from, frame.to.unwrap_or(from)]);
            if !overhearing.nodes.is_empty() {
                list_listeners(signals, frame.to, overhearing, heard);
            } else if let Some(to) = frame.to {
                heard.push(Heard::addressed(to, Reception::DECODED, snr_at(to)));
            }
        } else {
            access.settle_common_nav(now);
            for signal in signals {
                let reception = self.receiver.alone(&frame.signal, signal.snr);
                if frame.to == Some(signal.node) {
                    access.frame_ended(signal.node, now, reception, None);
                    heard.push(Heard::addressed(signal.node, reception, signal.snr));
                } else {
                    access.frame_ended(signal.node, now, reception, frame.reservation.as_ref());
                    if reception == Reception::DECODED && overhearing.includes(signal.node) {
                        heard.push(Heard::overhearing(signal.node, signal.snr));
                    }
                }
            }
        }
        self.plain.footprints.end(from);
        !is_alone && (frame.to.is_some() || overhearing.nodes.iter().any(|&node| node != from))
    }
}

/// Lists the `addressee` and those that are `overhearing`, where all `signals` are decoded.
fn list_listeners(
    signals: &[Signal],
    addressee: Option<NodeId>,
    overhearing: &Overhearing,
    heard: &mut Vec<Heard>,
) {
    for signal in signals {
        let addressed = addressee == Some(signal.node);
        if addressed || overhearing.includes(signal.node) {
            heard.push(Heard {
                addressed,
                ..Heard::overhearing(signal.node, signal.snr)
            });
        }
    }
}

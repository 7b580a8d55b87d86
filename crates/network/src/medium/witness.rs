//! Follows all signals for a trace, so that a lost frame can say why. It changes nothing.

use std::rc::Rc;

use coopsim_radio::{Decibels, NodeId, Signal, Transmission};

use crate::record::Interference;

/// An interferer is named if it makes up this share of the worst noise and interference.
const NOTABLE_SHARE: f64 = 0.05;

/// A frame, and its signals in the order of their nodes.
struct Aired(Transmission, Vec<Signal>);

impl Aired {
    fn signal_at(&self, node: NodeId) -> Option<&Signal> {
        let place = self.1.binary_search_by_key(&node, |signal| signal.node);
        self.1.get(place.ok()?)
    }

    fn power_at(&self, node: NodeId) -> f64 {
        let signal = self.signal_at(node);
        signal.map_or(0.0, |signal| signal.snr.ratio() * f64::from(signal.fade))
    }
}

/// A frame, and those that have overlapped it.
type Overlapped = (Rc<Aired>, Vec<Rc<Aired>>);

#[derive(Default)]
pub(super) struct Witness {
    on_air: Vec<Overlapped>,
    last_ended: Option<Overlapped>,
}

impl Witness {
    pub(super) fn start(&mut self, frame: &Transmission, signals: &[Signal]) {
        let mut signals = signals.to_vec();
        signals.sort_by_key(|signal| signal.node);
        let (aired, mut overlaps) = (Rc::new(Aired(*frame, signals)), Vec::new());
        for (other, its_overlaps) in &mut self.on_air {
            its_overlaps.push(aired.clone());
            overlaps.push(other.clone());
        }
        self.on_air.push((aired, overlaps));
    }

    pub(super) fn end(&mut self, sender: NodeId) {
        let position = (self.on_air.iter()).position(|(aired, _)| aired.0.from == sender);
        self.last_ended = position.map(|position| self.on_air.swap_remove(position));
    }

    /// `None` if the frame met neither a fade nor anything worth naming.
    pub(super) fn interference(
        &self,
        sender: NodeId,
        node: NodeId,
        background: f64,
    ) -> Option<Interference> {
        let (aired, overlaps) =
            (self.last_ended.as_ref()).filter(|last| last.0.0.from == sender)?;
        let mut rivals: Vec<_> = (overlaps.iter())
            .map(|other| (&other.0, other.power_at(node)))
            .collect();
        let against = 1.0 + background + worst_sum(&rivals);
        for (other, power) in &mut rivals {
            // Nothing drowns a frame like the node's own.
            if other.from == node {
                *power = f64::INFINITY;
            }
        }
        rivals.retain(|&(_, power)| power >= NOTABLE_SHARE * against);
        rivals.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut senders = Vec::new();
        for (other, _) in rivals {
            if !senders.contains(&other.from) {
                senders.push(other.from);
            }
        }
        let (power, is_faded) = (aired.power_at(node), aired.signal_at(node)?.fade != 1.0);
        (power > 0.0 && (is_faded || !senders.is_empty())).then(|| Interference {
            sinr: Decibels::from_ratio(power / against),
            senders,
        })
    }
}

/// The highest total power that `frames` have at any one time.
fn worst_sum(frames: &[(&Transmission, f64)]) -> f64 {
    let mut changes = Vec::new();
    for &(frame, power) in frames.iter().filter(|(_, power)| *power > 0.0) {
        changes.extend([(frame.start, power), (frame.end, -power)]);
    }
    changes.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let (mut total, mut worst) = (0.0, 0.0_f64);
    for (_, change) in changes {
        total += change;
        worst = worst.max(total);
    }
    worst
}

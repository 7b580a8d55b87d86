//! The signals that are on the air at one node.

use coopsim_engine::Instant;

use super::interface::Transmission;
use crate::node_id::NodeId;

pub(super) struct Signal {
    pub(super) from: NodeId,
    pub(super) start: Instant,
    pub(super) end: Instant,
    /// As a multiple of the noise, the fade included.
    pub(super) power: f64,
    pub(super) fade: f64,
}

/// Those that end last come first. Sums are formed anew when they are needed, so that no rounding
/// error builds up.
#[derive(Default)]
pub(super) struct Signals(pub(super) Vec<Signal>);

impl Signals {
    /// Adds `frame`, and returns its power.
    pub(super) fn add(&mut self, frame: &Transmission, mean_power: f64, fade: f64) -> f64 {
        let place = self.0.partition_point(|signal| signal.end >= frame.end);
        self.0.insert(
            place,
            Signal {
                from: frame.from,
                start: frame.start,
                end: frame.end,
                power: mean_power * fade,
                fade,
            },
        );
        mean_power * fade
    }

    /// Removes the signal of `sender`, and returns its power.
    pub(super) fn remove(&mut self, sender: NodeId) -> f64 {
        let position = self.0.iter().rposition(|signal| signal.from == sender);
        position.map_or(0.0, |position| self.0.remove(position).power)
    }

    pub(super) fn of(&self, sender: NodeId) -> Option<&Signal> {
        self.0.iter().find(|signal| signal.from == sender)
    }

    /// Until when the signals that began by `noticed` add up to at least `level`.
    pub(super) fn above_until(&self, level: f64, noticed: Instant) -> Option<Instant> {
        let mut total = 0.0;
        let mut begun = self.0.iter().filter(|signal| signal.start <= noticed);
        let last_needed = begun.find(|signal| {
            total += signal.power;
            total >= level
        });
        last_needed.map(|signal| signal.end)
    }

    /// The power of the signals that `count`.
    pub(super) fn total(&self, count: impl Fn(&Signal) -> bool) -> f64 {
        let counted = self.0.iter().filter(|signal| count(signal));
        counted.map(|signal| signal.power).sum()
    }
}

//! The signals that are on the air at one node, for a receiver that needs more than their sum.

use coopsim_engine::Instant;

use super::interface::Transmission;
use crate::node_id::NodeId;

pub(super) struct Arrival {
    pub(super) from: NodeId,
    pub(super) start: Instant,
    /// As a multiple of the noise, the fade included.
    pub(super) power: f64,
}

#[derive(Default)]
pub(super) struct Arrivals(pub(super) Vec<Arrival>);

impl Arrivals {
    pub(super) fn add(&mut self, frame: &Transmission, power: f64) {
        let (from, start) = (frame.from, frame.start);
        self.0.push(Arrival { from, start, power });
    }

    /// Removes the signal of `sender`, and returns its power.
    pub(super) fn remove(&mut self, sender: NodeId) -> f64 {
        let position = self.0.iter().position(|signal| signal.from == sender);
        position.map_or(0.0, |position| self.0.remove(position).power)
    }

    pub(super) fn of(&self, sender: NodeId) -> Option<&Arrival> {
        self.0.iter().find(|signal| signal.from == sender)
    }
}

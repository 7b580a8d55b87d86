//! Lists the signals of one frame.

use crate::node_id::NodeId;
use crate::signal::Signal;
use crate::units::Decibels;

/// Where the signals of one sender go.
pub(super) struct Listing<'a> {
    pub(super) from: NodeId,
    pub(super) nodes: usize,
    /// The rising nodes that it can reach; `None` for all.
    pub(super) reach: Option<&'a [NodeId]>,
    pub(super) signals: &'a mut Vec<Signal>,
}

impl Listing<'_> {
    #[inline]
    pub(super) fn fill(self, snr_at: impl Fn(NodeId) -> Decibels) {
        let (from, signal) = (self.from, |node| Signal::new(node, snr_at(node)));
        self.signals.clear();
        match self.reach {
            Some(reach) => {
                self.signals.reserve_exact(reach.len());
                self.signals
                    .extend(reach.iter().copied().filter(|&to| to != from).map(signal));
            }
            None => {
                self.signals.reserve_exact(self.nodes);
                self.signals.extend((0..from.0).map(NodeId).map(signal));
                self.signals
                    .extend((from.0 + 1..self.nodes as u32).map(NodeId).map(signal));
            }
        }
    }
}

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
    /// Returns the lowest SNR among them.
    #[inline]
    pub(super) fn fill(self, snr_at: impl Fn(NodeId) -> Decibels) -> Decibels {
        let (from, mut weakest) = (self.from, Decibels(f64::INFINITY));
        let signal = |node| {
            let snr = snr_at(node);
            weakest = if snr < weakest { snr } else { weakest };
            Signal::new(node, snr)
        };
        self.signals.clear();
        match self.reach {
            Some(reach) => {
                self.signals.reserve_exact(reach.len());
                self.signals
                    .extend(reach.iter().copied().filter(|&to| to != from).map(signal));
            }
            None => {
                let other = |place| NodeId(place + u32::from(place >= from.0));
                self.signals
                    .extend((0..self.nodes as u32 - 1).map(other).map(signal));
            }
        }
        weakest
    }
}

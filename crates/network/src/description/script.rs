//! Rounds whose links and draws are fixed in advance.

use coopsim_radio::{Decibels, NodeId};

/// How far from the threshold a script puts a link that decodes or fails.
const MARGIN: Decibels = Decibels(3.0);

/// A link as a script fixes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LinkOutcome {
    /// Just above the threshold.
    Decodes,
    /// Just below it.
    Fails,
    /// At this mean SNR.
    Snr(Decibels),
}

impl LinkOutcome {
    pub(crate) fn snr(self, threshold: Decibels) -> Decibels {
        match self {
            Self::Decodes => threshold + MARGIN,
            Self::Fails => threshold - MARGIN,
            Self::Snr(snr) => snr,
        }
    }
}

/// What a script fixes in one round. The rest is drawn as usual.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScriptedRound {
    /// Links, by their two ends.
    pub links: Vec<(NodeId, NodeId, LinkOutcome)>,
    /// Backoff draws; each node takes its own in order.
    pub backoffs: Vec<(NodeId, u32)>,
}

//! The signals that one frame gives, node by node.

use coopsim_radio::{Channel, Epoch, NodeId, Signal};

use super::interface::OnAir;

/// Beyond so many signals, a footprint is worked out for every frame, to save memory.
const MOST_KEPT_SIGNALS: usize = 3000;

#[derive(Default)]
pub(super) struct Footprint {
    /// In the order of their nodes.
    pub(super) signals: Vec<Signal>,
    /// The places among those of the signals that are more than interference.
    pub(super) noticed: Vec<u32>,
    /// While the channel is in this epoch, the sender's next frame gives the same signals.
    epoch: Option<Epoch>,
}

/// The footprint of each node's latest frame.
pub(super) struct Footprints {
    by_sender: Vec<Footprint>,
    /// Room that frames which have ended gave back.
    spare: Vec<Vec<Signal>>,
    have_powers: bool,
}

impl Footprints {
    pub(super) fn new(nodes: usize, have_powers: bool) -> Self {
        Self {
            by_sender: (0..nodes).map(|_| Footprint::default()).collect(),
            spare: Vec::new(),
            have_powers,
        }
    }

    /// The footprint of a `frame` that starts, over the links as they are now: at the nodes of
    /// `reach`, or else at all.
    #[inline]
    pub(super) fn start(
        &mut self,
        frame: &OnAir,
        channel: &mut Channel,
        reach: Option<&[NodeId]>,
    ) -> &mut Footprint {
        let (from, now) = (frame.signal.from, frame.signal.start);
        let (footprint, epoch) = (&mut self.by_sender[from.index()], channel.epoch(now));
        if epoch.is_none() || epoch != footprint.epoch {
            let signals = &mut footprint.signals;
            if signals.capacity() == 0 {
                *signals = self.spare.pop().unwrap_or_default();
            }
            channel.signals([frame.initiator, from], now, reach, signals);
            if self.have_powers {
                signals.iter_mut().for_each(Signal::find_power);
            }
            footprint.epoch = epoch;
        }
        footprint.noticed.clear();
        footprint
    }

    #[inline]
    pub(super) fn of(&mut self, sender: NodeId) -> &mut Footprint {
        &mut self.by_sender[sender.index()]
    }

    /// The frame of `sender` has ended.
    #[inline]
    pub(super) fn end(&mut self, sender: NodeId) {
        let footprint = &mut self.by_sender[sender.index()];
        if footprint.signals.len() > MOST_KEPT_SIGNALS {
            footprint.epoch = None;
            self.spare.push(std::mem::take(&mut footprint.signals));
        }
    }
}

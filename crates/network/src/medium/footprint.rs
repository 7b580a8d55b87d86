//! The signals that one frame gives, node by node.

use std::iter::{Chain, Copied};
use std::ops::Range;
use std::slice::Iter;

use coopsim_radio::{Channel, Decibels, Epoch, Faint, NodeId, Power, Signal};

use super::interface::OnAir;

/// Beyond so many signals, a footprint is worked out for every frame, to save memory.
const MOST_KEPT_SIGNALS: usize = 3000;

#[derive(Default)]
pub(super) struct Footprint {
    /// The strong ones in the order of their nodes, and then the faint ones.
    pub(super) signals: Vec<Signal>,
    strong: usize,
    /// The faint ones once more, in brief.
    faint: Vec<Faint>,
    /// The lowest SNR among them.
    pub(super) weakest: Decibels,
    /// The places of those whose receivers want the next checkpoint.
    pub(super) noticed: Vec<usize>,
    /// While the channel is in this epoch, the sender's next frame gives the same signals.
    epoch: Option<Epoch>,
}

impl Footprint {
    /// The places of the strong signals, and of the faint ones that do not pass as `unnoticed`.
    #[inline]
    pub(super) fn notable<'a, F: FnMut(Faint) -> bool>(
        &self,
        room: &'a mut Vec<usize>,
        unnoticed: F,
    ) -> Chain<Range<usize>, Copied<Iter<'a, usize>>> {
        room.clear();
        if !self.faint.is_empty() {
            self.list_notable_faint(room, unnoticed);
        }
        (0..self.strong).chain(room.iter().copied())
    }

    /// Nearly all signals of a large network end in this loop. On its own it stays in registers.
    #[inline(never)]
    fn list_notable_faint(
        &self,
        places: &mut Vec<usize>,
        mut unnoticed: impl FnMut(Faint) -> bool,
    ) {
        for (place, &faint) in self.faint.iter().enumerate() {
            if !unnoticed(faint) {
                places.push(self.strong + place);
            }
        }
    }
}

/// The footprint of each node's latest frame.
pub(super) struct Footprints {
    by_sender: Vec<Footprint>,
    /// Room that frames which have ended gave back.
    spare: Vec<Vec<Signal>>,
    have_powers: bool,
    faint_below: Option<Power>,
}

impl Footprints {
    pub(super) fn new(nodes: usize, have_powers: bool, faint_below: Option<Power>) -> Self {
        Self {
            by_sender: (0..nodes).map(|_| Footprint::default()).collect(),
            spare: Vec::new(),
            have_powers,
            faint_below: faint_below.map(|level| level.min(Faint::LIMIT)),
        }
    }

    /// The footprint of a `frame` that starts, over the links as they are now: at the nodes of
    /// `reach`, or else at all.
    #[inline(always)]
    pub(super) fn start(
        &mut self,
        frame: &OnAir,
        channel: &mut Channel,
        reach: Option<&[NodeId]>,
    ) -> &mut Footprint {
        let (from, now) = (frame.signal.from, frame.signal.start);
        let (footprint, epoch) = (
            &mut self.by_sender[from.index()],
            Some(channel.epoch(frame.initiator, now)),
        );
        if epoch != footprint.epoch {
            footprint.epoch = epoch;
            self.work_out(frame, channel, reach);
        }
        self.of(from)
    }

    fn work_out(&mut self, frame: &OnAir, channel: &mut Channel, reach: Option<&[NodeId]>) {
        let (from, now) = (frame.signal.from, frame.signal.start);
        let Footprint {
            signals,
            strong,
            faint,
            weakest,
            ..
        } = &mut self.by_sender[from.index()];
        if signals.capacity() == 0 {
            *signals = self.spare.pop().unwrap_or_default();
        }
        *weakest = channel.signals([frame.initiator, from], now, reach, signals);
        *strong = signals.len();
        if self.have_powers {
            signals.iter_mut().for_each(Signal::find_power);
        }
        if let Some(level) = self.faint_below {
            signals.sort_by_key(|signal| signal.power < level);
            *strong = signals.partition_point(|signal| signal.power >= level);
            faint.clear();
            faint.extend(signals[*strong..].iter().map(Faint::new));
        }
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
            footprint.faint = Vec::new();
            self.spare.push(std::mem::take(&mut footprint.signals));
        }
    }
}

//! The size, rate and airtime of frames. Nearly every frame is like the last of its kind, so that
//! one's figures are kept.

use std::cell::Cell;

use coopsim_engine::Duration;
use coopsim_radio::{Bytes, Decibels, MegabitsPerSecond};

use crate::description::Description;
use crate::frame_kind::FrameKind;

/// What the medium needs to know of a frame.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) size: Bytes,
    pub(crate) rate: MegabitsPerSecond,
    pub(crate) airtime: Duration,
    /// How much more noise and interference it bears than a frame at the data rate.
    pub(crate) gain: Decibels,
}

impl Shape {
    pub(crate) fn new(
        network: &Description,
        kind: FrameKind,
        payload: Bytes,
        rate: MegabitsPerSecond,
    ) -> Self {
        let (phy, size) = (&network.phy, network.mac.frame_size(kind, payload));
        Self {
            size,
            rate,
            // A frame of no length would end before it began.
            airtime: phy.airtime(size, rate).max(Duration::from_picos(1)),
            gain: network.reception.gain(phy, rate, kind.has_payload()),
        }
    }
}

/// The last shape of one kind, with the payload and the data rate that it was asked for.
struct Last {
    asked: Cell<(Bytes, MegabitsPerSecond)>,
    shape: Cell<Shape>,
}

/// The place after those of the built-in kinds.
const OWN: usize = FrameKind::ALL.len();

/// The last shape of each kind.
pub(crate) struct Shapes([Last; OWN + 1]);

impl Shapes {
    pub(crate) fn new(network: &Description) -> Self {
        // No rate equals NaN.
        let nothing = (Bytes(0), MegabitsPerSecond(f64::NAN));
        let any = Shape::new(network, FrameKind::Data, Bytes(0), network.phy.data_rate);
        Self(std::array::from_fn(|_| Last {
            asked: Cell::new(nothing),
            shape: Cell::new(any),
        }))
    }

    /// The shape of a frame of `kind` in an exchange whose `payload` goes at `data_rate`.
    #[inline(always)]
    pub(crate) fn of(
        &self,
        network: &Description,
        kind: FrameKind,
        payload: Bytes,
        data_rate: MegabitsPerSecond,
    ) -> Shape {
        let last = &self.0[kind.index().unwrap_or(OWN)];
        if last.asked.get() != (payload, data_rate) {
            last.work_out(network, kind, payload, data_rate);
        }
        last.shape.get()
    }
}

impl Last {
    #[cold]
    fn work_out(
        &self,
        network: &Description,
        kind: FrameKind,
        payload: Bytes,
        data_rate: MegabitsPerSecond,
    ) {
        self.shape.set(Shape::new(
            network,
            kind,
            payload,
            network.rate_of(kind, data_rate),
        ));
        // A protocol's own kinds share one place, so theirs is worked out each time.
        if kind.index().is_some() {
            self.asked.set((payload, data_rate));
        }
    }
}

//! The links of a network that is too large for a table, one sender's at a time.

use std::rc::Rc;

use coopsim_engine::{Duration, Instant, Streams};

use super::by_sender::BySender;
use super::listing::Listing;
use super::shadowing::Shadowing;
use super::timed::step_of;
use super::waves::{Moment, Waves};
use crate::links::{KnownLinks, Links};
use crate::node_id::NodeId;
use crate::topology::Placement;
use crate::units::Decibels;

/// Up to so many placed nodes, fixed and timed shadowing draw all links together and exactly.
pub const MOST_NODES_DRAWN_TOGETHER: usize = 300;
/// From so many on, an exchange draws only the links of those who send in it.
const FEWEST_NODES_DRAWN_BY_SENDER: usize = 16;

pub(super) enum OnDemand {
    Unshadowed(Rc<Placement>),
    Fixed(Rc<Waves>),
    /// With the coherence time.
    Timed(Box<Waves>, Duration),
    PerExchange(BySender),
}

impl OnDemand {
    /// `None` where a table serves better.
    pub(super) fn new(
        placement: &Placement,
        shadowing: Shadowing,
        streams: Streams,
    ) -> Option<Self> {
        let nodes = placement.positions.len();
        let is_large = nodes > MOST_NODES_DRAWN_TOGETHER;
        let waves = || Waves::new(placement, streams);
        match shadowing {
            _ if placement.deviation.0 == 0.0 => {
                is_large.then(|| Self::Unshadowed(Rc::new(placement.clone())))
            }
            Shadowing::Fixed => is_large.then(|| Self::Fixed(Rc::new(waves()))),
            Shadowing::Timed { coherence_time } => {
                is_large.then(|| Self::Timed(Box::new(waves()), coherence_time))
            }
            Shadowing::Exchange { correlation } => (correlation == 0.0
                && nodes >= FEWEST_NODES_DRAWN_BY_SENDER)
                .then(|| Self::PerExchange(BySender::new(placement, streams))),
        }
    }

    /// The links are the same throughout a step; `None` if each exchange has its own.
    #[inline]
    pub(super) fn step_at(&self, now: Instant) -> Option<u64> {
        match self {
            Self::Unshadowed(_) | Self::Fixed(_) => Some(0),
            Self::Timed(_, coherence_time) => Some(now.elapsed().whole(step_of(*coherence_time))),
            Self::PerExchange(_) => None,
        }
    }

    /// Lists the signals of a frame that starts `now`, in the last exchange that `initiator` began.
    pub(super) fn list(&mut self, initiator: NodeId, now: Instant, list: Listing<'_>) -> Decibels {
        let from = list.from;
        match self {
            Self::Unshadowed(placement) => {
                list.fill(|to| placement.link(from.index(), to.index()).mean)
            }
            Self::Fixed(waves) => list.fill(waves.snrs_of(from, &Moment::START)),
            Self::Timed(waves, coherence_time) => {
                let step = step_of(*coherence_time);
                let moment = waves.moment(step * now.elapsed().whole(step), *coherence_time);
                list.fill(waves.snrs_of(from, &moment))
            }
            Self::PerExchange(exchanges) => {
                let snrs = exchanges.snrs_of(initiator, from, now);
                list.fill(|to| snrs[to.index()])
            }
        }
    }

    /// Fills `links` with every sender's.
    pub(super) fn tabulate(&mut self, initiator: NodeId, now: Instant, mut links: Links) -> Links {
        let (nodes, mut row) = (links.nodes, Vec::new());
        for from in (0..nodes as u32).map(NodeId) {
            let (reach, signals) = (None, &mut row);
            self.list(
                initiator,
                now,
                Listing {
                    from,
                    nodes,
                    reach,
                    signals,
                },
            );
            for signal in &row[from.index()..] {
                links.set(from, signal.node, signal.snr);
            }
        }
        links
    }

    pub(super) fn constant_links(&self) -> Option<KnownLinks> {
        match self {
            Self::Unshadowed(placement) => {
                let placement = placement.clone();
                Some(Rc::new(move |from, to| {
                    placement.link(from.index(), to.index()).mean
                }))
            }
            Self::Fixed(waves) => {
                let waves = waves.clone();
                Some(Rc::new(move |from, to| {
                    waves.snrs_of(from, &Moment::START)(to)
                }))
            }
            Self::Timed(..) | Self::PerExchange(_) => None,
        }
    }
}

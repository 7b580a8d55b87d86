//! Log-normal shadowing: one field over all links, and three ways in which it changes.

mod chains;
mod exchange;
mod field;
mod spatial;
mod timed;

use std::rc::Rc;

use coopsim_engine::{Duration, Instant, Streams};

use crate::links::Links;
use crate::node_id::NodeId;
use crate::topology::Topology;
use exchange::PerExchange;
use field::Field;
use timed::Timed;

/// When shadowing changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shadowing {
    /// Each exchange draws its own, for all its frames.
    Exchange {
        /// Between successive exchanges of the same two nodes.
        correlation: f64,
    },
    /// Never: it is drawn once per deployment.
    Fixed,
    /// All the time.
    Timed {
        /// Values this far apart correlate by 1/e.
        coherence_time: Duration,
    },
}

enum Process {
    Constant(Rc<Links>),
    PerExchange(PerExchange),
    Timed(Timed),
}

/// The links of a network as time goes by. A frame keeps the [`Links`] that it starts with.
pub struct Channel(Process);

impl Channel {
    /// The channel of `topology`. Links among all but its first `rows` nodes may be taken as
    /// perfect, which changes no other link.
    pub fn new(topology: &Topology, shadowing: Shadowing, rows: usize, streams: Streams) -> Self {
        let Some(mut field) = Field::new(topology, rows) else {
            return Self(Process::Constant(Rc::new(Links::mean_of_rows(
                topology, rows,
            ))));
        };
        Self(match shadowing {
            Shadowing::Exchange { correlation } => Process::PerExchange(PerExchange::new(
                field,
                topology.nodes(),
                correlation,
                streams,
            )),
            Shadowing::Fixed => {
                let (mut values, mut links) = (Vec::new(), field.mean.clone());
                field.draw(&mut field.streams(streams), &mut values);
                field.apply(&values, &mut links);
                Process::Constant(Rc::new(links))
            }
            Shadowing::Timed { coherence_time } => {
                Process::Timed(Timed::new(field, coherence_time, streams))
            }
        })
    }

    /// Tells that `initiator` begins an exchange with `peer`.
    #[inline]
    pub fn begin_exchange(&mut self, initiator: NodeId, peer: NodeId, now: Instant) {
        if let Process::PerExchange(exchanges) = &mut self.0 {
            exchanges.begin(initiator, peer, now);
        }
    }

    /// The links for a frame that starts `now`, in the last exchange that `initiator` began.
    #[inline]
    pub fn links(&mut self, initiator: NodeId, now: Instant) -> Rc<Links> {
        match &mut self.0 {
            Process::Constant(links) => links.clone(),
            Process::PerExchange(exchanges) => exchanges.links(initiator).unwrap_or_else(|| {
                exchanges.begin(initiator, initiator, now);
                exchanges.links(initiator).expect("it has just begun one")
            }),
            Process::Timed(timed) => timed.links(now),
        }
    }

    /// The links, if they never change.
    pub fn constant_links(&self) -> Option<Rc<Links>> {
        match &self.0 {
            Process::Constant(links) => Some(links.clone()),
            Process::PerExchange(_) | Process::Timed(_) => None,
        }
    }
}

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
use crate::signal::Signal;
use crate::topology::Topology;
use crate::units::Decibels;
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
pub struct Channel {
    process: Process,
    /// The links that a script fixes, and how often it has changed them.
    scripted: Vec<(NodeId, NodeId, Decibels)>,
    scripts: u64,
}

/// Tells whether links have changed: two that are equal stand for the same links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Epoch {
    scripts: u64,
    step: u64,
}

impl Channel {
    /// The channel of `topology`. Links among all but its first `rows` nodes may be taken as
    /// perfect, which changes no other link.
    pub fn new(topology: &Topology, shadowing: Shadowing, rows: usize, streams: Streams) -> Self {
        Self {
            process: Self::process(topology, shadowing, rows, streams),
            scripted: Vec::new(),
            scripts: 0,
        }
    }

    fn process(
        topology: &Topology,
        shadowing: Shadowing,
        rows: usize,
        streams: Streams,
    ) -> Process {
        let Some(mut field) = Field::new(topology, rows) else {
            return Process::Constant(Rc::new(Links::mean_of_rows(topology, rows)));
        };
        match shadowing {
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
        }
    }

    /// Fixes the SNR of these links until the next call, each as [`Links::set`] does.
    pub fn script(&mut self, links: Vec<(NodeId, NodeId, Decibels)>) {
        self.scripted = links;
        self.scripts += 1;
    }

    /// The epoch of the links at `now`; `None` if each exchange has its own.
    #[inline]
    pub fn epoch(&self, now: Instant) -> Option<Epoch> {
        let step = match &self.process {
            Process::Constant(_) => 0,
            Process::PerExchange(_) => return None,
            Process::Timed(timed) => timed.step_at(now),
        };
        let scripts = self.scripts;
        Some(Epoch { scripts, step })
    }

    /// Lists the signals of a frame that `from` starts `now`, in the order of their nodes.
    #[inline]
    pub fn signals(
        &mut self,
        initiator: NodeId,
        from: NodeId,
        now: Instant,
        signals: &mut Vec<Signal>,
    ) {
        signals.clear();
        self.links(initiator, now).list_signals(from, signals);
    }

    /// Tells that `initiator` begins an exchange with `peer`.
    #[inline]
    pub fn begin_exchange(&mut self, initiator: NodeId, peer: NodeId, now: Instant) {
        if let Process::PerExchange(exchanges) = &mut self.process {
            exchanges.begin(initiator, peer, now);
        }
    }

    /// The links for a frame that starts `now`, in the last exchange that `initiator` began.
    #[inline]
    pub fn links(&mut self, initiator: NodeId, now: Instant) -> Rc<Links> {
        let mut links = match &mut self.process {
            Process::Constant(links) => links.clone(),
            Process::PerExchange(exchanges) => exchanges.links(initiator).unwrap_or_else(|| {
                exchanges.begin(initiator, initiator, now);
                exchanges.links(initiator).expect("it has just begun one")
            }),
            Process::Timed(timed) => timed.links(now),
        };
        for &(a, b, snr) in &self.scripted {
            Rc::make_mut(&mut links).set(a, b, snr);
        }
        links
    }

    /// The links, if they never change.
    pub fn constant_links(&self) -> Option<Rc<Links>> {
        match &self.process {
            Process::Constant(links) => Some(links.clone()),
            Process::PerExchange(_) | Process::Timed(_) => None,
        }
    }
}

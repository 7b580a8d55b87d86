//! Log-normal shadowing: one field over all links, and three ways in which it changes.

mod by_sender;
mod chains;
mod exchange;
mod field;
mod listing;
mod on_demand;
mod shadowing;
mod spatial;
mod sums;
mod timed;
mod waves;

use std::rc::Rc;

use coopsim_engine::{Instant, Streams};

pub use on_demand::MOST_NODES_DRAWN_TOGETHER;
pub use shadowing::Shadowing;
pub use spatial::cholesky;
pub use sums::dot;

use crate::links::{KnownLinks, Links};
use crate::node_id::NodeId;
use crate::signal::Signal;
use crate::topology::Topology;
use crate::units::Decibels;
use exchange::PerExchange;
use field::Field;
use listing::Listing;
use on_demand::OnDemand;
use timed::Timed;

/// All but the last keep a table of every link.
enum Process {
    Constant(Rc<Links>),
    PerExchange(PerExchange),
    Timed(Timed),
    OnDemand(OnDemand),
}

/// The links of a network as time goes by.
pub struct Channel {
    process: Process,
    /// A table that has no links yet.
    blank: Links,
    /// The links that a script fixes, and how often it has changed them.
    scripted: Vec<(NodeId, NodeId, Decibels)>,
    scripts: u64,
    /// Numbers that tell exchanges apart: each node's last, and the next.
    last_exchanges: Vec<u64>,
    next_exchange: u64,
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
            blank: Links::blank(topology),
            scripted: Vec::new(),
            scripts: 0,
            last_exchanges: (0..topology.nodes() as u64).collect(),
            next_exchange: topology.nodes() as u64,
        }
    }

    fn process(
        topology: &Topology,
        shadowing: Shadowing,
        rows: usize,
        streams: Streams,
    ) -> Process {
        if let Topology::Placed(placement) = topology
            && rows == topology.nodes()
            && let Some(on_demand) = OnDemand::new(placement, shadowing, streams)
        {
            return Process::OnDemand(on_demand);
        }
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

    /// The epoch of the links at `now`, in the last exchange that `initiator` began.
    #[inline]
    pub fn epoch(&self, initiator: NodeId, now: Instant) -> Epoch {
        let step = match &self.process {
            Process::Constant(_) => Some(0),
            Process::PerExchange(_) => None,
            Process::Timed(timed) => Some(timed.step_at(now)),
            Process::OnDemand(on_demand) => on_demand.step_at(now),
        };
        let step = step.unwrap_or_else(|| self.last_exchanges[initiator.index()]);
        let scripts = self.scripts;
        Epoch { scripts, step }
    }

    /// Lists the signals of a frame that `from` starts `now`, in the last exchange that `initiator`
    /// began: at the rising nodes of `reach`, or else at all. Returns the lowest SNR among them.
    #[inline]
    pub fn signals(
        &mut self,
        [initiator, from]: [NodeId; 2],
        now: Instant,
        reach: Option<&[NodeId]>,
        signals: &mut Vec<Signal>,
    ) -> Decibels {
        let list = Listing {
            from,
            nodes: self.blank.nodes,
            reach,
            signals,
        };
        match &mut self.process {
            Process::OnDemand(on_demand) if self.scripted.is_empty() => {
                on_demand.list(initiator, now, list)
            }
            _ => list.fill(self.links(initiator, now).snrs_of(from)),
        }
    }

    /// Tells that `initiator` begins an exchange with `peer`.
    #[inline]
    pub fn begin_exchange(&mut self, initiator: NodeId, peer: NodeId, now: Instant) {
        match &mut self.process {
            Process::PerExchange(exchanges) => exchanges.begin(initiator, peer, now),
            Process::OnDemand(OnDemand::PerExchange(exchanges)) => {
                exchanges.begin(initiator, peer, now)
            }
            _ => return,
        }
        self.last_exchanges[initiator.index()] = self.next_exchange;
        self.next_exchange += 1;
    }

    /// All links for a frame that starts `now`, in the last exchange that `initiator` began. In a
    /// large network that takes long.
    #[inline(always)]
    pub fn links(&mut self, initiator: NodeId, now: Instant) -> Rc<Links> {
        let mut links = match &mut self.process {
            Process::Constant(links) => links.clone(),
            Process::PerExchange(exchanges) => exchanges.links(initiator).unwrap_or_else(|| {
                exchanges.begin(initiator, initiator, now);
                exchanges.links(initiator).expect("it has just begun one")
            }),
            Process::Timed(timed) => timed.links(now),
            Process::OnDemand(on_demand) => {
                Rc::new(on_demand.tabulate(initiator, now, self.blank.clone()))
            }
        };
        for &(a, b, snr) in &self.scripted {
            Rc::make_mut(&mut links).set(a, b, snr);
        }
        links
    }

    /// The links, if they never change.
    pub fn constant_links(&self) -> Option<KnownLinks> {
        match &self.process {
            Process::Constant(links) => {
                let links = links.clone();
                Some(Rc::new(move |from, to| links.snr(from, to)))
            }
            Process::OnDemand(on_demand) => on_demand.constant_links(),
            Process::PerExchange(_) | Process::Timed(_) => None,
        }
    }
}

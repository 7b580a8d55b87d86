//! Log-normal shadowing: one field over all links, and three ways in which it changes.

mod by_sender;
mod chains;
mod exchange;
mod field;
mod spatial;
mod sums;
mod timed;
mod waves;

use std::rc::Rc;

use coopsim_engine::{Duration, Instant, Streams};

use crate::links::Links;
use crate::node_id::NodeId;
use crate::signal::Signal;
use crate::topology::{Placement, Topology};
use crate::units::Decibels;
use by_sender::BySender;
use exchange::PerExchange;
use field::Field;
use timed::Timed;
use waves::{Moment, Waves};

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

/// Up to so many placed nodes, all links are drawn together and exactly.
pub const MOST_NODES_DRAWN_TOGETHER: usize = 300;
/// From so many on, an exchange draws only the links of those who send in it.
const FEWEST_NODES_DRAWN_BY_SENDER: usize = 16;

/// Gives the mean SNR from one node to another.
pub type KnownLinks = Rc<dyn Fn(NodeId, NodeId) -> Decibels>;

enum Process {
    /// These three keep a table of all links.
    Constant(Rc<Links>),
    PerExchange(PerExchange),
    Timed(Timed),
    /// These work out one sender's links at a time.
    BySender(BySender),
    /// With the coherence time, if it drifts.
    Waves(Rc<Waves>, Option<Duration>),
    Unshadowed(Rc<Placement>),
}

/// The links of a network as time goes by. A frame keeps the [`Links`] that it starts with.
pub struct Channel {
    process: Process,
    nodes: usize,
    /// A table that has no links yet.
    blank: Links,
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
            nodes: topology.nodes(),
            blank: Links::blank(topology),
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
        let nodes = topology.nodes();
        match (topology, shadowing) {
            (Topology::Placed(placement), _)
                if rows > MOST_NODES_DRAWN_TOGETHER && !topology.has_shadowing() =>
            {
                Process::Unshadowed(Rc::new(placement.clone()))
            }
            (Topology::Placed(placement), Shadowing::Fixed) if rows > MOST_NODES_DRAWN_TOGETHER => {
                Process::Waves(Rc::new(Waves::new(placement, streams)), None)
            }
            (Topology::Placed(placement), Shadowing::Timed { coherence_time })
                if rows > MOST_NODES_DRAWN_TOGETHER =>
            {
                Process::Waves(
                    Rc::new(Waves::new(placement, streams)),
                    Some(coherence_time),
                )
            }
            (Topology::Placed(placement), Shadowing::Exchange { correlation: 0.0 })
                if rows == nodes
                    && nodes >= FEWEST_NODES_DRAWN_BY_SENDER
                    && topology.has_shadowing() =>
            {
                Process::BySender(BySender::new(placement, streams))
            }
            _ => Self::table(topology, shadowing, rows, streams),
        }
    }

    fn table(topology: &Topology, shadowing: Shadowing, rows: usize, streams: Streams) -> Process {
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
            Process::Constant(_) | Process::Waves(_, None) | Process::Unshadowed(_) => 0,
            Process::PerExchange(_) | Process::BySender(_) => return None,
            Process::Waves(_, Some(coherence_time)) => {
                now.elapsed().whole(timed::step_of(*coherence_time))
            }
            Process::Timed(timed) => timed.step_at(now),
        };
        let scripts = self.scripts;
        Some(Epoch { scripts, step })
    }

    /// Lists the signals of a frame that `from` starts `now`, in the last exchange that `initiator`
    /// began: at the rising nodes of `reach`, or else at all.
    #[inline]
    pub fn signals(
        &mut self,
        [initiator, from]: [NodeId; 2],
        now: Instant,
        reach: Option<&[NodeId]>,
        signals: &mut Vec<Signal>,
    ) {
        let list = Listing {
            from,
            nodes: self.nodes,
            reach,
            signals,
        };
        if self.scripted.is_empty() && self.goes_by_sender() {
            self.list_by_sender(initiator, now, list);
        } else {
            list.fill(self.links(initiator, now).snrs_of(from));
        }
    }

    /// Tells that `initiator` begins an exchange with `peer`.
    #[inline]
    pub fn begin_exchange(&mut self, initiator: NodeId, peer: NodeId, now: Instant) {
        match &mut self.process {
            Process::PerExchange(exchanges) => exchanges.begin(initiator, peer, now),
            Process::BySender(exchanges) => exchanges.begin(initiator, peer, now),
            _ => {}
        }
    }

    /// All links for a frame that starts `now`, in the last exchange that `initiator` began. In a
    /// large network that takes long.
    #[inline]
    pub fn links(&mut self, initiator: NodeId, now: Instant) -> Rc<Links> {
        let mut links = match &mut self.process {
            Process::Constant(links) => links.clone(),
            Process::PerExchange(exchanges) => exchanges.links(initiator).unwrap_or_else(|| {
                exchanges.begin(initiator, initiator, now);
                exchanges.links(initiator).expect("it has just begun one")
            }),
            Process::Timed(timed) => timed.links(now),
            _ => self.gather_links(initiator, now),
        };
        for &(a, b, snr) in &self.scripted {
            Rc::make_mut(&mut links).set(a, b, snr);
        }
        links
    }

    /// The links, if they never change.
    pub fn constant_links(&self) -> Option<KnownLinks> {
        Some(match &self.process {
            Process::Constant(links) => {
                let links = links.clone();
                Rc::new(move |from, to| links.snr(from, to))
            }
            Process::Waves(waves, None) => {
                let waves = waves.clone();
                Rc::new(move |from, to| waves.snrs_of(from, &Moment::START)(to))
            }
            Process::Unshadowed(placement) => {
                let placement = placement.clone();
                Rc::new(move |from, to| placement.link(from.index(), to.index()).mean)
            }
            _ => return None,
        })
    }

    fn goes_by_sender(&self) -> bool {
        matches!(
            self.process,
            Process::BySender(_) | Process::Waves(..) | Process::Unshadowed(_)
        )
    }

    fn list_by_sender(&mut self, initiator: NodeId, now: Instant, list: Listing<'_>) {
        let from = list.from;
        match &mut self.process {
            Process::BySender(exchanges) => {
                let snrs = exchanges.snrs_of(initiator, from, now);
                list.fill(|to| snrs[to.index()]);
            }
            Process::Waves(waves, None) => list.fill(waves.snrs_of(from, &Moment::START)),
            Process::Waves(waves, Some(coherence_time)) => {
                let step = timed::step_of(*coherence_time);
                let moment = waves.moment(step * now.elapsed().whole(step), *coherence_time);
                list.fill(waves.snrs_of(from, &moment));
            }
            Process::Unshadowed(placement) => {
                list.fill(|to| placement.link(from.index(), to.index()).mean)
            }
            _ => unreachable!("the others keep a table"),
        }
    }

    #[cold]
    fn gather_links(&mut self, initiator: NodeId, now: Instant) -> Rc<Links> {
        let (mut links, mut row, nodes) = (self.blank.clone(), Vec::new(), self.nodes);
        for from in (0..nodes as u32).map(NodeId) {
            let (reach, signals) = (None, &mut row);
            self.list_by_sender(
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
        Rc::new(links)
    }
}

/// Where the signals of one sender go.
struct Listing<'a> {
    from: NodeId,
    nodes: usize,
    reach: Option<&'a [NodeId]>,
    signals: &'a mut Vec<Signal>,
}

impl Listing<'_> {
    #[inline]
    fn fill(self, snr_at: impl Fn(NodeId) -> Decibels) {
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

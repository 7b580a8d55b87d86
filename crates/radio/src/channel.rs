//! The mean SNR of every link, drawn round by round.

use std::ops::Range;

use coopsim_engine::{Stream, Streams};
use rand_distr::{Distribution, StandardNormal};

use crate::field::Field;
use crate::topology::{Link, NodeId, Topology};
use crate::units::Decibels;

/// A link that nothing but a collision can break. Finite, so that powers can be subtracted.
pub(crate) const PERFECT: Decibels = Decibels(100.0);
const ABSENT: Decibels = Decibels(f64::NEG_INFINITY);

/// The mean SNR of every link in one round.
///
/// A link is stored once, under its lower node, which makes it reciprocal. Links among the nodes
/// past the stored rows are perfect.
pub struct Links {
    nodes: usize,
    table: Vec<Decibels>,
    /// Whether the table holds just what the last draw put there.
    as_drawn: bool,
}

impl Links {
    /// The mean SNR between `a` and `b`.
    #[inline]
    pub fn snr(&self, a: NodeId, b: NodeId) -> Decibels {
        self.table
            .get(self.position(a, b))
            .copied()
            .unwrap_or(PERFECT)
    }

    /// The stored links of `from`, by the other node's index. Only those to later nodes are valid.
    #[inline]
    pub fn to_later_nodes(&self, from: NodeId) -> &[Decibels] {
        self.table
            .get(from.index() * self.nodes..)
            .unwrap_or_default()
    }

    /// Replaces the mean SNR between `a` and `b` until the next draw.
    pub fn set(&mut self, a: NodeId, b: NodeId, snr: Decibels) {
        let position = self.position(a, b);
        if self.table.len() <= position {
            self.table.resize(position + 1, PERFECT);
        }
        self.table[position] = snr;
        self.as_drawn = false;
    }

    #[inline]
    fn position(&self, a: NodeId, b: NodeId) -> usize {
        a.min(b).index() * self.nodes + a.max(b).index()
    }
}

/// Log-normal shadowing, correlated across links and from round to round.
pub struct Channel {
    links: Links,
    shadowing: Shadowing,
    /// The next three are laid out like the table of `links`.
    statistics: Vec<Link>,
    fresh: Vec<f64>,
    /// The standard values of the round before; empty until there is one to remember.
    remembered: Vec<f64>,
    time_correlation: f64,
}

enum Shadowing {
    Chains(Vec<ChainLink>),
    Field(Field),
    None { hidden: Vec<(NodeId, NodeId)> },
}

impl Channel {
    /// A channel that has yet to [`draw`](Channel::draw). With `end_nodes_only` it may leave the
    /// links between relays undrawn, which changes no other link.
    pub fn new(
        topology: &Topology,
        time_correlation: f64,
        end_nodes_only: bool,
        streams: Streams,
    ) -> Self {
        let nodes = topology.nodes();
        let (shadowing, statistics) = match topology {
            Topology::Relayed {
                direct,
                a_side,
                b_side,
            } => (
                Shadowing::Chains(
                    ChainLink::along("direct link", 1..2, 0.0, streams)
                        .chain(ChainLink::along(
                            "a side",
                            2..nodes,
                            a_side.correlation,
                            streams,
                        ))
                        .chain(ChainLink::along(
                            "b side",
                            nodes + 2..2 * nodes,
                            b_side.correlation,
                            streams,
                        ))
                        .collect(),
                ),
                [
                    &[*direct; 2],
                    &a_side.links[..],
                    &[*direct; 2],
                    &b_side.links[..],
                ]
                .concat(),
            ),
            Topology::Placed(placement) => {
                let rows = if end_nodes_only { 2 } else { nodes };
                let links = (0..rows * nodes).map(|at| placement.link(at / nodes, at % nodes));
                (
                    Shadowing::Field(Field::new(placement, rows, streams)),
                    links.collect(),
                )
            }
            Topology::Connected { hidden, .. } => (
                Shadowing::None {
                    hidden: hidden.clone(),
                },
                Vec::new(),
            ),
        };
        Self {
            links: Links {
                nodes,
                table: Vec::new(),
                as_drawn: false,
            },
            shadowing,
            fresh: vec![0.0; statistics.len()],
            statistics,
            remembered: Vec::new(),
            time_correlation,
        }
    }

    /// The links of the current round.
    #[inline]
    pub fn links(&self) -> &Links {
        &self.links
    }

    /// Draws the next round's links, which the caller may then override.
    pub fn draw(&mut self) -> &mut Links {
        match &mut self.shadowing {
            Shadowing::Chains(links) => draw_chains(links, &mut self.fresh),
            Shadowing::Field(field) => field.draw(&mut self.fresh),
            Shadowing::None { hidden } => {
                if !self.links.as_drawn {
                    self.links.table.clear();
                    hidden
                        .iter()
                        .for_each(|&(a, b)| self.links.set(a, b, ABSENT));
                    self.links.as_drawn = true;
                }
                return &mut self.links;
            }
        }
        if self.time_correlation > 0.0 {
            // The first round keeps its fresh values, so the process is stationary from the start.
            let innovation = innovation_weight(self.time_correlation);
            for (value, before) in self.fresh.iter_mut().zip(&self.remembered) {
                *value = self.time_correlation * before + innovation * *value;
            }
            self.remembered.clone_from(&self.fresh);
        }
        self.links.table.clear();
        let values = self.statistics.iter().zip(&self.fresh);
        self.links
            .table
            .extend(values.map(|(link, z)| Decibels(link.mean.0 + link.deviation.0 * z)));
        &mut self.links
    }
}

/// A step of a Gauss–Markov chain along the relays: correlation ρ^|i−j| in O(n) per draw.
struct ChainLink {
    position: usize,
    /// With the link before; zero for the first of a chain.
    correlation: f64,
    /// Each link has its own, so that adding a relay leaves the draws of the others as they were.
    stream: Stream,
    innovation_weight: f64,
}

impl ChainLink {
    fn along(
        name: &str,
        positions: Range<usize>,
        correlation: f64,
        streams: Streams,
    ) -> impl Iterator<Item = Self> {
        (0..).zip(positions).map(move |(index, position)| {
            let correlation = if index == 0 { 0.0 } else { correlation };
            Self {
                position,
                correlation,
                innovation_weight: innovation_weight(correlation),
                stream: streams.stream(name, index),
            }
        })
    }
}

#[inline(never)]
fn draw_chains(links: &mut [ChainLink], values: &mut [f64]) {
    let mut value = 0.0;
    for link in links {
        let innovation: f64 = StandardNormal.sample(&mut link.stream);
        value = link.correlation * value + link.innovation_weight * innovation;
        values[link.position] = value;
    }
}

fn innovation_weight(correlation: f64) -> f64 {
    (1.0 - correlation * correlation).sqrt()
}

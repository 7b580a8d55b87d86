//! The mean SNR of every link, drawn round by round.

use coopsim_engine::Streams;

use crate::chains::{Chains, innovation_weight};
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
    /// The next two are laid out like the table of `links`.
    statistics: Vec<Link>,
    /// The standard values of the round before; empty until there is one to remember.
    remembered: Vec<f64>,
    time_correlation: f64,
}

enum Shadowing {
    Chains(Chains),
    /// With room for its values.
    Field(Field, Vec<f64>),
    None {
        hidden: Vec<(NodeId, NodeId)>,
    },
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
                Shadowing::Chains(Chains::new(
                    nodes,
                    [a_side.correlation, b_side.correlation],
                    streams,
                )),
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
                    Shadowing::Field(
                        Field::new(placement, rows, streams),
                        vec![0.0; rows * nodes],
                    ),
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
        let fresh = match &mut self.shadowing {
            Shadowing::Chains(chains) => chains.draw(),
            Shadowing::Field(field, values) => {
                field.draw(values);
                values
            }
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
        };
        if self.time_correlation > 0.0 {
            // The first round keeps its fresh values, so the process is stationary from the start.
            let innovation = innovation_weight(self.time_correlation);
            for (value, before) in fresh.iter_mut().zip(&self.remembered) {
                *value = self.time_correlation * before + innovation * *value;
            }
            fresh.clone_into(&mut self.remembered);
        }
        self.links.table.clear();
        let values = self.statistics.iter().zip(&*fresh);
        self.links
            .table
            .extend(values.map(|(link, z)| Decibels(link.mean.0 + link.deviation.0 * z)));
        &mut self.links
    }
}

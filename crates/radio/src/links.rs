//! The mean SNR of every link at one time.

use std::rc::Rc;

use crate::node_id::NodeId;
use crate::topology::{Link, Topology};
use crate::units::Decibels;

/// Gives the mean SNR from one node to another.
pub type KnownLinks = Rc<dyn Fn(NodeId, NodeId) -> Decibels>;

/// The mean SNR of every link at one time. Fading varies around it.
///
/// A link is stored once, as from its lower node, which makes its loss reciprocal. The table has
/// a row per lower node, and links past its end are perfect.
#[derive(Clone, Debug)]
pub struct Links {
    pub(crate) nodes: usize,
    pub(crate) table: Vec<Decibels>,
    /// Each node's transmit power over the first node's; empty if all are alike.
    boosts: Vec<Decibels>,
}

impl Links {
    /// The links of `topology` without shadowing.
    pub fn mean(topology: &Topology) -> Self {
        Self::mean_of_rows(topology, topology.nodes())
    }

    /// Perfect links among the nodes of `topology`.
    pub(crate) fn blank(topology: &Topology) -> Self {
        let mut boosts = Vec::new();
        if let Topology::Placed(placement) = topology {
            let powers = &placement.transmit_powers;
            if powers.iter().any(|power| *power != powers[0]) {
                boosts = powers.iter().map(|&power| power - powers[0]).collect();
            }
        }
        Self {
            nodes: topology.nodes(),
            table: Vec::new(),
            boosts,
        }
    }

    /// As [`Links::mean`], taking links among all but the first `rows` nodes as perfect.
    pub(crate) fn mean_of_rows(topology: &Topology, rows: usize) -> Self {
        let mut links = Self::blank(topology);
        let rows = match topology {
            Topology::Row { .. } => 2,
            Topology::Placed(_) => rows,
            Topology::Connected { hidden, .. } => {
                for &(a, b) in hidden {
                    links.set(a, b, Link::ABSENT.mean);
                }
                return links;
            }
        };
        links.table = vec![Link::PERFECT.mean; rows * links.nodes];
        for (a, b) in links.stored_pairs() {
            links.set(a, b, topology.link(a, b).mean);
        }
        links
    }

    /// The mean SNR at `to` of what `from` sends.
    #[inline]
    pub fn snr(&self, from: NodeId, to: NodeId) -> Decibels {
        self.snrs_of(from)(to)
    }

    /// Gives the mean SNR at each node of what `from` sends.
    #[inline]
    pub fn snrs_of(&self, from: NodeId) -> impl Fn(NodeId) -> Decibels {
        let (table, boosts) = (self.table.as_slice(), self.boosts.as_slice());
        move |to| match table.get(self.position(from, to)) {
            None => Link::PERFECT.mean,
            Some(&stored) if boosts.is_empty() || from < to => stored,
            Some(&stored) => stored + boosts[from.index()] - boosts[to.index()],
        }
    }

    /// Sets the mean SNR from the lower of the two nodes to the higher, and so the link's loss.
    pub fn set(&mut self, a: NodeId, b: NodeId, snr: Decibels) {
        let position = self.position(a, b);
        if self.table.len() <= position {
            self.table.resize(position + 1, Link::PERFECT.mean);
        }
        self.table[position] = snr;
    }

    /// The pairs in the table's whole rows, lower node first.
    pub(crate) fn stored_pairs(&self) -> impl Iterator<Item = (NodeId, NodeId)> + use<> {
        let (nodes, rows) = (self.nodes as u32, (self.table.len() / self.nodes) as u32);
        (0..rows).flat_map(move |a| (a + 1..nodes).map(move |b| (NodeId(a), NodeId(b))))
    }

    #[inline]
    pub(crate) fn position(&self, a: NodeId, b: NodeId) -> usize {
        a.index().min(b.index()) * self.nodes + a.index().max(b.index())
    }
}

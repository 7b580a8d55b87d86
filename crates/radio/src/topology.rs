//! Where the nodes are, and the statistics of the links between them.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::node_id::NodeId;
use crate::path_loss::{PathLoss, Position};
use crate::units::{Dbm, Decibels, Metres};

/// The normal distribution of a link's mean SNR.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// μ.
    pub mean: Decibels,
    /// σ.
    pub deviation: Decibels,
}

impl Link {
    /// A link that nothing but an overlap can break. Its SNR is finite, so that powers can be summed.
    pub const PERFECT: Self = Self::constant(Decibels(100.0));
    /// No link at all.
    pub const ABSENT: Self = Self::constant(Decibels(f64::NEG_INFINITY));

    const fn constant(mean: Decibels) -> Self {
        let deviation = Decibels(0.0);
        Self { mean, deviation }
    }

    /// (γ* − μ)/σ: the link decodes when its standard normal value is above this.
    pub fn standard_threshold(self, threshold: Decibels) -> f64 {
        if self.deviation.0 > 0.0 {
            (threshold - self.mean).0 / self.deviation.0
        } else if self.mean > threshold {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        }
    }
}

/// The links from one end node to every node of a row.
#[derive(Clone, Debug, PartialEq)]
pub struct Side {
    /// One per node of the row.
    pub links: Vec<Link>,
    /// Links i and j correlate as this to the power |i − j|.
    pub correlation: f64,
}

/// Nodes with positions, in a spatially correlated shadowing field.
#[derive(Clone)]
pub struct Placement {
    /// One per node. A node without one has only its `measured` links.
    pub positions: Vec<Option<Position>>,
    /// What each node radiates.
    pub transmit_powers: Vec<Dbm>,
    /// The noise at every receiver.
    pub noise: Dbm,
    /// The mean loss between two positions.
    pub path_loss: Arc<dyn PathLoss>,
    /// Losses that replace distance and shadowing, with the lower node first.
    pub measured: BTreeMap<(NodeId, NodeId), Decibels>,
    /// σ of every other link.
    pub deviation: Decibels,
    /// d_c; zero makes nodes at different positions independent.
    pub correlation_distance: Metres,
    /// The share of the shadowing's variance that is independent from link to link.
    pub independent_share: f64,
}

impl Placement {
    /// The link from node `from` to node `to`.
    pub fn link(&self, from: usize, to: usize) -> Link {
        let (low, high) = (from.min(to), from.max(to));
        let lossless = self.transmit_powers[from] - self.noise;
        if let Some(&loss) = self
            .measured
            .get(&(NodeId(low as u32), NodeId(high as u32)))
        {
            return Link::constant(lossless - loss);
        }
        match (self.positions[low], self.positions[high]) {
            (Some(a), Some(b)) => Link {
                mean: lossless - self.path_loss.loss(a, b),
                deviation: self.deviation,
            },
            _ => Link::ABSENT,
        }
    }

    /// 1/√(2 + 2k(a, b)²), which gives G_ab + G_ba a variance of 1.
    pub(crate) fn scale(&self, a: usize, b: usize) -> f64 {
        let kernel = self.kernel(a, b);
        1.0 / (2.0 + 2.0 * kernel * kernel).sqrt()
    }

    /// k(a, b) = exp(−d(a, b)/d_c).
    pub fn kernel(&self, a: usize, b: usize) -> f64 {
        match (self.positions[a], self.positions[b]) {
            (Some(a), Some(b)) if a == b => 1.0,
            (Some(a), Some(b)) => libm::exp(-a.distance(b).0 / self.correlation_distance.0),
            _ if a == b => 1.0,
            _ => 0.0,
        }
    }
}

/// The nodes and their links.
#[derive(Clone)]
pub enum Topology {
    /// Two end nodes, 0 and 1, and a row of nodes that always hear each other. The links are given
    /// as SNRs.
    Row {
        /// Between the end nodes.
        direct: Link,
        /// Between each end node and the row.
        sides: [Side; 2],
    },
    /// Nodes with positions.
    Placed(Placement),
    /// Perfect links between all nodes but the hidden pairs, which have none.
    Connected {
        /// How many nodes there are.
        nodes: usize,
        /// The pairs that cannot hear each other.
        hidden: Vec<(NodeId, NodeId)>,
    },
}

impl Topology {
    /// How many nodes there are.
    pub fn nodes(&self) -> usize {
        match self {
            Self::Row { sides, .. } => sides[0].links.len() + 2,
            Self::Placed(placement) => placement.positions.len(),
            Self::Connected { nodes, .. } => *nodes,
        }
    }

    /// The link from one node to another.
    pub fn link(&self, from: NodeId, to: NodeId) -> Link {
        let (low, high) = (from.min(to).index(), from.max(to).index());
        match self {
            Self::Row { direct, .. } if high < 2 => *direct,
            Self::Row { sides, .. } if low < 2 => sides[low].links[high - 2],
            Self::Placed(placement) => placement.link(from.index(), to.index()),
            Self::Connected { hidden, .. }
                if hidden.contains(&(from, to)) || hidden.contains(&(to, from)) =>
            {
                Link::ABSENT
            }
            Self::Row { .. } | Self::Connected { .. } => Link::PERFECT,
        }
    }

    /// The node with the best link from `from`, of those that are `least` away or have no position.
    pub fn nearest(&self, from: NodeId, least: Metres) -> Option<NodeId> {
        let is_far_enough = |to: NodeId| match self {
            Self::Placed(placement) => {
                let [a, b] = [from, to].map(|node| placement.positions[node.index()]);
                a.zip(b).is_none_or(|(a, b)| a.distance(b) >= least)
            }
            Self::Row { .. } | Self::Connected { .. } => true,
        };
        let others = (0..self.nodes() as u32)
            .map(NodeId)
            .filter(|&to| to != from && is_far_enough(to));
        let links = others.map(|to| (to, self.link(from, to).mean.0));
        links.min_by(|a, b| b.1.total_cmp(&a.1)).map(|(to, _)| to)
    }

    /// Whether any link is shadowed.
    pub fn has_shadowing(&self) -> bool {
        match self {
            Self::Row { direct, sides } => {
                let mut links = sides.iter().flat_map(|side| &side.links).chain([direct]);
                links.any(|link| link.deviation.0 > 0.0)
            }
            Self::Placed(placement) => placement.deviation.0 > 0.0,
            Self::Connected { .. } => false,
        }
    }
}

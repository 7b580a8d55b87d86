//! Who the nodes are, and the statistics of the links between them.

use crate::units::{Decibels, Metres};

/// A node's index. In a relayed network A is 0, B is 1 and the relays follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    /// End node A.
    pub const A: Self = Self(0);
    /// End node B.
    pub const B: Self = Self(1);

    /// The index, for looking a node up in a list.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The normal distribution of a link's mean SNR.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// μ.
    pub mean: Decibels,
    /// σ.
    pub deviation: Decibels,
}

impl Link {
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

/// The links from one end node to every relay.
#[derive(Clone, Debug, PartialEq)]
pub struct Side {
    /// One per relay.
    pub links: Vec<Link>,
    /// Links i and j correlate as this to the power |i − j|.
    pub correlation: f64,
}

/// A point in the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position(pub Metres, pub Metres);

impl Position {
    /// The distance to `other`.
    pub fn distance(self, other: Self) -> Metres {
        Metres(libm::hypot(self.0.0 - other.0.0, self.1.0 - other.1.0))
    }
}

/// Nodes with positions, in a spatially correlated shadowing field.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    /// One per node.
    pub positions: Vec<Position>,
    /// The mean SNR at one metre, which also holds for anything closer.
    pub snr_at_one_metre: Decibels,
    /// Power falls as distance to this power.
    pub path_loss_exponent: f64,
    /// σ of every link.
    pub deviation: Decibels,
    /// d_c; zero makes nodes at different positions independent.
    pub correlation_distance: Metres,
}

impl Placement {
    /// The link between nodes `a` and `b`.
    pub fn link(&self, a: usize, b: usize) -> Link {
        let distance = self.positions[a].distance(self.positions[b]).0.max(1.0);
        let loss = Decibels(self.path_loss_exponent * Decibels::from_ratio(distance).0);
        Link {
            mean: self.snr_at_one_metre - loss,
            deviation: self.deviation,
        }
    }

    /// k(a, b) = exp(−d(a, b)/d_c).
    pub fn kernel(&self, a: usize, b: usize) -> f64 {
        let distance = self.positions[a].distance(self.positions[b]).0;
        if distance == 0.0 {
            1.0
        } else {
            libm::exp(-distance / self.correlation_distance.0)
        }
    }
}

/// The nodes and their links.
#[derive(Clone, Debug, PartialEq)]
pub enum Topology {
    /// The paper's network. The relays form a cluster and always hear each other.
    Relayed {
        /// Between A and B.
        direct: Link,
        /// Between A and the relays.
        a_side: Side,
        /// Between B and the relays.
        b_side: Side,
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
            Self::Relayed { a_side, .. } => a_side.links.len() + 2,
            Self::Placed(placement) => placement.positions.len(),
            Self::Connected { nodes, .. } => *nodes,
        }
    }
}

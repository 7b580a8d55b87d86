//! Released names that come from the paper's network. They are vocabulary only: the network hands
//! roles and signals on, and acts on none of them.
//!
//! Three more groups of such names sit in released types, and are marked there: four variants of
//! `FrameKind`, three fields of `Mac` and two variants of `Metric`.

use coopsim_radio::NodeId;

/// The shape of a protocol's network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// End nodes A and B, and the scenario's `relays`; or named nodes, each in the role that the
    /// flows give it.
    Relayed,
    /// The scenario's `stations`, under the standard rules.
    Stations,
}

impl Family {
    /// The name of `node` in scenarios, results and traces: A, B, R1… or S1….
    pub fn node_name(self, node: NodeId) -> String {
        match (self, node) {
            (Self::Stations, _) => format!("S{}", node.0 + 1),
            (Self::Relayed, NodeId::A) => "A".into(),
            (Self::Relayed, NodeId::B) => "B".into(),
            (Self::Relayed, _) => format!("R{}", node.0 - 1),
        }
    }

    /// The node called `name`, in any letter case, in a network of `nodes`.
    pub fn node_named(self, name: &str, nodes: usize) -> Option<NodeId> {
        let name = name.to_ascii_uppercase();
        let number = |prefix| {
            name.strip_prefix(prefix)?
                .parse::<u32>()
                .ok()?
                .checked_sub(1)
        };
        let index = match (self, name.as_str()) {
            (Self::Stations, _) => number('S')?,
            (Self::Relayed, "A") => 0,
            (Self::Relayed, "B") => 1,
            (Self::Relayed, _) => number('R')?.checked_add(2)?,
        };
        ((index as usize) < nodes).then_some(NodeId(index))
    }

    /// The part of `node` in such a network.
    #[doc(hidden)]
    pub fn role(self, node: NodeId) -> Role {
        match self {
            Self::Stations => Role::Station,
            Self::Relayed if node <= NodeId::B => Role::EndNode,
            Self::Relayed => Role::Relay,
        }
    }
}

/// A node's part in its network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A or B; of named nodes, one that does not help others.
    EndNode,
    /// A relay; of named nodes, one that helps and is on no route.
    Relay,
    /// A station; under a protocol with relays, a named node that may have to send and to help.
    Station,
}

/// Knowledge that no radio has, which a [`Referee`](crate::Referee) grants under the ideal rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal {
    /// To a source: a round begins, send without contending.
    Turn,
    /// To the sender of a data frame: it was decoded.
    DirectSuccess,
    /// To the sender of a data frame: it was not.
    DirectFailure,
    /// To the addressee of an RFC: no relay will answer it.
    NoContender,
    /// To the sender of a frame: it collided.
    Collision,
}

impl Signal {
    /// Every signal.
    pub const ALL: &[Self] = &[
        Self::Turn,
        Self::DirectSuccess,
        Self::DirectFailure,
        Self::NoContender,
        Self::Collision,
    ];

    /// The name that traces use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Turn => "turn",
            Self::DirectSuccess => "direct_success",
            Self::DirectFailure => "direct_failure",
            Self::NoContender => "no_contender",
            Self::Collision => "collision",
        }
    }
}

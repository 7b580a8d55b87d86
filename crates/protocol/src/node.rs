//! What a protocol implements.

use coopsim_radio::{Decibels, NodeId};

use crate::frame::{Frame, FrameKind};
use crate::network::Context;
use crate::spec::Rules;

/// The shape of a protocol's network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// End nodes A and B, and the scenario's `relays`.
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

    pub(crate) fn role(self, node: NodeId) -> Role {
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
    /// A or B.
    EndNode,
    /// A relay.
    Relay,
    /// A station.
    Station,
}

/// Knowledge that no radio has, which the medium grants under [`Rules::Ideal`] alone.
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

/// Names one of a node's timers. Each has at most one deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimerId(pub u8);

/// One node's state machine. It learns only what these calls tell it, and acts only through its
/// [`Context`]. Every input is ignored unless its method is implemented.
#[expect(unused_variables, reason = "the names document the default methods")]
pub trait Node {
    /// Called once, at time zero.
    fn on_start(&mut self, context: &mut Context<'_>) {}

    /// Asked once, after the start: whether to get frames of `kind` that are broadcast or meant
    /// for others. A node always gets those addressed to it.
    fn overhears(&self, kind: FrameKind) -> bool {
        false
    }

    /// A packet arrived in the node's empty queue.
    fn on_packet_queued(&mut self, context: &mut Context<'_>) {}

    /// `frame` has ended and was decoded, over a link with a mean SNR of `snr`.
    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {}

    /// A frame addressed to the node has ended, and only its header was decoded.
    fn on_garbled(&mut self, context: &mut Context<'_>, frame: &Frame) {}

    /// The node's own `frame` has ended.
    fn on_sent(&mut self, context: &mut Context<'_>, frame: &Frame) {}

    /// The node's backoff has reached zero: it may send now.
    fn on_access(&mut self, context: &mut Context<'_>) {}

    /// One of the node's timers is due.
    fn on_timer(&mut self, context: &mut Context<'_>, timer: TimerId) {}

    /// The ideal rules tell the node something.
    fn on_signal(&mut self, context: &mut Context<'_>, signal: Signal) {}
}

/// Makes the nodes of a network.
pub trait Protocol: Send + Sync {
    /// The shape of the network.
    fn family(&self) -> Family {
        Family::Relayed
    }

    /// A fresh state machine for a node in `role`.
    fn node(&self, role: Role, rules: Rules) -> Box<dyn Node>;
}

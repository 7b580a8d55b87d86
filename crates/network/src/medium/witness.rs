//! Follows all signals for a trace, so that a lost frame can say why. It changes nothing.

use coopsim_radio::{Decibels, NodeId};

use super::interface::OnAir;
use crate::record::Interference;

/// An interferer is named if it makes up this share of the worst noise and interference.
const NOTABLE_SHARE: f64 = 0.05;

/// One frame's power at each node, and the most that it has been up against there.
struct Signal {
    sender: NodeId,
    powers: Vec<f64>,
    worst: Vec<f64>,
    /// The sender and powers of each frame that overlapped it.
    overlaps: Vec<(NodeId, Vec<f64>)>,
    is_faded: bool,
}

pub(super) struct Witness {
    nodes: usize,
    on_air: Vec<Signal>,
    last_ended: Option<Signal>,
}

impl Witness {
    pub(super) fn new(nodes: usize) -> Self {
        Self {
            nodes,
            on_air: Vec::new(),
            last_ended: None,
        }
    }

    pub(super) fn start(&mut self, frame: &OnAir, fade: impl Fn(NodeId) -> f64) {
        let sender = frame.signal.from;
        let nodes = || (0..self.nodes as u32).map(NodeId);
        let power = |node: NodeId| {
            if node == sender {
                0.0
            } else {
                frame.snrs()(node).ratio() * fade(node)
            }
        };
        let mut signal = Signal {
            sender,
            powers: nodes().map(power).collect(),
            worst: vec![0.0; self.nodes],
            overlaps: Vec::new(),
            is_faded: nodes().any(|node| fade(node) != 1.0),
        };
        for other in &mut self.on_air {
            other.overlaps.push((sender, signal.powers.clone()));
            signal.overlaps.push((other.sender, other.powers.clone()));
        }
        self.on_air.push(signal);
        for index in 0..self.on_air.len() {
            for node in 0..self.nodes {
                let others = self
                    .on_air
                    .iter()
                    .enumerate()
                    .filter(|(at, _)| *at != index);
                let interference: f64 = others.map(|(_, other)| other.powers[node]).sum();
                let worst = &mut self.on_air[index].worst[node];
                *worst = worst.max(interference);
            }
        }
    }

    pub(super) fn end(&mut self, sender: NodeId) {
        let position = self
            .on_air
            .iter()
            .position(|signal| signal.sender == sender);
        self.last_ended = position.map(|position| self.on_air.swap_remove(position));
    }

    /// `None` if the frame met neither a fade nor anything worth naming.
    pub(super) fn interference(&self, sender: NodeId, node: NodeId) -> Option<Interference> {
        let signal = self
            .last_ended
            .as_ref()
            .filter(|last| last.sender == sender)?;
        let against = 1.0 + signal.worst[node.index()];
        let mut notable = Vec::new();
        for (other, powers) in &signal.overlaps {
            // Nothing drowns a frame like the node's own.
            let power = if *other == node {
                f64::INFINITY
            } else {
                powers[node.index()]
            };
            if power >= NOTABLE_SHARE * against {
                notable.push((power, *other));
            }
        }
        notable.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut senders = Vec::new();
        for (_, other) in notable {
            if !senders.contains(&other) {
                senders.push(other);
            }
        }
        let power = signal.powers[node.index()];
        (power > 0.0 && (signal.is_faded || !senders.is_empty())).then(|| Interference {
            sinr: Decibels::from_ratio(power / against),
            senders,
        })
    }
}

//! Finds the nodes near a node without trying every other, which thousands of flows cannot afford.

use std::collections::HashSet;

use coopsim_network::NodeId;
use coopsim_radio::{Metres, Position, Topology};

pub(super) struct Neighbours<'a> {
    topology: &'a Topology,
    positions: &'a [Option<Position>],
    /// The placed nodes, by rising x.
    by_x: Vec<(NodeId, Position)>,
    /// The nodes that have a listed link, which distance says nothing about.
    listed: HashSet<NodeId>,
}

impl<'a> Neighbours<'a> {
    pub(super) fn new(topology: &'a Topology) -> Self {
        let (mut positions, mut listed) = (&[][..], HashSet::new());
        if let Topology::Placed(placement) = topology {
            positions = &placement.positions;
            listed.extend(placement.measured.keys().flat_map(|&(a, b)| [a, b]));
        }
        let placed = NodeId::each(positions).filter_map(|(id, at)| Some((id, (*at)?)));
        let mut by_x = Vec::from_iter(placed);
        by_x.sort_by(|a, b| a.1.x.0.total_cmp(&b.1.x.0));
        Self {
            topology,
            positions,
            by_x,
            listed,
        }
    }

    /// As [`Topology::nearest`].
    pub(super) fn nearest(&self, from: NodeId, least: Metres) -> Option<NodeId> {
        let goes_by_distance = matches!(self.topology, Topology::Placed(placement) if placement.path_loss.goes_by_distance());
        match self.position(from) {
            Some(here) if goes_by_distance && !self.listed.contains(&from) => {
                self.closest(from, here, least)
            }
            _ => None,
        }
        .or_else(|| self.topology.nearest(from, least))
    }

    /// How many placed nodes are no farther from `centre` than `other` is; all nodes, if that
    /// cannot be told.
    pub(super) fn count_within(&self, centre: NodeId, other: NodeId) -> usize {
        let (Some(centre), Some(other)) = (self.position(centre), self.position(other)) else {
            return self.topology.nodes();
        };
        let (radius, squared) = (centre.distance(other).0, centre.squared_distance(other));
        let [west, east] = [-radius, radius].map(|offset| self.place_of(centre.x.0 + offset));
        let strip = self.by_x[west..east].iter();
        strip
            .filter(|node| centre.squared_distance(node.1) <= squared)
            .count()
    }

    pub(super) fn squared_distance(&self, a: NodeId, b: NodeId) -> f64 {
        let ends = self.position(a).zip(self.position(b));
        ends.map_or(f64::INFINITY, |(a, b)| a.squared_distance(b))
    }

    fn position(&self, node: NodeId) -> Option<Position> {
        *self.positions.get(node.index())?
    }

    fn place_of(&self, x: f64) -> usize {
        self.by_x.partition_point(|node| node.1.x.0 < x)
    }

    /// Looks east and then west, each time until x alone is farther off than the best so far.
    fn closest(&self, from: NodeId, here: Position, least: Metres) -> Option<NodeId> {
        let (west, east) = self.by_x.split_at(self.place_of(here.x.0));
        let mut best = (f64::INFINITY, from);
        let mut is_in_range = |&(node, at): &(NodeId, Position)| {
            let squared = here.squared_distance(at);
            if node != from && squared >= least.0 * least.0 && (squared, node) < best {
                best = (squared, node);
            }
            (at.x.0 - here.x.0).powi(2) <= best.0
        };
        east.iter().all(&mut is_in_range);
        west.iter().rev().all(&mut is_in_range);
        Some(best.1).filter(|&node| node != from)
    }
}

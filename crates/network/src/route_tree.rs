//! Dijkstra's algorithm, step by step, so that it goes no further than a route needs.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use coopsim_engine::Duration;
use coopsim_radio::NodeId;

/// The best way so far from one node to a destination.
struct Way {
    next_hop: NodeId,
    airtime: Duration,
    is_final: bool,
}

/// The ways to one destination, as far as Dijkstra's algorithm has come.
pub(crate) struct Tree {
    ways: BTreeMap<NodeId, Way>,
    open: BinaryHeap<Reverse<(Duration, NodeId)>>,
}

impl Tree {
    pub(crate) fn to(destination: NodeId) -> Self {
        let mut tree = Self {
            ways: BTreeMap::new(),
            open: BinaryHeap::new(),
        };
        tree.offer(destination, destination, Duration::ZERO);
        tree
    }

    /// The next node whose way becomes final, with its airtime, unless that of `source` is already.
    pub(crate) fn settle_towards(&mut self, source: NodeId) -> Option<(NodeId, Duration)> {
        while !self.ways.get(&source).is_some_and(|way| way.is_final) {
            let Reverse((airtime, node)) = self.open.pop()?;
            if let Some(way) = self.ways.get_mut(&node).filter(|way| !way.is_final) {
                way.is_final = true;
                return Some((node, airtime));
            }
        }
        None
    }

    /// Takes the way from `node` by `next_hop` if it is the best so far.
    pub(crate) fn offer(&mut self, node: NodeId, next_hop: NodeId, airtime: Duration) {
        if airtime
            < self
                .ways
                .get(&node)
                .map_or(Duration::MAX, |way| way.airtime)
        {
            let is_final = false;
            self.ways.insert(
                node,
                Way {
                    next_hop,
                    airtime,
                    is_final,
                },
            );
            self.open.push(Reverse((airtime, node)));
        }
    }

    pub(crate) fn next_hop(&self, node: NodeId) -> Option<NodeId> {
        self.ways.get(&node).map(|way| way.next_hop)
    }
}

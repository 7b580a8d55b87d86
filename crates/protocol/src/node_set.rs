//! A set of nodes that is quick to walk in order.

use coopsim_radio::NodeId;

pub(crate) struct NodeSet(Vec<u64>);

impl NodeSet {
    pub(crate) fn new(nodes: usize) -> Self {
        Self(vec![0; nodes.div_ceil(64)])
    }

    #[inline]
    pub(crate) fn insert(&mut self, node: NodeId) {
        self.0[node.index() / 64] |= 1 << (node.0 % 64);
    }

    #[inline]
    pub(crate) fn remove(&mut self, node: NodeId) {
        self.0[node.index() / 64] &= !(1 << (node.0 % 64));
    }

    /// Visits the nodes in order, and removes those that `keep` rejects.
    #[inline(always)]
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(NodeId) -> bool) {
        for (index, word) in (0..).zip(&mut self.0) {
            let mut unvisited = *word;
            while unvisited != 0 {
                let bit = unvisited.trailing_zeros();
                unvisited &= unvisited - 1;
                if !keep(NodeId(64 * index + bit)) {
                    *word &= !(1 << bit);
                }
            }
        }
    }
}

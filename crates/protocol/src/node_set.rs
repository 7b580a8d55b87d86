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

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = NodeId> {
        let (mut words, mut bits, mut next_base) = (self.0.iter(), 0_u64, 0);
        std::iter::from_fn(move || {
            while bits == 0 {
                (bits, next_base) = (*words.next()?, next_base + 64);
            }
            let node = NodeId(next_base - 64 + bits.trailing_zeros());
            bits &= bits - 1;
            Some(node)
        })
    }
}

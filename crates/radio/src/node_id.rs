//! A node's address.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

/// A node's position in its network's list of nodes, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The index, for looking a node up in a list.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// A number for this node and `other`, whichever comes first.
    pub(crate) fn pair_number(self, other: Self) -> u64 {
        u64::from(self.0.min(other.0)) << 32 | u64::from(self.0.max(other.0))
    }

    /// Each of `items`, which has one per node, with its node.
    #[doc(hidden)]
    pub fn each<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = (Self, T)> {
        items
            .into_iter()
            .enumerate()
            .map(|(index, item)| (Self(index as u32), item))
    }
}

/// As `{ "$node": index }`, which a trace replaces by the node's name.
impl Serialize for NodeId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(1))?;
        map.serialize_entry("$node", &self.0)?;
        map.end()
    }
}

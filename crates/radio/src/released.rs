//! Released names that belong to one family of protocols. Nothing in this crate uses them.

use crate::node_id::NodeId;

impl NodeId {
    /// In a network of two end nodes and relays, the first end node.
    pub const A: Self = Self(0);
    /// There, the second end node. The relays follow it.
    pub const B: Self = Self(1);
}

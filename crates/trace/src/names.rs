//! What a trace calls nodes, packets and times.

use std::collections::HashMap;

use coopsim_network::{Description, Frame, Instant, NodeId, PacketId, Role};
use serde_json::Value;

/// The network of a trace, and the names of its parts.
pub struct Names<'a> {
    /// The network.
    pub network: &'a Description,
    ids: HashMap<&'a str, NodeId>,
}

impl<'a> Names<'a> {
    /// The names of `network`.
    pub fn of(network: &'a Description) -> Self {
        let names = network.nodes.iter().map(|node| node.name.as_str());
        let ids = names.zip((0..).map(NodeId)).collect();
        Self { network, ids }
    }

    /// The name of `node`.
    pub fn node(&self, node: NodeId) -> &'a str {
        self.network.name(node)
    }

    pub(crate) fn id(&self, name: &str) -> Result<NodeId, String> {
        let exact = self.ids.get(name).copied();
        let found = exact.or_else(|| self.network.node_named(name));
        found.ok_or_else(|| format!("the scenario has no node {name:?}"))
    }

    /// `S2#1` for the first packet of S2; for an end node's, `a1`, as the paper writes it.
    pub fn packet(&self, id: PacketId) -> String {
        let source = self.node(id.source);
        match self.network.nodes[id.source.index()].role {
            Role::EndNode => format!("{}{}", source.to_lowercase(), id.sequence),
            _ => format!("{source}#{}", id.sequence),
        }
    }

    /// The protocol's own fields in `frame`, with nodes by name.
    pub fn fields(&self, frame: &Frame) -> Option<Value> {
        let mut fields = frame.fields_as_json()?;
        self.name_nodes(&mut fields);
        Some(fields)
    }

    fn name_nodes(&self, value: &mut Value) {
        if let Some(index) = value["$node"].as_u64() {
            *value = self.node(NodeId(index as u32)).into();
        }
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.name_nodes(item)),
            Value::Object(fields) => fields.values_mut().for_each(|field| self.name_nodes(field)),
            _ => {}
        }
    }

    /// `at` in microseconds, to the nanosecond.
    pub fn micros(at: Instant) -> String {
        let nanos = at.elapsed().as_picos().saturating_add(500) / 1000;
        format!("{}.{:03}", nanos / 1000, nanos % 1000)
    }
}

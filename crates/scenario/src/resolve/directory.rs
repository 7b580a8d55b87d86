//! Finds nodes by the names that a scenario gives them.

use std::collections::HashMap;

use coopsim_network::{Family, NodeDescription, NodeId};

use super::kind::Kind;
use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::suggest;

/// A message lists the names of at most so many nodes.
const MOST_LISTED: usize = 12;

pub(super) struct Directory<'a> {
    pub(super) nodes: &'a [NodeDescription],
    kind: Kind,
    /// Of named nodes, by their names in lower case.
    ids: HashMap<String, NodeId>,
}

impl<'a> Directory<'a> {
    pub(super) fn new(nodes: &'a [NodeDescription], kind: Kind) -> Self {
        let named = nodes.iter().filter(|_| kind.has_named_nodes);
        let ids = named
            .map(|node| node.name.to_lowercase())
            .zip((0..).map(NodeId));
        Self {
            nodes,
            kind,
            ids: ids.collect(),
        }
    }

    pub(super) fn name(&self, node: NodeId) -> &str {
        &self.nodes[node.index()].name
    }

    pub(super) fn find(&self, name: &str) -> Option<NodeId> {
        if self.kind.has_named_nodes {
            self.ids.get(&name.trim().to_lowercase()).copied()
        } else {
            self.kind.family.node_named(name.trim(), self.nodes.len())
        }
    }

    /// The node called `name`, which the scenario writes `at` some key.
    pub(super) fn named(&self, name: &str, at: &KeyPath) -> Result<NodeId, Problem> {
        self.find(name).ok_or_else(|| {
            let complaint = format!("names `{}`, which is no node", shortened(name));
            Problem::at(at.clone(), complaint).help(self.advice(name))
        })
    }

    fn advice(&self, name: &str) -> String {
        let names: Vec<_> = self.nodes.iter().map(|node| node.name.as_str()).collect();
        let (first, last) = (names[0], names[names.len() - 1]);
        match (self.kind.family, names.len()) {
            (_, count) if self.kind.has_named_nodes => {
                match suggest::closest(name, names.iter(), |name| name) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None if count <= MOST_LISTED => format!("the nodes are {}", names.join(", ")),
                    None => format!("the nodes run from {first} to {last}"),
                }
            }
            (Family::Relayed, 2) => "the nodes are A and B".into(),
            (Family::Relayed, 3) => "the nodes are A, B and R1".into(),
            (Family::Relayed, _) => format!("the nodes are A, B and R1 to {last}"),
            _ => format!("the nodes are {first} to {last}"),
        }
    }
}

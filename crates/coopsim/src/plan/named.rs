//! The candidate sites among named nodes.

use coopsim_network::{Description, NodeId, Route};
use coopsim_radio::Topology;
use serde_json::{Value, json};

/// Named nodes, of which some must stand and the others are candidate sites.
pub(super) struct NamedSites {
    /// The nodes that no flow names, and whose `relay` is not false.
    pub(super) candidates: Vec<NodeId>,
    /// As a scenario lists them, those of a layout too.
    nodes: Vec<Value>,
    links: Vec<([NodeId; 2], Value)>,
}

impl NamedSites {
    /// Of the `network` that `scenario` describes.
    pub(super) fn of(network: &Description, scenario: &Value) -> Self {
        let mut is_candidate: Vec<_> = network.nodes.iter().map(|node| node.forwards()).collect();
        for flow in &network.flows {
            let via = match &flow.route {
                Route::Via(via) => &via[..],
                _ => &[],
            };
            for node in [&flow.from, &flow.to].into_iter().chain(via) {
                is_candidate[node.index()] = false;
            }
        }
        let mut nodes = listed(&scenario["nodes"]).to_vec();
        for (id, node) in NodeId::each(&network.nodes).skip(nodes.len()) {
            let mut listed = json!({ "name": node.name, "position_m": position_m(network, id) });
            if let Some(relay) = node.relay {
                listed["relay"] = relay.into();
            }
            nodes.push(listed);
        }
        let with_ends = |link: &Value| {
            let end = |side: usize| network.node_named(link["between"][side].as_str()?);
            Some(([end(0)?, end(1)?], link.clone()))
        };
        let candidates = NodeId::each(&is_candidate).filter(|(_, is)| **is);
        Self {
            candidates: candidates.map(|(id, _)| id).collect(),
            nodes,
            links: listed(&scenario["links"])
                .iter()
                .filter_map(with_ends)
                .collect(),
        }
    }

    /// What takes all but the `chosen` candidates out of the scenario.
    pub(super) fn assignments(&self, chosen: &[usize]) -> Vec<String> {
        let stands = |id: &NodeId| {
            let site = self.candidates.binary_search(id).ok();
            site.is_none_or(|site| chosen.contains(&site))
        };
        let nodes = NodeId::each(&self.nodes).filter(|(id, _)| stands(id));
        let nodes: Value = nodes.map(|(_, node)| node.clone()).collect();
        let links = self
            .links
            .iter()
            .filter(|(ends, _)| ends.iter().all(stands));
        let links: Vec<_> = links.map(|(_, link)| link).collect();
        let links = json!(Some(links).filter(|links| !links.is_empty()));
        vec![
            "layout=null".into(),
            format!("nodes={nodes}"),
            format!("links={links}"),
        ]
    }
}

/// What gives an automatic route to each flow of `scenario` that says nothing of its route.
pub(super) fn automatic_routes(scenario: &Value) -> Vec<String> {
    let flows = listed(&scenario["traffic"]["flows"]).iter().enumerate();
    let unrouted = flows.filter(|(_, flow)| flow["via"].is_null());
    unrouted
        .map(|(index, _)| format!("traffic.flows.{index}.via=auto"))
        .collect()
}

pub(super) fn position_m(network: &Description, node: NodeId) -> Option<[f64; 3]> {
    let Topology::Placed(placement) = &network.topology else {
        return None;
    };
    placement.positions[node.index()].map(|at| [at.x.0, at.y.0, at.z.0])
}

fn listed(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

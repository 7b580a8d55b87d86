//! The links of a network that are worth drawing on its map.

use std::collections::BTreeSet;

use coopsim_network::{Description, NodeId, Routes};
use coopsim_radio::Topology;

use crate::results::LinkResult;

/// In a larger network, the links that merely carry sensing would hide the routes.
const MOST_NODES_WITH_ALL_LINKS: usize = 40;

pub(super) fn of(network: &Description, routes: &Routes) -> Vec<LinkResult> {
    let Topology::Placed(placement) = &network.topology else {
        return Vec::new();
    };
    let snr = |(a, b): (NodeId, NodeId)| network.topology.link(a, b).mean;
    let mut pairs: BTreeSet<_> = placement.measured.keys().copied().collect();
    for flow in 0..network.flows.len() {
        let hops = routes.path(flow).windows(2);
        pairs.extend(hops.map(|hop| (hop[0].min(hop[1]), hop[0].max(hop[1]))));
    }
    let nodes = network.node_count() as u32;
    if nodes as usize <= MOST_NODES_WITH_ALL_LINKS {
        let audible = network.reception.sensed_from();
        let all = (0..nodes).flat_map(|a| (a + 1..nodes).map(move |b| (NodeId(a), NodeId(b))));
        pairs.extend(all.filter(|&pair| snr(pair) >= audible));
    }
    let link = |pair: (NodeId, NodeId)| LinkResult {
        between: [pair.0, pair.1].map(|node| network.name(node).into()),
        snr_db: snr(pair).0,
    };
    let links = pairs.into_iter().map(link);
    links.filter(|link| link.snr_db.is_finite()).collect()
}

//! What the one drawn deployment of a network does to its flows.

use std::sync::Arc;

use coopsim_network::{Description, Routes};
use coopsim_report::words::counted;

/// A warning if the shadowing that `routes` were drawn under cuts off flows that the mean links
/// would carry. The scenario's own warnings tell of the others.
pub(crate) fn cut_off_flows(network: &Arc<Description>, routes: &Routes) -> Option<String> {
    let broken = |flow| Some((flow, routes.broken_hop(flow)?));
    let mut cut_off: Vec<_> = (0..network.flows.len()).filter_map(broken).collect();
    if cut_off.is_empty() {
        return None;
    }
    let by_mean_links = Routes::new(network.clone(), None);
    cut_off.retain(|&(flow, _)| by_mean_links.broken_hop(flow).is_none());
    let &(index, (hop, snr)) = cut_off.first()?;
    let flow = &network.flows[index];
    let [from, to, a, b] = [flow.from, flow.to, hop[0], hop[1]].map(|node| network.name(node));
    let others = match cut_off.len() as u64 - 1 {
        0 => String::new(),
        more => format!(" and {}", counted(more, "more flow")),
    };
    Some(format!(
        "the one deployment drawn cuts off the flow from {from} to {to}{others}: shadowing leaves {a} to {b} \
         an SNR of {:.1} dB; average over `run.deployments`, or set `channel.sigma_db` to 0",
        snr.0
    ))
}

//! Valid networks that are probably not what their author meant.

use std::collections::HashSet;

use coopsim_protocol::{Family, LinkOutcome, NetworkSpec, Rules};
use coopsim_radio::Topology;

use super::link_layer::PAPER_RATE_MBPS;
use super::reception::PAPER_THRESHOLD;

pub(super) fn warnings(spec: &NetworkSpec, family: Family) -> impl Iterator<Item = String> {
    [
        threshold_of_another_rate(spec),
        script_under_fading(spec),
        flow_out_of_reach(spec, family),
    ]
    .into_iter()
    .flatten()
}

/// A slower data rate leaves γ* and shrinks the default control gain, so headers get weaker.
fn threshold_of_another_rate(spec: &NetworkSpec) -> Option<String> {
    let applies = spec.rules == Rules::Standard
        && !matches!(spec.topology, Topology::Connected { .. })
        && spec.reception.threshold.0 == PAPER_THRESHOLD.0
        && spec.phy.data_rate.0 != PAPER_RATE_MBPS;
    applies.then(|| {
        format!(
            "γ* does not follow `phy.data_rate_mbps`, and its default is for {PAPER_RATE_MBPS} Mb/s; \
             set `reception.threshold_db` for this rate"
        )
    })
}

fn script_under_fading(spec: &NetworkSpec) -> Option<String> {
    let mut links = spec.script.iter().flat_map(|round| &round.links);
    let fixes_outcome = links.any(|link| !matches!(link.2, LinkOutcome::Snr(_)));
    (fixes_outcome && spec.reception.fading.is_some()).then(|| {
        "under fading, a script's \"decodes\" and \"fails\" fix only a link's mean SNR, and a fade \
         can overturn them; give an SNR in dB to be sure"
            .into()
    })
}

fn flow_out_of_reach(spec: &NetworkSpec, family: Family) -> Option<String> {
    let Topology::Connected { hidden, .. } = &spec.topology else {
        return None;
    };
    let hidden: HashSet<_> = hidden.iter().collect();
    let flow = spec.flows.iter().find(|flow| {
        hidden.contains(&(flow.from, flow.to)) || hidden.contains(&(flow.to, flow.from))
    })?;
    let [from, to] = [flow.from, flow.to].map(|node| family.node_name(node));
    Some(format!(
        "{from} sends to {to}, which is hidden from it, so nothing arrives; \
         say who sends to whom in `traffic.flows`"
    ))
}

//! Valid networks that are probably not what their author meant.

use std::sync::Arc;

use coopsim_network::{Description, LinkOutcome, Route, Routes, Rules};
use coopsim_radio::{Decibels, Decoding, Power, Topology};

use super::effort::Effort;
use super::kind::Kind;
use super::reception::PAPER_THRESHOLD;
use crate::settings::RunSettings;

const PAPER_RATE_MBPS: f64 = 54.0;
/// More flows out of reach than this are only counted.
const MOST_NAMED_FLOWS: usize = 3;

pub(super) fn warnings(network: &Arc<Description>, kind: Kind, effort: Effort) -> Vec<String> {
    let single = [
        threshold_of_another_rate(network),
        script_under_fading(network),
        no_cooperation(network, kind),
        no_helpers(network, kind),
        too_little_noise(network),
    ];
    let mut warnings: Vec<_> = single.into_iter().flatten().collect();
    if !kind.is_one_pair() && effort != Effort::Outline {
        warnings.extend(flows_out_of_reach(network, kind));
    }
    warnings
}

/// The usual length of a run is far too short for sensors that report once an hour.
pub(super) fn too_short_for_a_packet(
    network: &Description,
    run: &mut RunSettings,
) -> Option<String> {
    let seconds = run.duration_s.given()?;
    let loads = network.flows.iter().filter_map(|flow| flow.load.as_ref());
    let gap = loads
        .map(|load| 1.0 / load.packets_per_s)
        .fold(0.0, f64::max);
    (gap > seconds.max(1.0)).then(|| {
        format!(
            "a flow has a packet every {gap:.0} s, but `run.duration_s` is {seconds}, so it may \
             have none; make the run many times as long as that"
        )
    })
}

/// A slower data rate leaves γ* and shrinks the default control gain, so headers get weaker.
fn threshold_of_another_rate(network: &Description) -> Option<String> {
    let applies = network.rules == Rules::Standard
        && !matches!(network.topology, Topology::Connected { .. })
        && network.threshold().0 == PAPER_THRESHOLD.0
        && network.phy.data_rate.0 != PAPER_RATE_MBPS;
    applies.then(|| {
        format!(
            "γ* does not follow `phy.data_rate_mbps`, and its default is for {PAPER_RATE_MBPS} Mb/s; \
             set `reception.threshold_db` for this rate"
        )
    })
}

fn script_under_fading(network: &Description) -> Option<String> {
    let mut links = network.script.iter().flat_map(|round| &round.links);
    let fixes_outcome = links.any(|link| !matches!(link.2, LinkOutcome::Snr(_)));
    let fades = match &network.reception.decoding {
        Decoding::Threshold => false,
        Decoding::Fading(..) => true,
        Decoding::Sinr(model) => model.nakagami_m.is_some(),
    };
    (fixes_outcome && fades).then(|| {
        "under fading, a script's \"decodes\" and \"fails\" fix only a link's mean SNR, and a fade \
         can overturn them; give an SNR in dB to be sure"
            .into()
    })
}

fn no_cooperation(network: &Description, kind: Kind) -> Option<String> {
    let reception = &network.reception;
    let applies = kind.uses_relays()
        && network.rules == Rules::Standard
        && matches!(reception.decoding, Decoding::Threshold)
        && reception.control_gain.0 == 0.0;
    applies.then(|| {
        "no relay is ever asked to help with a weak frame: a header is no more robust than its body, \
         so none outlives it; make `phy.control_rate_mbps` lower than the data rate, or set \
         `reception.control_gain_db` above 0"
            .into()
    })
}

fn too_little_noise(network: &Description) -> Option<String> {
    let (Topology::Placed(placement), Decoding::Sinr(model)) =
        (&network.topology, &network.reception.decoding)
    else {
        return None;
    };
    let loudest = placement
        .transmit_powers
        .iter()
        .map(|&power| (power - placement.noise).0);
    let placed = placement.positions.iter().flatten().take(1);
    let losses = placed
        .map(|&here| placement.path_loss.loss(here, here))
        .chain(placement.measured.values().copied());
    let strongest =
        loudest.fold(f64::MIN, f64::max) - losses.map(|loss| loss.0).fold(f64::MAX, f64::min);
    let cap = Decibels::from_ratio(Power::STRONGEST_SIGNAL).0;
    (strongest.max(model.detection.0) > cap).then(|| {
        format!(
            "signals may be more than {cap:.0} dB over the noise, and then count as just that, which \
             spoils capture and detection; raise `placement.noise_dbm`"
        )
    })
}

fn no_helpers(network: &Description, kind: Kind) -> Option<String> {
    let is_unsaid = network.nodes.iter().all(|node| node.relay.is_none());
    let applies =
        kind.has_named_nodes && kind.uses_relays() && is_unsaid && network.helpers().is_empty();
    applies.then(|| {
        "no node helps, since each is an end of a flow; add nodes, or set `relay` to true for a node \
         or for the `layout`"
            .into()
    })
}

/// Goes by the links without shadowing.
fn flows_out_of_reach(network: &Arc<Description>, kind: Kind) -> Vec<String> {
    if network.has_perfect_links() {
        return Vec::new();
    }
    let routes = Routes::new(network.clone(), None);
    let mut warnings = Vec::new();
    for (index, flow) in network.flows.iter().enumerate() {
        let Some((hop, snr)) = routes.broken_hop(index) else {
            continue;
        };
        // Relays are there for hops that only a request for help gets across.
        if kind.uses_relays() && routes.carries_control_frames(hop) {
            continue;
        }
        let [from, to, a, b] = [flow.from, flow.to, hop[0], hop[1]].map(|node| network.name(node));
        let rate = routes.data_rate(hop[0], Some(hop[1])).0;
        let weakest = format!("its weakest hop, {a} to {b}, has an SNR of {:.1} dB", snr.0);
        let cause = match (&network.topology, &network.reception.decoding) {
            (Topology::Connected { .. }, _) => {
                format!("{b} is hidden from {a}; say who sends to whom in `traffic.flows`")
            }
            _ if snr.0 == f64::NEG_INFINITY => format!("{a} and {b} have no link"),
            (_, Decoding::Sinr(model)) if snr < model.detection => {
                format!("{weakest}, too little to detect a frame at any rate")
            }
            _ => format!("{weakest}, too little for {rate} Mb/s"),
        };
        let route = if flow.route == Route::Auto {
            " by any route"
        } else {
            ""
        };
        let luck = if network.topology.link(hop[0], hop[1]).deviation.0 > 0.0 {
            " unless shadowing helps"
        } else {
            ""
        };
        warnings.push(format!(
            "{from} sends to {to}, which it cannot reach{route}{luck}: {cause}"
        ));
    }
    if warnings.len() > MOST_NAMED_FLOWS + 1 {
        let all = warnings.len();
        warnings.truncate(MOST_NAMED_FLOWS);
        warnings.push(format!(
            "{all} flows in all cannot reach their destinations"
        ));
    }
    warnings
}

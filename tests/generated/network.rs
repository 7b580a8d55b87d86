//! Draws a network: its nodes, flows, channel, reception and access, with values from the usual to
//! the ends of their ranges.

use rand::RngExt;
use serde_json::{Value, json};

use super::draft::Draft;

#[derive(Clone, Copy, PartialEq)]
pub enum Nodes {
    Relays,
    PlacedRelays,
    Stations,
    PlacedStations,
    Named,
}

/// What the keys of the study depend on.
pub struct Network {
    pub protocols: Value,
    pub names: Vec<String>,
    pub is_fixed: bool,
}

pub fn draw(draft: &mut Draft) -> Network {
    use Nodes::*;
    let kinds = [
        Relays,
        Relays,
        PlacedRelays,
        Stations,
        PlacedStations,
        Named,
        Named,
        Named,
    ];
    let kind = kinds[draft.random.random_range(0..kinds.len())];
    let is_one_pair = matches!(kind, Relays | PlacedRelays);
    let protocols = match kind {
        Relays | PlacedRelays => json!(["nccarq", "carq", "arq"]),
        Stations | PlacedStations => json!(["dcf", "aloha", "coopmac", "cope"]),
        Named => json!(["dcf", "aloha", "coopmac", "cope", "nccarq", "carq", "arq"]),
    };
    let protocol = draft.decide("protocol", protocols.clone());
    if protocol == "aloha" {
        draft.decide("protocol_options.slotted", json!([true, false]));
    }
    let is_ideal = is_one_pair && draft.decide("rules", json!(["ideal", "standard"])) == "ideal";
    let preset = draft.decide(
        "phy.preset",
        json!(["paper", "802.11a", "802.11b", "802.11g"]),
    );
    let rates = match preset.as_str().unwrap() {
        "paper" => json!([0.1, 6, 54, 1000]),
        "802.11b" => json!([1, 2, 5.5, 11]),
        _ => json!([6, 9, 12, 18, 24, 36, 48, 54]),
    };
    let data_rates = match preset == "paper" || draft.chance(0.6) {
        true => rates.clone(),
        false => json!(["auto"]),
    };
    let names = match kind {
        Named => named_nodes(draft, &data_rates),
        _ => numbered_nodes(draft, kind, protocol != "arq"),
    };
    draft.offer(
        "phy",
        json!({
            "header_us": [0, 20, 500], "data_rate_mbps": data_rates,
            "control_rate_mbps": rates, "ack_rate_mbps": rates,
        }),
    );
    traffic(draft, if is_one_pair { &[] } else { &names });
    access(draft, preset == "paper");
    let is_fixed = kind != Stations && channel(draft, kind);
    if kind != Stations {
        reception(draft, !is_ideal && preset != "paper");
    }
    draft.offer("reception", json!({ "loss_probability": [0, 0.1, 0.6, 1] }));
    let powers = json!([0, 0.001, 1340, 1e9]);
    draft.offer(
        "energy",
        json!({ "transmit_mw": powers, "receive_mw": powers, "idle_mw": powers }),
    );
    Network {
        protocols,
        names,
        is_fixed,
    }
}

fn numbered_nodes(draft: &mut Draft, kind: Nodes, has_relays: bool) -> Vec<String> {
    let numbered = |letter: char, count| (1..=count).map(move |number| format!("{letter}{number}"));
    let positions = |draft: &mut Draft, count| (0..count).map(|_| draft.position(2)).collect();
    if let Nodes::Stations | Nodes::PlacedStations = kind {
        let count = draft.random.random_range(2..=8);
        let names: Vec<_> = numbered('S', count).collect();
        if kind == Nodes::Stations {
            draft.set("stations", count.into());
            let hidden = draft.some_of(&names, 2);
            draft.offer("channel", json!({ "hidden_pairs": [[], [hidden]] }));
        } else {
            let positions = positions(draft, count);
            draft.set("placement.stations_m", positions);
        }
        return names;
    }
    let count = draft.random.random_range(0..=6);
    if kind == Nodes::Relays {
        draft.set("relays", count.into());
        let (levels, sigmas) = (
            json!([-1000, 8, 16.14, 20, 30, 1000]),
            json!([0, 0.01, 4, 100]),
        );
        let correlations = json!([0, 0.5, 0.95, 1]);
        draft.offer(
            "channel",
            json!({
                "direct_snr_db": levels, "relay_snr_db": levels, "direct_sigma_db": sigmas,
                "correlation": correlations,
            }),
        );
        for side in ["channel.a_side", "channel.b_side"] {
            let mut each = |values| Value::from_iter((0..count).map(|_| draft.pick(values)));
            let keys = json!({
                "snr_db": [18, each(&levels)], "sigma_db": [6, each(&sigmas)], "correlation": correlations,
            });
            draft.offer(side, keys);
        }
    } else {
        let ends: Value = positions(draft, 2);
        let relays = positions(draft, count);
        draft.set(
            "placement",
            json!({ "a_m": ends[0], "b_m": ends[1], "relays_m": relays }),
        );
    }
    let relays = numbered('R', if has_relays { count } else { 0 });
    ["A".into(), "B".into()].into_iter().chain(relays).collect()
}

fn named_nodes(draft: &mut Draft, rates: &Value) -> Vec<String> {
    let listed = ["gateway", "a-b", "Küche 2", "<b>&\"", "=1+1", "屋根"];
    let has_layout = draft.chance(0.5);
    let count = draft
        .random
        .random_range(if has_layout { 0..=2 } else { 2..=listed.len() });
    let mut names: Vec<String> = listed[..count].iter().map(|&name| name.into()).collect();
    draft.set(
        "nodes",
        names.iter().map(|name| json!({ "name": name })).collect(),
    );
    for index in 0..count {
        if draft.chance(0.9) {
            let positions = json!([draft.position(2), draft.position(3)]);
            draft.give(&format!("nodes.{index}.position_m"), positions);
        }
        let keys = json!({ "data_rate_mbps": rates, "transmit_dbm": [-200, 0, 30, 200], "relay": [true, false] });
        draft.offer(&format!("nodes.{index}"), keys);
    }
    if has_layout {
        let count = draft.decide("layout.count", json!([2, 3, 4, 7, 12, 25]));
        names.extend((1..=count.as_u64().unwrap()).map(|number| format!("N{number}")));
        draft.give("layout.shape", json!(["line", "grid", "random"]));
        match draft.chance(0.7) {
            true => draft.give("layout.spacing_m", json!([0, 5, 20, 45, 1e6])),
            false => draft.give("layout.area_m", json!([[0, 0], [100, 10], [200, 200]])),
        }
        draft.offer(
            "layout",
            json!({ "seed": [0, 2, u64::MAX], "relay": [true, false] }),
        );
    }
    if draft.chance(0.4) {
        let chain = draft.some_of(&names, 4);
        let link = |pair| json!({ "between": pair, "loss_db": draft.pick(&json!([0, 70, 95, 105, 1000])) });
        let links = chain.windows(2).map(link).collect();
        draft.set("links", links);
    }
    names
}

/// `names` are those of the nodes that flows may join.
fn traffic(draft: &mut Draft, names: &[String]) {
    let (arrivals, sizes) = (
        json!(["saturated", "poisson", "periodic"]),
        json!([1, 200, 1500, 2304]),
    );
    let rates = json!([1e-5, 0.01, 20, 300, 5000]);
    draft.give("traffic.arrivals", arrivals.clone());
    draft.give("traffic.packets_per_s", rates.clone());
    draft.offer(
        "traffic",
        json!({ "payload_bytes": sizes, "b_payload_bytes": sizes, "queue_packets": [1, 2, 10] }),
    );
    if names.is_empty() || draft.chance(0.2) {
        return;
    }
    let count = draft.random.random_range(1..=3);
    draft.set("traffic.flows", vec![json!({}); count].into());
    for index in 0..count {
        let (flow, route) = (format!("traffic.flows.{index}"), draft.some_of(names, 4));
        let from = draft.decide(
            &format!("{flow}.from"),
            json!([route[0], route[0], route[0], "*", "last"]),
        );
        let to = draft.decide(
            &format!("{flow}.to"),
            json!([route[1], route[1], route[1], "nearest", "last"]),
        );
        if from == "*" {
            draft.offer(&flow, json!({ "count": [1, 2, 100] }));
        }
        if to == "nearest" {
            draft.offer(&flow, json!({ "beyond_m": [0, 10] }));
        }
        if draft.chance(0.5) {
            let listed = if from == route[0] && to == route[1] {
                &route[2..]
            } else {
                &[]
            };
            draft.give(&format!("{flow}.via"), json!(["auto", listed]));
        }
        let keys = json!({ "both_ways": [true, false], "arrivals": arrivals, "packets_per_s": rates, "payload_bytes": sizes });
        draft.offer(&flow, keys);
        draft.offer(&flow, json!({ "name": ["video", "<i>"] }));
    }
}

fn access(draft: &mut Draft, has_free_gaps: bool) {
    let attempts = json!([1, 2, 7, null]);
    draft.offer(
        "mac",
        json!({
            "header_bytes": [0, 28, 500], "rfc_bytes": [1, 14, 300], "ack_bytes": [1, 14, 300],
            "eifs_us": [400, 5000], "timeout_us": [0, 80, 3000], "coding_us": [0, 5, 400],
            "min_window_slots": [1, 2, 8, 32], "max_window_slots": [32, 50, 65_536],
            "rts": [true, true, false], "max_attempts": attempts, "max_long_attempts": attempts,
        }),
    );
    if has_free_gaps {
        draft.offer(
            "mac",
            json!({ "slot_us": [0.001, 9, 100], "sifs_us": [0, 10, 16], "difs_us": [17, 50, 300] }),
        );
    }
}

/// Returns whether the shadowing is fixed.
fn channel(draft: &mut Draft, kind: Nodes) -> bool {
    draft.offer("channel", json!({ "sigma_db": [0, 0.01, 8, 100] }));
    if kind != Nodes::Relays {
        draft.offer("placement", json!({
            "transmit_dbm": [-200, 5, 16, 200], "noise_dbm": [-300, -100, -90, 200],
            "path_loss": ["log_distance"], "reference_loss_db": [0, 40, 50], "path_loss_exponent": [0, 2, 3.5, 10],
            "correlation_distance_m": [0, 5, 1e9], "independent_share": [0, 0.3, 1],
        }));
    }
    let shadowing = draft.decide("channel.shadowing", json!(["exchange", "fixed", "timed"]));
    if shadowing == "exchange" {
        draft.offer("channel", json!({ "time_correlation": [0, 0.5, 0.9999] }));
    } else if shadowing == "timed" {
        draft.give("channel.coherence_time_ms", json!([0.001, 1, 50, 1e9]));
    }
    shadowing == "fixed"
}

fn reception(draft: &mut Draft, may_be_sinr: bool) {
    draft.offer(
        "reception",
        json!({ "nakagami_m": [0.5, 1, 4, 1e5], "error_model": ["built_in"] }),
    );
    if may_be_sinr && draft.chance(0.6) {
        draft.set("reception.model", "sinr".into());
        return draft.offer("reception", json!({
            "detection_dbm": [-1000, -95, -70, 1000], "energy_detection_dbm": [-1000, -90, -62, 1000],
            "interference": ["exact", "grouped"],
        }));
    }
    draft.give(
        "reception.model",
        json!(["threshold", "threshold", "fading"]),
    );
    draft.give("reception.coherence", json!(["symbol", "frame"]));
    match draft.chance(0.9) {
        true => draft.offer("reception", json!({ "threshold_db": [-1000, 5, 22, 1000] })),
        false => draft.give("reception.target_error_rate", json!([1e-9, 0.1, 0.99])),
    }
    draft.offer(
        "reception",
        json!({
            "modulation": ["bpsk", "qpsk", "16-qam", "64-qam"],
            "control_gain_db": [0, 10, 1000], "carrier_sense_db": [-2000, 0, 25, 1000],
        }),
    );
}

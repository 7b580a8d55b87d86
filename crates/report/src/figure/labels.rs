//! Swept keys in words, with their units.

use coopsim_network::Metric;
use coopsim_scenario::Show;
use serde_json::Value;

use crate::words::{self, cut, plain};

/// Key, its name on an axis, and its symbol in a legend.
const KNOWN: &[(&str, &str, &str)] = &[
    ("relays", "Number of relays n", "n"),
    ("stations", "Number of stations", "stations"),
    ("channel.sigma_db", "Shadowing deviation σ", "σ"),
    ("channel.correlation", "Shadowing correlation ρ", "ρ"),
    ("channel.relay_snr_db", "Mean SNR of the relay links μ", "μ"),
    (
        "channel.direct_snr_db",
        "Mean SNR of the direct link",
        "direct SNR",
    ),
    (
        "channel.time_correlation",
        "Correlation between rounds",
        "time correlation",
    ),
    ("reception.threshold_db", "Threshold γ*", "γ*"),
    ("traffic.packets_per_s", "Arrival rate per source", "rate"),
    ("reception.nakagami_m", "Nakagami shape m", "m"),
    ("traffic.payload_bytes", "Payload", "payload"),
    ("phy.data_rate_mbps", "Data rate", "data rate"),
    ("mac.min_window_slots", "First contention window", "window"),
    ("mac.rts", "RTS/CTS", "RTS/CTS"),
    (
        "channel.coherence_time_ms",
        "Coherence time of the shadowing",
        "coherence time",
    ),
    ("layout.count", "Number of nodes", "nodes"),
    ("layout.spacing_m", "Spacing of the nodes", "spacing"),
    ("flow", "Flow", ""),
    ("flow_percentile", "Percentile of the flows", "percentile"),
    ("protocol", "Protocol", ""),
    ("rules", "Rules", ""),
];
const UNITS: &[(&str, &str)] = &[
    ("_db", "dB"),
    ("_dbm", "dBm"),
    ("_us", "µs"),
    ("_ms", "ms"),
    ("spacing_m", "m"),
    ("_mbps", "Mb/s"),
    ("_mw", "mW"),
    ("_bytes", "bytes"),
    ("_slots", "slots"),
    ("packets_per_s", "packets/s"),
    ("duration_s", "s"),
    ("distance_m", "m"),
];

fn unit(key: &str) -> Option<&'static str> {
    let is_coordinate = key.starts_with("placement.")
        && key.ends_with(|last: char| last == ']' || last.is_ascii_digit());
    UNITS
        .iter()
        .find(|(ending, _)| key.ends_with(ending))
        .map(|(_, unit)| *unit)
        .or(is_coordinate.then_some("m"))
}

fn names(key: &str) -> (&str, &str) {
    KNOWN
        .iter()
        .find(|known| known.0 == key)
        .map_or((key, key), |known| (known.1, known.2))
}

/// `Shadowing deviation σ (dB)`.
pub(super) fn axis(key: &str) -> String {
    let name = match key
        .strip_prefix("nodes.")
        .and_then(|rest| rest.split_once('.'))
    {
        Some((node, "data_rate_mbps")) => format!("Data rate of nodes[{node}]"),
        Some((node, "transmit_dbm")) => format!("Transmit power of nodes[{node}]"),
        _ => names(key).0.into(),
    };
    let name = cut(&plain(&name), 36);
    unit(key).map_or(name.clone(), |unit| format!("{name} ({unit})"))
}

/// `Throughput (Mb/s)`, `Throughput, difference (Mb/s)` or `Throughput, relative change`.
pub(super) fn quantity(metric: Metric, show: Show) -> String {
    let label = metric.label();
    let (name, unit) = label.split_at(label.rfind(" (").unwrap_or(label.len()));
    match show {
        Show::Difference => format!("{name}, difference{unit}"),
        // More delay is no gain in plain words.
        Show::Gain => format!("{name}, relative change"),
        _ => label.into(),
    }
}

/// `shadowing deviation σ (dB)`.
pub(super) fn within_sentence(key: &str) -> String {
    let mut label = axis(key);
    if let Some(first) = label
        .get_mut(..1)
        .filter(|_| !matches!(key, "mac.rts" | "reception.nakagami_m"))
    {
        first.make_ascii_lowercase();
    }
    label
}

/// `σ = 2 dB, n = 5`.
pub(super) fn setting(keys: &[&str], values: &[&Value]) -> String {
    let one = |(key, value): (&&str, &&Value)| {
        let unit = unit(key)
            .filter(|_| value.is_number())
            .map(|unit| format!(" {unit}"))
            .unwrap_or_default();
        match (names(key).1, cut(&words::value(value), 24)) {
            ("", value) if *key == "rules" => format!("{value} rules"),
            ("", value) => value,
            (symbol, value) => format!("{symbol} = {value}{unit}"),
        }
    };
    plain(
        &keys
            .iter()
            .zip(values)
            .map(one)
            .collect::<Vec<_>>()
            .join(", "),
    )
}

/// If all `flows` go to one node, leaves only their sources and returns that node.
pub(super) fn drop_shared_destination(flows: &mut [String]) -> Option<String> {
    let destination = flows.first()?.rsplit_once('→')?.1.to_owned();
    let ending = format!("→{destination}");
    if !flows.iter().all(|flow| flow.ends_with(&ending)) {
        return None;
    }
    flows
        .iter_mut()
        .for_each(|flow| flow.truncate(flow.len() - ending.len()));
    Some(destination)
}

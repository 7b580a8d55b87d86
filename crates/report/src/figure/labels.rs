//! Swept keys in words, with their units.

use serde_json::Value;

use crate::words::plain;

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
/// The endings of keys that are units.
const UNITS: &[(&str, &str)] = &[
    ("_db", "dB"),
    ("_dbm", "dBm"),
    ("_us", "µs"),
    ("_ms", "ms"),
    ("_mbps", "Mb/s"),
    ("_mw", "mW"),
    ("_bytes", "bytes"),
    ("_slots", "slots"),
    ("_per_s", "packets/s"),
    ("_s", "s"),
    ("_m", "m"),
];
const ACRONYMS: [&str; 8] = ["snr", "sinr", "rts", "cts", "ack", "sifs", "difs", "eifs"];

/// A swept key in words.
pub(super) struct Label {
    /// `Shadowing deviation σ`.
    name: String,
    /// `σ`; empty where the values speak for themselves.
    symbol: String,
    unit: Option<&'static str>,
}

impl Label {
    /// The label of the key at `path` in `scenario`.
    pub(super) fn of(path: &str, scenario: &Value) -> Self {
        let parts = path.split(['.', '[', ']']).filter(|part| !part.is_empty());
        let parts = Vec::from_iter(parts);
        let last_word = parts
            .iter()
            .rposition(|part| part.parse::<usize>().is_err());
        let Some(at) = last_word else {
            return Self::worded(plain(path), None);
        };
        let (word, indices) = (parts[at], &parts[at + 1..]);
        let ending = UNITS
            .iter()
            .find(|unit| word.ends_with(unit.0) && word != "nakagami_m");
        let unit = ending.map(|ending| ending.1);
        if let Some(&(_, name, symbol)) = KNOWN.iter().find(|known| known.0 == path) {
            let (name, symbol) = (name.into(), symbol.into());
            return Self { name, symbol, unit };
        }
        let stem = match &word[..word.len() - ending.map_or(0, |ending| ending.0.len())] {
            "packets" => "arrival rate",
            "transmit" => "transmit power",
            stem => stem,
        };
        let owner = owner(&parts[..at], scenario);
        let coordinate = |index: &str| ["x", "y", "z"].get(index.parse::<usize>().ok()?);
        let ordinal = |index: &str| index.parse::<usize>().map_or(0, |index| index + 1);
        let of = |what: &str, whose: &str| format!("{what} of {whose}");
        let text = match (
            stem,
            indices,
            indices.last().and_then(|index| coordinate(index)),
        ) {
            ("relays", [one, _], Some(axis)) => of(axis, &format!("relay {}", ordinal(one))),
            ("stations", [one, _], Some(axis)) => of(axis, &format!("station {}", ordinal(one))),
            ("a" | "b", [_], Some(axis)) => of(axis, &stem.to_uppercase()),
            ("position", [_], Some(axis)) => of(axis, &owner.unwrap_or_default()),
            _ => {
                let words = stem.split('_').map(|word| match ACRONYMS.contains(&word) {
                    true => word.to_uppercase(),
                    false => word.into(),
                });
                let words = words.chain(indices.iter().map(|index| format!("[{index}]")));
                let what = Vec::from_iter(words).join(" ");
                owner.map_or(what.clone(), |whose| of(&what, &whose))
            }
        };
        Self::worded(plain(&text), unit)
    }

    fn worded(symbol: String, unit: Option<&'static str>) -> Self {
        let mut name = symbol.clone();
        let is_coordinate = symbol.get(1..2) == Some(" ");
        if let Some(first) = name.get_mut(..1).filter(|_| !is_coordinate) {
            first.make_ascii_uppercase();
        }
        Self { name, symbol, unit }
    }

    /// The label of the number of entries in this key's list.
    pub(super) fn counted(self) -> Self {
        Self::worded(format!("number of {}", self.symbol), None)
    }

    pub(super) fn without_unit(self) -> Self {
        Self { unit: None, ..self }
    }

    /// `Shadowing deviation σ (dB)`.
    pub(super) fn on_axis(&self) -> String {
        let name = &self.name;
        self.unit
            .map_or(name.clone(), |unit| format!("{name} ({unit})"))
    }

    /// `shadowing deviation σ (dB)`.
    pub(super) fn within_sentence(&self) -> String {
        let mut label = self.on_axis();
        let is_acronym = label.chars().nth(1).is_some_and(char::is_uppercase);
        let keeps_its_capital = is_acronym || label.starts_with("Nakagami");
        if let Some(first) = label.get_mut(..1).filter(|_| !keeps_its_capital) {
            first.make_ascii_lowercase();
        }
        label
    }

    /// `σ = 2 dB`. A word has no unit.
    pub(super) fn with(&self, value: &str, is_word: bool) -> String {
        match (self.symbol.as_str(), self.unit.filter(|_| !is_word)) {
            ("", _) if self.name == "Rules" => format!("{value} rules"),
            ("", _) => value.into(),
            (symbol, Some(unit)) => format!("{symbol} = {value} {unit}"),
            (symbol, None) => format!("{symbol} = {value}"),
        }
    }
}

/// The node, flow or link that a path with these first `parts` reaches into.
fn owner(parts: &[&str], scenario: &Value) -> Option<String> {
    let at = parts
        .iter()
        .position(|part| ["nodes", "flows", "links"].contains(part))?;
    let written = *parts.get(at + 1)?;
    let list = parts[..=at]
        .iter()
        .fold(scenario, |value, part| &value[*part]);
    let name = match written.parse::<usize>() {
        Ok(index) => {
            (list[index]["name"].as_str()).map_or(format!("{}[{index}]", parts[at]), str::to_owned)
        }
        Err(_) => written.replace("->", "→"),
    };
    Some(name)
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn paths_become_words_with_their_units() {
        let scenario = json!({ "nodes": [{ "name": "cellar" }] });
        for (path, label) in [
            ("nodes.0.position_m.0", "x of cellar (m)"),
            ("nodes.hall.data_rate_mbps", "Data rate of hall (Mb/s)"),
            ("placement.relays_m[1][1]", "y of relay 2 (m)"),
            (
                "traffic.flows.a->b.packets_per_s",
                "Arrival rate of a→b (packets/s)",
            ),
            ("links.0.snr_db", "SNR of links[0] (dB)"),
            ("reception.nakagami_m", "Nakagami shape m"),
            ("run.seed", "Seed"),
        ] {
            assert_eq!(Label::of(path, &scenario).on_axis(), label);
        }
    }
}

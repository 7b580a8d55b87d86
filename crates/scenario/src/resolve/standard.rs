//! Settings that the 802.11 preset of a scenario does not allow.

use coopsim_network::{Bytes, DataRate, Description, MegabitsPerSecond};
use coopsim_radio::{Decoding, Preset};

use super::kind::Kind;
use super::phy::keeps_released_defaults;
use crate::error::Problem;

/// The largest MSDU (IEEE 802.11, 9.2.4.7).
const LARGEST_PAYLOAD: Bytes = Bytes(2304);

/// Refuses them, unless the first release could run the scenario; that gets a warning for each.
/// `payload_keys` says where each flow's payload is set.
pub(super) fn check(
    network: &Description,
    kind: Kind,
    payload_keys: &[String],
    warnings: &mut Vec<String>,
) -> Result<(), Problem> {
    let is_lenient = keeps_released_defaults(kind, &network.phy)
        && !matches!(network.reception.decoding, Decoding::Sinr(_));
    for (key, complaint) in departures(network, payload_keys) {
        if !is_lenient {
            return Err(Problem::with(&key, complaint));
        }
        let warning = format!("`{key}` {complaint}");
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    Ok(())
}

/// Each key, with what is wrong with it.
fn departures(network: &Description, payload_keys: &[String]) -> Vec<(String, String)> {
    let (phy, mac) = (&network.phy, &network.mac);
    let preset = match phy.preset {
        Preset::A => "802.11a",
        Preset::B => "802.11b",
        Preset::G => "802.11g",
        _ => return Vec::new(),
    };
    let mut rates: Vec<(String, MegabitsPerSecond)> = vec![
        ("phy.data_rate_mbps".into(), phy.data_rate),
        ("phy.control_rate_mbps".into(), phy.control_rate),
    ];
    rates.extend(phy.ack_rate.map(|rate| ("phy.ack_rate_mbps".into(), rate)));
    for (index, node) in network.nodes.iter().enumerate() {
        if let Some(DataRate::Fixed(rate)) = node.data_rate {
            rates.push((format!("nodes.{index}.data_rate_mbps"), rate));
        }
    }
    let mut departures = Vec::new();
    for (key, MegabitsPerSecond(rate)) in rates {
        if !phy.preset.rates().contains(&rate) {
            let known: Vec<_> = phy.preset.rates().iter().map(f64::to_string).collect();
            let known = known.join(", ");
            departures.push((
                key,
                format!("is {rate}, but the rates of {preset} are {known} Mb/s"),
            ));
        }
    }
    for (flow, key) in network.flows.iter().zip(payload_keys) {
        if flow.payload > LARGEST_PAYLOAD {
            let (Bytes(given), Bytes(most)) = (flow.payload, LARGEST_PAYLOAD);
            let complaint =
                format!("is {given}, but a frame of {preset} carries at most {most} bytes");
            departures.push((key.clone(), complaint));
        }
    }
    let difs = mac.sifs + mac.slot * 2;
    // Each of the three is rounded to a picosecond.
    if mac.difs.as_picos().abs_diff(difs.as_picos()) > 2 {
        let (given, due) = (mac.difs.as_micros(), difs.as_micros());
        let complaint =
            format!("is {given}, but in {preset} DIFS is SIFS and two slots, here {due} µs");
        departures.push(("mac.difs_us".into(), complaint));
    }
    departures
}

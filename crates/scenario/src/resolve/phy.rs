//! Rates and airtime.

use coopsim_network::{DataRate, Duration, MegabitsPerSecond, NodeDescription};
use coopsim_radio::{Phy, Preset};

use super::kind::Kind;
use crate::error::Problem;
use crate::settings::{BitRate, Micros, PhySettings, PresetName, RateChoice};

pub(super) fn data_rate(choice: RateChoice) -> DataRate {
    match choice {
        RateChoice::Fixed(rate) => DataRate::Fixed(MegabitsPerSecond(rate.0)),
        RateChoice::Auto(_) => DataRate::Auto,
    }
}

/// Whether the first release could run such a scenario. It then keeps that release's defaults: one
/// rate for all ACKs, the control rate for a CTS and within EIFS, and a DIFS that follows no other key.
pub(super) fn keeps_released_defaults(kind: Kind, phy: &Phy) -> bool {
    !kind.has_named_nodes && matches!(phy.preset, Preset::Linear | Preset::A)
}

/// An automatic rate for all becomes that of each of the `nodes` that has none of its own.
pub(super) fn resolve(
    settings: &mut PhySettings,
    kind: Kind,
    nodes: &mut [NodeDescription],
) -> Result<Phy, Problem> {
    let usual = if kind.has_named_nodes {
        PresetName::A
    } else {
        PresetName::Paper
    };
    let mut phy = Phy::new(match settings.preset.or(usual) {
        PresetName::Paper => Preset::Linear,
        PresetName::A => Preset::A,
        PresetName::B => Preset::B,
        PresetName::G => Preset::G,
    });
    phy.header = Duration::from_micros(settings.header_us.or(Micros(phy.header.as_micros())).0);
    phy.control_rate.0 = settings.control_rate_mbps.or(BitRate(phy.control_rate.0)).0;
    let usual_rate = RateChoice::Fixed(BitRate(phy.data_rate.0));
    let rate = data_rate(settings.data_rate_mbps.or(usual_rate));
    if let DataRate::Fixed(rate) = rate {
        phy.data_rate = rate;
    } else {
        for node in nodes.iter_mut() {
            node.data_rate.get_or_insert(DataRate::Auto);
        }
    }
    let automatic = nodes
        .iter()
        .position(|node| node.data_rate == Some(DataRate::Auto));
    if let Some(index) = automatic.filter(|_| phy.preset == Preset::Linear) {
        let key = match rate {
            DataRate::Auto => "phy.data_rate_mbps".into(),
            DataRate::Fixed(_) => format!("nodes.{index}.data_rate_mbps"),
        };
        return Err(Problem::with(
            &key,
            "is auto, but the paper's PHY has no rates to choose from",
        )
        .help("set `phy.preset` to 802.11a, 802.11b or 802.11g"));
    }

    let ack = if keeps_released_defaults(kind, &phy) && rate != DataRate::Auto {
        phy.cts_rate = Some(phy.control_rate);
        Some(
            settings
                .ack_rate_mbps
                .or(BitRate(phy.answer_rate(phy.data_rate).0)),
        )
    } else {
        settings.ack_rate_mbps.given()
    };
    phy.ack_rate = ack.map(|rate| MegabitsPerSecond(rate.0));
    Ok(phy)
}

//! Traffic, airtime and medium access.

use coopsim_engine::Duration;
use coopsim_protocol::{Arrivals, Builtin, Family, Flow, Mac, Rules};
use coopsim_radio::{Bytes, Framing, MegabitsPerSecond, NodeId, Phy};

use super::Kind;
use crate::error::Problem;
use crate::key_path::KeyPath;
use crate::settings::{
    ArrivalsName, BitRate, MacSettings, Micros, PhySettings, Preset, Setting, Size,
    TrafficSettings, Window,
};

pub(super) const PAPER_RATE_MBPS: f64 = 54.0;
/// The rates that every 802.11a radio must have (IEEE 802.11, 17.1.1), highest first.
const MANDATORY_RATES_MBPS: [f64; 3] = [24.0, 12.0, 6.0];
/// The default of dot11ShortRetryLimit.
const STANDARD_ATTEMPTS: u32 = 7;

pub(super) fn traffic(
    settings: &mut TrafficSettings,
    kind: Kind,
    nodes: usize,
) -> Result<(Vec<Flow>, Arrivals), Problem> {
    let payload = Bytes(settings.payload_bytes.or(Size(1500)).0);
    let arrivals = match settings.arrivals.or(ArrivalsName::Saturated) {
        ArrivalsName::Saturated => Arrivals::Saturated,
        ArrivalsName::Poisson => Arrivals::Poisson {
            packets_per_s: settings.packets_per_s.given().ok_or_else(|| {
                Problem::with("traffic.arrivals", "is poisson, which needs a rate")
                    .help("add `packets_per_s`")
            })?,
            queue_packets: settings.queue_packets.or(100) as usize,
        },
    };
    if kind.family != Family::Relayed {
        return Ok((station_flows(settings, kind, nodes, payload)?, arrivals));
    }
    let mut flows = vec![Flow {
        from: NodeId::A,
        to: NodeId::B,
        payload,
    }];
    // In the paper A opens every round, so B's packets travel only by piggyback.
    let only_a_sends = matches!(kind.builtin, Some(Builtin::Carq | Builtin::Arq))
        && (kind.rules, arrivals) == (Rules::Ideal, Arrivals::Saturated);
    if !only_a_sends {
        let payload = settings
            .b_payload_bytes
            .given()
            .map_or(payload, |size| Bytes(size.0));
        flows.push(Flow {
            from: NodeId::B,
            to: NodeId::A,
            payload,
        });
    }
    Ok((flows, arrivals))
}

fn station_flows(
    settings: &mut TrafficSettings,
    kind: Kind,
    nodes: usize,
    payload: Bytes,
) -> Result<Vec<Flow>, Problem> {
    let Some(listed) = settings.flows.given() else {
        let to_next = |from| Flow {
            from: NodeId(from),
            to: NodeId((from + 1) % nodes as u32),
            payload,
        };
        return Ok((0..nodes as u32).map(to_next).collect());
    };
    let mut flows: Vec<Flow> = Vec::new();
    for (index, flow) in listed.iter().enumerate() {
        let at = KeyPath::parse("traffic.flows").child(index);
        let from = kind.node_named(&flow.from, nodes, &at.child("from"))?;
        let to = kind.node_named(&flow.to, nodes, &at.child("to"))?;
        if from == to {
            return Err(Problem::at(at, "has a station send to itself"));
        }
        if flows.iter().any(|earlier| earlier.from == from) {
            return Err(Problem::at(
                at,
                "is a second flow from one station, which can have only one",
            ));
        }
        flows.push(Flow { from, to, payload });
    }
    Ok(flows)
}

pub(super) fn phy(settings: &mut PhySettings) -> Phy {
    let is_ofdm = settings.preset.or(Preset::Paper) == Preset::Ofdm;
    let data = settings.data_rate_mbps.or(BitRate(PAPER_RATE_MBPS)).0;
    let control = settings.control_rate_mbps.or(BitRate(6.0)).0;
    let ack = MANDATORY_RATES_MBPS
        .into_iter()
        .find(|&rate| is_ofdm && rate <= data)
        .unwrap_or(control);
    Phy {
        framing: if is_ofdm {
            Framing::Ofdm
        } else {
            Framing::Linear
        },
        header: Duration::from_micros(
            settings
                .header_us
                .or(Micros(if is_ofdm { 20.0 } else { 96.0 }))
                .0,
        ),
        data_rate: MegabitsPerSecond(data),
        control_rate: MegabitsPerSecond(control),
        ack_rate: MegabitsPerSecond(settings.ack_rate_mbps.or(BitRate(ack)).0),
    }
}

/// The defaults of the paper, or of IEEE 802.11, clause 17.
fn preset(framing: Framing) -> Mac {
    let mut mac = Mac::default();
    if framing == Framing::Ofdm {
        [mac.slot, mac.sifs, mac.difs] = [9.0, 16.0, 34.0].map(Duration::from_micros);
        (mac.header, mac.min_window_slots) = (Bytes(28), 16);
    }
    mac
}

pub(super) fn mac(
    settings: &mut MacSettings,
    phy: &Phy,
    kind: Kind,
    nodes: usize,
    warnings: &mut Vec<String>,
) -> Result<Mac, Problem> {
    let time = |setting: &mut Setting<Micros>, default: Duration| {
        Duration::from_micros(setting.or(Micros(default.as_micros())).0)
    };
    let mut mac = preset(phy.framing);
    mac.header = Bytes(settings.header_bytes.or(mac.header.0));
    mac.ack = Bytes(settings.ack_bytes.or(Size(mac.ack.0)).0);
    mac.slot = Duration::from_micros(settings.slot_us.or(mac.slot.as_micros()));
    mac.sifs = time(&mut settings.sifs_us, mac.sifs);
    mac.difs = time(&mut settings.difs_us, mac.difs);
    mac.eifs = mac.difs;
    windows(settings, &mut mac, kind, nodes)?;
    if kind.uses_relays() {
        mac.rfc = Bytes(settings.rfc_bytes.or(Size(mac.rfc.0)).0);
        if kind.builtin != Some(Builtin::Carq) {
            mac.coding = time(&mut settings.coding_us, mac.coding);
        }
    }
    if kind.family != Family::Relayed {
        mac.rts = settings.rts.or(false);
    }
    if kind.rules == Rules::Ideal {
        mac.max_attempts = settings.max_attempts.or(None);
        mac.timeout = Duration::from_micros(settings.timeout_us.or(mac.timeout.as_micros()));
        return Ok(mac);
    }
    mac.max_attempts = settings.max_attempts.or(Some(STANDARD_ATTEMPTS));
    standard_gaps(settings, &mut mac, phy)?;
    if kind.uses_relays() {
        standard_timeout(settings, &mut mac, warnings);
    }
    Ok(mac)
}

fn windows(
    settings: &mut MacSettings,
    mac: &mut Mac,
    kind: Kind,
    nodes: usize,
) -> Result<(), Problem> {
    let least = settings.min_window_slots.or(Window(mac.min_window_slots)).0;
    let most = settings
        .max_window_slots
        .or(Window(mac.max_window_slots.max(least)))
        .0;
    (mac.min_window_slots, mac.max_window_slots) = (least, most);
    let refuse = |complaint: &str| Problem::with("mac.max_window_slots", complaint);
    if most < least {
        return Err(refuse(&format!(
            "is {most}, below the `min_window_slots` of {least}"
        )));
    }
    if most == 1 && kind.uses_relays() && nodes > 3 {
        return Err(
            refuse("is 1, so two relays would collide for ever").help("allow at least 2 slots")
        );
    }
    Ok(())
}

fn standard_gaps(settings: &mut MacSettings, mac: &mut Mac, phy: &Phy) -> Result<(), Problem> {
    if mac.difs <= mac.sifs {
        let complaint = format!(
            "must be longer than the `sifs_us` of {}, or a backoff could cut into an answer",
            mac.sifs.as_micros()
        );
        return Err(
            Problem::with("mac.difs_us", complaint).help("802.11 makes it SIFS and two slots")
        );
    }
    // IEEE 802.11, 10.3.7.
    let eifs = mac.sifs + phy.airtime(mac.ack, phy.control_rate) + mac.difs;
    mac.eifs = Duration::from_micros(settings.eifs_us.or(eifs.as_micros()));
    if mac.eifs < mac.difs {
        return Err(Problem::with(
            "mac.eifs_us",
            format!("must be at least the `difs_us` of {}", mac.difs.as_micros()),
        ));
    }
    Ok(())
}

fn standard_timeout(settings: &mut MacSettings, mac: &mut Mac, warnings: &mut Vec<String>) {
    let least = mac.coding + mac.difs + mac.slot * u64::from(mac.min_window_slots - 1);
    mac.timeout = Duration::from_micros(settings.timeout_us.or((least + mac.slot).as_micros()));
    if mac.timeout < least {
        warnings.push(format!(
            "`mac.timeout_us` of {} cannot work under the standard rules: end nodes give up while a relay \
             is still counting down; the least that can work is {}",
            mac.timeout.as_micros(),
            least.as_micros()
        ));
    }
}

//! ALOHA under Poisson arrivals: exactly for so many stations, and the classic limit for many.

use std::collections::BTreeMap;

use coopsim_network::{DataRate, Description, Metric, NodeId, Route};

use super::analysis::Analysis;
use super::times::on_air;

/// A queue may overflow about this often before the theory declines.
const MOST_OVERFLOW: f64 = 1e-7;

/// One flow. Times are in microseconds.
struct Stream {
    from: NodeId,
    per_us: f64,
    airtime: f64,
    bits: f64,
}

pub(super) fn analyse(
    network: &Description,
    is_slotted: bool,
    analysis: &mut Analysis,
) -> Result<(), String> {
    let streams = streams(network)?;
    let longest = streams
        .iter()
        .map(|stream| stream.airtime)
        .fold(0.0, f64::max);
    // Per source: its packets per microsecond, and the share of time or of slots in which it sends.
    let mut sources = BTreeMap::<NodeId, (f64, f64)>::new();
    for stream in &streams {
        let (per_us, busy) = sources.entry(stream.from).or_default();
        *per_us += stream.per_us;
        *busy += stream.per_us * if is_slotted { longest } else { stream.airtime };
    }
    let overflows = |&(per_us, _): &(f64, f64)| {
        libm::pow(per_us * longest, network.queue_packets as f64) > MOST_OVERFLOW
    };
    if sources.values().any(overflows) {
        return Err("it assumes that no queue overflows".into());
    }

    // Every other source must be silent as a frame starts and, without slots, get no packet during it.
    let offered: f64 = sources.values().map(|&(per_us, _)| per_us).sum();
    let log_all_silent: f64 = sources.values().map(|&(_, busy)| libm::log1p(-busy)).sum();
    let (mut delivered, mut throughput) = (0.0, 0.0);
    for stream in &streams {
        let (own_per_us, own_busy) = sources[&stream.from];
        let mut log_spared = log_all_silent - libm::log1p(-own_busy);
        if !is_slotted {
            log_spared -= (offered - own_per_us) * stream.airtime;
        }
        delivered += stream.per_us * libm::exp(log_spared);
        throughput += stream.per_us * libm::exp(log_spared) * stream.bits;
    }
    for (metric, value) in metrics(throughput, delivered / offered) {
        analysis.predict(metric, value, 0.0);
    }

    if streams.iter().all(|stream| stream.airtime == longest) {
        let load = offered * longest;
        let spared = libm::exp(if is_slotted { -load } else { -2.0 * load });
        let bits_per_us: f64 = streams
            .iter()
            .map(|stream| stream.per_us * stream.bits)
            .sum();
        for (metric, value) in metrics(bits_per_us * spared, spared) {
            analysis.publish(metric, value);
        }
    }
    Ok(())
}

fn metrics(throughput_mbps: f64, spared: f64) -> [(Metric, f64); 3] {
    [
        (Metric::ThroughputMbps, throughput_mbps),
        (Metric::DeliveryRatio, spared),
        (Metric::CollisionProbability, 1.0 - spared),
    ]
}

fn streams(network: &Description) -> Result<Vec<Stream>, String> {
    let mut streams = Vec::new();
    for flow in &network.flows {
        let load = flow.load.as_ref().ok_or(
            "it assumes Poisson arrivals, and a saturated ALOHA source sends without a pause",
        )?;
        if load.arrivals != "poisson" {
            return Err("it assumes Poisson arrivals".into());
        }
        let rate = match network.nodes[flow.from.index()].data_rate {
            None => Some(network.phy.data_rate),
            Some(DataRate::Fixed(rate)) => Some(rate),
            Some(DataRate::Auto) => None,
        };
        let Some(rate) = rate.filter(|_| flow.route == Route::Via(Vec::new())) else {
            return Err("it assumes one hop at a fixed rate".into());
        };
        streams.push(Stream {
            from: flow.from,
            per_us: load.packets_per_s / 1e6,
            airtime: on_air(&network.phy, network.mac.header + flow.payload, rate),
            bits: 8.0 * f64::from(flow.payload.0),
        });
    }
    if !network.reception.is_flawless(&network.topology) {
        return Err("it assumes `stations` with perfect links, where any overlap is a loss".into());
    }
    Ok(streams)
}

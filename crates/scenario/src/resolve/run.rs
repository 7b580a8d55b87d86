//! The length of a run, and the method of its theory.

use std::collections::BTreeSet;

use coopsim_network::{
    self as network, DataRate, Description, Duration, FrameKind, Layout, Length, Metric, Route,
    Rules,
};
use coopsim_radio::Shadowing;

use super::kind::Kind;
use crate::error::Problem;
use crate::point::Precision;
use crate::registry::MethodCheck;
use crate::settings::{Method, RunSettings, TheorySettings};

const ROUNDS: u64 = 1_000_000;
const PRECISION_CAP_ROUNDS: u64 = 100_000_000;
/// The same two for named nodes.
const DURATION_S: f64 = 10.0;
const PRECISION_CAP_S: f64 = 10_000.0;
/// Stations all start in the smallest window, and need this many attempts each to spread out.
const WARMUP_ROUNDS_PER_STATION: f64 = 60.0;
/// Queues start empty. An overloaded one is full after a few rounds per place in it.
const WARMUP_ROUNDS_PER_QUEUED_PACKET: f64 = 10.0;
const MOST_WARMUP_ROUNDS: u64 = 100_000;
const SAMPLED_SOURCES: usize = 32;
/// Beyond this, named nodes warm up for no longer than they are measured.
const LEAST_CAP_OF_WARMUP: u64 = 2000;

pub(super) fn resolve(
    settings: &mut RunSettings,
    network: &Description,
    kind: Kind,
) -> Result<(Layout, Option<Precision>), Problem> {
    let usual_metrics = vec![Metric::ThroughputMbps, Metric::EnergyEfficiencyMbitPerJ];
    let precision = settings
        .precision
        .given()
        .flatten()
        .map(|relative| Precision {
            relative,
            metrics: settings.precision_metrics.or(usual_metrics),
        });
    let length = length(settings, network, kind, precision.is_some())?;
    let usual_warmup = default_warmup(network, kind, length).min(network.longest_warmup());
    let warmup_rounds = settings.warmup_rounds.or(usual_warmup);
    let run = network::RunSettings {
        length,
        warmup_rounds,
        extends_warmup: warmup_rounds > 0
            && settings.extend_warmup.or(warmup_rounds == usual_warmup),
        deployments: match network.shadowing {
            Shadowing::Fixed => settings.deployments.or(1),
            Shadowing::Exchange { .. } | Shadowing::Timed { .. } => 1,
        },
        memoryless: kind.is_memoryless(),
        open_ended: precision.is_some(),
    };
    if run.warmup_rounds > 0 && !network.script.is_empty() {
        let complaint = "would discard the scripted rounds";
        return Err(Problem::with("run.warmup_rounds", complaint));
    }
    Ok((Layout::new(network, run), precision))
}

fn length(
    settings: &mut RunSettings,
    network: &Description,
    kind: Kind,
    is_a_cap: bool,
) -> Result<Length, Problem> {
    let (usual_rounds, usual_seconds) = match network.script.len() {
        _ if is_a_cap => (PRECISION_CAP_ROUNDS, PRECISION_CAP_S),
        0 => (ROUNDS, DURATION_S),
        scripted => (scripted as u64, DURATION_S),
    };
    let is_by_time = match (settings.duration_s.is_given(), settings.rounds.is_given()) {
        (true, true) => {
            let complaint = "and `run.rounds` both give the length of the run";
            return Err(Problem::with("run.duration_s", complaint).help("keep one of the two"));
        }
        (false, false) => kind.has_named_nodes && network.script.is_empty(),
        (by_time, _) => by_time,
    };
    Ok(if is_by_time {
        Length::Time(Duration::from_secs(settings.duration_s.or(usual_seconds)))
    } else {
        Length::Rounds(settings.rounds.or(usual_rounds))
    })
}

/// The least warm-up, from which each replication goes on until its queues have settled.
fn default_warmup(network: &Description, kind: Kind, length: Length) -> u64 {
    if !network.script.is_empty() {
        return 0;
    }
    // Named nodes are often sensors, whose queues stay empty, and which run many deployments.
    let load = if kind.has_named_nodes {
        (2.0 * offered_load(network) / network.concurrency as f64).clamp(0.01, 1.0)
    } else {
        1.0
    };
    let to_fill_a_queue = load * WARMUP_ROUNDS_PER_QUEUED_PACKET * network.queue_packets as f64;
    let mut rounds = 0.0;
    for flow in &network.flows {
        rounds += match flow.load {
            Some(_) => to_fill_a_queue,
            None if kind.is_one_pair() => 0.0,
            None => WARMUP_ROUNDS_PER_STATION,
        };
        rounds += to_fill_a_queue * forwarders(&flow.route);
    }
    let most = match length {
        _ if !kind.has_named_nodes => MOST_WARMUP_ROUNDS,
        Length::Rounds(rounds) => rounds,
        Length::Time(time) => time.whole(network.typical_round()),
    };
    rounds *= network.concurrent_rounds() as f64 / network.concurrency as f64;
    (rounds as u64).min(most.clamp(LEAST_CAP_OF_WARMUP, MOST_WARMUP_ROUNDS))
}

/// About how many exchanges can go on at once: the sources, over those that one of them senses.
pub(super) fn concurrency(network: &Description) -> u64 {
    let sources: BTreeSet<_> = network.flows.iter().map(|flow| flow.from).collect();
    let sample = sources
        .iter()
        .step_by(sources.len().div_ceil(SAMPLED_SOURCES).max(1));
    let (mut sampled, mut sensed) = (0, 0);
    for &one in sample {
        let senses = |&&other: &&_| {
            other == one
                || network.topology.link(other, one).mean >= network.reception.sensed_from()
        };
        (sampled, sensed) = (sampled + 1, sensed + sources.iter().filter(senses).count());
    }
    (sources.len() * sampled / sensed.max(1)).max(1) as u64
}

/// A rough share of the time for which the flows would keep one medium busy, at the slowest rate.
fn offered_load(network: &Description) -> f64 {
    let (phy, mac) = (&network.phy, &network.mac);
    let mut slowest = phy.data_rate;
    for node in &network.nodes {
        match node.data_rate {
            Some(DataRate::Fixed(rate)) if rate < slowest => slowest = rate,
            Some(DataRate::Auto) if phy.control_rate < slowest => slowest = phy.control_rate,
            _ => {}
        }
    }
    let mut share = 0.0;
    for flow in &network.flows {
        let Some(load) = &flow.load else { return 1.0 };
        let data = phy.airtime(mac.frame_size(FrameKind::Data, flow.payload), slowest);
        let hop = data + mac.eifs + mac.slot * mac.min_window_slots.into();
        share += load.packets_per_s * (1.0 + forwarders(&flow.route)) * hop.as_secs();
    }
    share
}

/// How many nodes forward along `route`; of an automatic one, a guess.
fn forwarders(route: &Route) -> f64 {
    match route {
        Route::Via(via) => via.len() as f64,
        _ => 2.0,
    }
}

pub(super) fn method(
    settings: &mut TheorySettings,
    network: &Description,
    check: Option<MethodCheck>,
) -> Result<Method, Problem> {
    let Some(check) = check.filter(|_| network.rules == Rules::Ideal) else {
        return Ok(Method::Exact);
    };
    let method = settings.method.or(Method::Exact);
    if method == Method::Paper {
        check(network).map_err(|refusal| {
            Problem::with("theory.method", format!("cannot be paper here: {refusal}"))
                .help("the default, \"exact\", has no such limit")
        })?;
    }
    Ok(method)
}

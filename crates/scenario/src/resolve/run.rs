//! The length of a run, and the method of its theory.

use coopsim_analytics::{Layout, Length, Method, Metric, paper_method};
use coopsim_engine::Duration;
use coopsim_protocol::{Arrivals, Builtin, Family, NetworkSpec, Rules};
use coopsim_radio::Topology;

use super::Kind;
use crate::error::Problem;
use crate::point::Precision;
use crate::settings::{RunSettings, TheorySettings};

const ROUNDS: u64 = 1_000_000;
const PRECISION_CAP_ROUNDS: u64 = 100_000_000;
/// Stations all start in the smallest window, and need this many attempts each to spread out.
const WARMUP_ROUNDS_PER_STATION: u64 = 60;
/// Queues start empty. An overloaded one is full after a few rounds per place in it.
const WARMUP_ROUNDS_PER_QUEUED_PACKET: u64 = 10;
const MOST_WARMUP_ROUNDS: u64 = 100_000;

pub(super) fn resolve(
    settings: &mut RunSettings,
    spec: &NetworkSpec,
    kind: Kind,
    warnings: &mut Vec<String>,
) -> Result<(Length, Layout, Option<Precision>), Problem> {
    let precision = settings
        .precision
        .given()
        .flatten()
        .map(|relative| Precision {
            relative,
            metrics: settings.precision_metrics.or(vec![
                Metric::ThroughputMbps,
                Metric::EnergyEfficiencyMbitPerJ,
            ]),
        });
    let length = match (settings.duration_s.given(), settings.rounds.given()) {
        (Some(_), Some(_)) => {
            return Err(Problem::with(
                "run.duration_s",
                "and `run.rounds` both give the length of the run",
            )
            .help("keep one of the two"));
        }
        (Some(seconds), None) => Length::Time(Duration::from_secs(seconds)),
        (None, _) => Length::Rounds(settings.rounds.or(match spec.script.len() {
            _ if precision.is_some() => PRECISION_CAP_ROUNDS,
            0 => ROUNDS,
            scripted => scripted as u64,
        })),
    };
    let warmup_rounds = settings.warmup_rounds.or(default_warmup(spec, kind));
    if warmup_rounds > 0 && !spec.script.is_empty() {
        return Err(Problem::with(
            "run.warmup_rounds",
            "would discard the scripted rounds",
        ));
    }
    let layout = Layout::new(
        spec,
        length,
        warmup_rounds,
        kind.builtin.is_some(),
        precision.is_some(),
    );
    if layout.too_short_for_correlation() {
        warnings.push(
            "the run is short for its `channel.time_correlation`, so its intervals are too narrow; make it longer".into(),
        );
    }
    Ok((length, layout, precision))
}

fn default_warmup(spec: &NetworkSpec, kind: Kind) -> u64 {
    let per_source = match spec.arrivals {
        _ if !spec.script.is_empty() => 0,
        Arrivals::Poisson { queue_packets, .. } => {
            WARMUP_ROUNDS_PER_QUEUED_PACKET * queue_packets as u64
        }
        Arrivals::Saturated if kind.family == Family::Relayed => 0,
        Arrivals::Saturated => WARMUP_ROUNDS_PER_STATION,
    };
    (per_source * spec.flows.len() as u64).min(MOST_WARMUP_ROUNDS)
}

pub(super) fn method(
    settings: &mut TheorySettings,
    spec: &NetworkSpec,
    kind: Kind,
) -> Result<Method, Problem> {
    if kind.builtin != Some(Builtin::Nccarq) || kind.rules != Rules::Ideal {
        return Ok(Method::Exact);
    }
    let method = settings.method.or(Method::Exact);
    if let (Method::Paper, Topology::Relayed { a_side, b_side, .. }) = (method, &spec.topology) {
        paper_method::admit(
            a_side.links.len(),
            a_side.correlation.max(b_side.correlation),
        )
        .map_err(|refusal| {
            Problem::with("theory.method", format!("cannot be paper here: {refusal}"))
                .help("the default, \"exact\", has no such limit")
        })?;
    }
    Ok(method)
}

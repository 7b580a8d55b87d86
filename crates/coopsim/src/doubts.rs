//! The warnings about intervals that cannot be trusted, each with what would mend it.

use std::collections::BTreeSet;

use coopsim_analytics::{Cause, Doubt, RunSummary, Summary, is_a_delay};
use coopsim_network::Duration;
use coopsim_radio::Shadowing;
use coopsim_report::words::{counted, grouped, significant};
use coopsim_scenario::Point;

/// How the warning about the length of a run begins.
pub(crate) const TOO_SHORT: &str = "the run is too short";

/// The warnings of `summary`. It notes in `run` how much longer that would have to be.
pub(crate) fn warnings(point: &Point, summary: &Summary<'_>, run: &mut RunSummary) -> Vec<String> {
    let mut doubts = summary.doubts();
    let times = |doubts: &[Doubt]| {
        let each = doubts.iter().filter_map(|doubt| doubt.times_longer);
        each.reduce(f64::max)
    };
    run.needs_times_longer = times(&doubts).map(rounded_up);
    // Like stations are not listed one by one, so only the JSON marks their flows.
    doubts.retain(|doubt| doubt.flow.is_none() || point.has_named_nodes || point.lists_flows);
    let those = |is_meant: fn(&Doubt) -> bool| -> Vec<_> {
        doubts.iter().copied().filter(is_meant).collect()
    };

    let mut warnings = Vec::new();
    if let Some(what) = subject(&those(|doubt| doubt.cause == Cause::Unsettled)) {
        let rounds = grouped(rounded_up(summary.rounds_to_fill_the_queues()) as u64);
        warnings.push(format!(
            "the queues had not settled when the warm-up ended, so do not trust {what}; a `run.warmup_rounds` of about {rounds} would do"
        ));
    }
    if let Some(what) = subject(&those(|doubt| doubt.cause == Cause::Phases)) {
        let remedy = match point.network.shadowing {
            Shadowing::Fixed => "20 or more `run.deployments` average",
            _ => "a sweep of `run.seed`, pooled by `compare.over`, averages",
        };
        warnings.push(format!(
            "periodic flows keep the phases that they draw, so {what} hold for those phases alone; {remedy} over them"
        ));
    }
    let short = those(|doubt| doubt.times_longer.is_some());
    if let Some((what, times)) = subject(&short).zip(times(&short)) {
        let (why, length) = (reason(point, &short), length(point, run, times));
        warnings.push(format!(
            "{TOO_SHORT} to trust the intervals of {what}, for {why}; about {length} would do"
        ));
    }
    warnings
}

/// The estimates that `doubts` concern: those of the whole network, or else those of its flows.
fn subject(doubts: &[Doubt]) -> Option<String> {
    let flows: BTreeSet<_> = doubts.iter().map(|doubt| doubt.flow).collect();
    let is_of_network = flows.first()?.is_none();
    let named = (doubts.iter()).filter(|doubt| doubt.flow.is_none() || !is_of_network);
    let metrics: BTreeSet<_> = named.map(|doubt| doubt.metric).collect();
    let (delays, others): (Vec<_>, Vec<_>) = metrics.into_iter().partition(|&one| is_a_delay(one));
    let mut names: Vec<_> = others.iter().map(|metric| metric.name()).collect();
    match delays[..] {
        [] => {}
        [delay] => names.push(delay.name()),
        _ => names.push("the delays"),
    }
    let list = match names.split_last()? {
        (only, []) => (*only).to_owned(),
        (last, first) if first.len() <= 2 => format!("{} and {last}", first.join(", ")),
        _ => "most metrics".into(),
    };
    Some(match is_of_network {
        true => list,
        false => format!("{list} of {}", counted(flows.len() as u64, "flow")),
    })
}

fn reason(point: &Point, doubts: &[Doubt]) -> &'static str {
    let cause = doubts.iter().map(|doubt| doubt.cause).min();
    match (cause, point.network.shadowing) {
        (Some(Cause::Shadowing), Shadowing::Timed { .. }) => {
            "`channel.coherence_time_ms` lets the links change only slowly"
        }
        (Some(Cause::Shadowing), _) => {
            "`channel.time_correlation` lets the links change only slowly"
        }
        (Some(Cause::Memory), _) => "the state of the network changes only slowly",
        _ if point.layout.deployments > 1 => "a few packets or deployments decide them",
        _ => "a few rare events decide them",
    }
}

/// A run that is so many `times` as long as `run`, in the words of its scenario.
fn length(point: &Point, run: &RunSummary, times: f64) -> String {
    if point.layout.deployments > 1 {
        let deployments = rounded_up(times * run.replications as f64) as u64;
        format!("{} `run.deployments`", grouped(deployments))
    } else if point.layout.progress(1, Duration::ZERO) == 0 {
        let seconds = significant(rounded_up(times * run.duration_s), 1);
        format!("{seconds} s of `run.duration_s`")
    } else {
        let rounds = rounded_up(times * run.rounds as f64) as u64;
        format!("{} `run.rounds`", grouped(rounds))
    }
}

/// The next of 1, 2, 5, 10, 20 and so on, either way from 1.
fn rounded_up(value: f64) -> f64 {
    let unit = libm::exp10(libm::log10(value).floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|step| step * unit >= value);
    step.unwrap_or(10.0) * unit
}

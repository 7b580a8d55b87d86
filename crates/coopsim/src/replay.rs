//! Metrics and invariants from a stored trace alone.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use coopsim_analytics::{Collector, Results, Tally, halt};
use coopsim_report::words::plain;
use coopsim_trace::{Checker, Names, Reader, TracedRound};
use serde::Serialize;
use serde_json::Value;

use crate::campaign::first_difference;
use crate::error::{Error, shown};
use crate::scenario::{Loader, Scenario};
use crate::study::{analyse, point_result};

/// Keys that may differ between a scenario and a trace of its network.
const NOT_OF_THE_NETWORK: [&str; 3] = ["name", "run", "theory"];

/// What was checked in a trace.
#[derive(Serialize)]
pub(crate) struct Checked {
    pub(crate) rounds: u64,
    pub(crate) records: u64,
    pub(crate) invariants: [&'static str; Checker::INVARIANTS.len()],
}

impl Checked {
    pub(crate) fn new() -> Self {
        Self {
            rounds: 0,
            records: 0,
            invariants: Checker::INVARIANTS,
        }
    }

    pub(crate) fn count(&mut self, round: &TracedRound) {
        self.rounds += 1;
        self.records += round.records.len() as u64;
    }
}

/// Checks the trace at `path`, which must be of a point of `scenario`, and measures it.
pub(crate) fn replay(scenario: &Scenario, path: &Path) -> Result<(Results, Checked), Error> {
    let input: Box<dyn BufRead> = match path.to_str() {
        Some("-") => Box::new(io::stdin().lock()),
        _ => Box::new(BufReader::new(
            File::open(path).map_err(|error| Error::unreadable(path, error))?,
        )),
    };
    let (mut reader, header) =
        Reader::open(input).map_err(|error| Error::unreadable(path, error))?;
    if !header.all_nodes {
        return Err(Error::Input(format!(
            "{} was written with --node, so it lacks the records to check",
            shown(path)
        )));
    }
    let name = format!("the scenario in {}", shown(path));
    let traced = Loader::default()
        .protocols(scenario.protocols.clone())
        .text(&name, &header.scenario.to_string())?;
    if let Some(difference) = mismatch(scenario, &traced.checked.resolved_point(0)) {
        return Err(Error::Input(format!(
            "{} is a trace of another scenario: {difference}",
            shown(path)
        )));
    }

    let point = traced.point(0);
    let names = Names::of(&point.network);
    let claims = point.protocol.trace_rules(&point.network);
    let mut checker = Checker::new(&names, claims, header.begins_at());
    let mut checked = Checked::new();
    let (mut round, mut total, mut collector) =
        (TracedRound::default(), Tally::default(), None::<Collector>);
    while let Some(first_line) = reader
        .next_round(&names, &mut round)
        .map_err(|error| Error::unreadable(path, error))?
    {
        halt::checkpoint();
        checker.check(&round).map_err(|violation| {
            let line = first_line + violation.index as u64;
            Error::Failed(format!(
                "{}, line {line}, breaks the invariant \"{}\": {}",
                shown(path),
                violation.invariant,
                plain(&violation.account)
            ))
        })?;
        checked.count(&round);
        if let Some(backlog) = round.backlog.filter(|_| header.all_rounds) {
            let layout =
                (point.layout).of_replication(round.replication, point.layout.warmup_rounds);
            let fresh = Collector::new(&point.network, layout, round.start, backlog);
            if let Some(finished) = collector.replace(fresh) {
                total.merge(&finished.finish());
            }
        }
        if let Some(collector) = &mut collector {
            collector.observe(&round.records, round.end);
        }
    }
    let total = collector.map(|last| {
        total.merge(&last.finish());
        total
    });
    let mut result = point_result(&point, total.as_ref(), analyse(&traced, &point, &[]));
    if total.is_none() {
        result.warnings.push("the trace holds chosen rounds or times, whose averages would mislead; only its invariants were checked".into());
    }
    Ok((
        Results::new(traced.resolved().clone(), vec![result]),
        checked,
    ))
}

/// How the first point of `scenario` differs from `traced`, unless some point is the same.
fn mismatch(scenario: &Scenario, traced: &Value) -> Option<String> {
    let difference = |index| {
        first_difference(
            &scenario.checked.resolved_point(index),
            traced,
            &NOT_OF_THE_NETWORK,
        )
    };
    difference(0).filter(|_| (1..scenario.point_count()).all(|index| difference(index).is_some()))
}

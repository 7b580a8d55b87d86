//! What `validate` can check of a network that has no theory.

use coopsim_analytics::Results;
use coopsim_network::{Detail, Duration, Instant};
use coopsim_report::words::{self, plain};
use coopsim_scenario::Point;
use coopsim_trace::{Checker, Names, TracedRound};

use crate::error::Error;
use crate::replay::Checked;
use crate::replication;
use crate::scenario::Scenario;

/// So many rounds are traced of each point that is audited, or fewer if its run is shorter.
const ROUNDS: u64 = 1000;
/// Of a longer sweep, so many points are taken at even steps.
const MOST_POINTS: usize = 20;

/// Traces the start of the points of `scenario`, whose `results` these are, and checks the invariants.
pub(crate) fn audit(scenario: &Scenario, results: &Results) -> Result<Checked, Error> {
    let mut checked = Checked::new();
    let step = results.points.len().div_ceil(MOST_POINTS);
    for (index, result) in results.points.iter().enumerate().step_by(step) {
        let rounds = result.run.as_ref().map_or(0, |run| run.rounds);
        audit_point(&scenario.point(index), rounds.min(ROUNDS), &mut checked)?;
    }
    Ok(checked)
}

fn audit_point(point: &Point, rounds: u64, checked: &mut Checked) -> Result<(), Error> {
    let names = Names::of(&point.network);
    let claims = point.protocol.trace_rules(&point.network);
    let mut checker = Checker::new(&names, claims, Instant::ZERO);
    let mut network = replication::network(point, 0, Detail::Full);
    let mut traced = TracedRound::default();
    for number in 1..=rounds {
        let round = network.next_round();
        let round = round.map_err(|error| replication::failure(point, error))?;
        traced.fill(&round, Duration::ZERO);
        (traced.number, traced.backlog) = (number, (number == 1).then_some(0));
        checker.check(&traced).map_err(|violation| {
            let place = match point.parameters.is_empty() {
                true => String::new(),
                false => format!(" at {}", words::parameters(&point.parameters)),
            };
            Error::Failed(format!(
                "the simulation{place} breaks the invariant \"{}\": {}",
                violation.invariant,
                plain(&violation.account)
            ))
        })?;
        checked.count(&traced);
        // The rounds of slow sensors could outlast the clock.
        if point.layout.progress(number, round.end.elapsed()) >= point.layout.length_of(0) {
            break;
        }
    }
    Ok(())
}

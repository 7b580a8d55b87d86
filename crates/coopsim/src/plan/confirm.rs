//! Shows on fresh draws whether a choice meets the constraints, with more effort where it is close.

use coopsim_analytics::{Outcome, PointResult, Results, Verdict};
use coopsim_network::{Duration, Length, Metric};

use super::check::{self, Check, Finding};
use super::choice::Choice;
use super::constraints::{BY_SIMULATION, Predicted};
use super::evaluate::Evaluator;
use super::trial::{Allowance, Trial};
use super::{risk, runs, share};
use crate::error::Error;
use crate::scenario::Scenario;
use crate::study::Study;

/// Sets the confirming runs' seed apart from those that the search used.
const FRESH_SEED_OFFSET: u64 = 1_000_003;
/// A further look is at least and at most so many times as long as the last.
const LEAST_GROWTH: f64 = 2.0;
const MOST_GROWTH: f64 = 32.0;
/// It aims this far beyond the length that the last one found just enough.
const MARGIN: f64 = 3.0;
/// The effort that the theory of a close outage gets at most, per unit of `plan.effort`.
const THEORY_EFFORT: f64 = 16.0;

pub(super) fn confirm(
    evaluator: &Evaluator<'_>,
    choice: &Choice,
    allowance: Allowance,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Trial, Error> {
    let seed = evaluator.sites.point.seed.wrapping_add(FRESH_SEED_OFFSET);
    let scenario = (evaluator.sites).scenario(&choice.chosen, &[format!("run.seed={seed}")])?;
    let run = |scenario: &Scenario| {
        Study {
            progress,
            ..Study::new(scenario)
        }
        .results()
    };
    if let Some(least) = evaluator.min_share {
        let mut trial = share::confirm(evaluator, &scenario, choice, least, allowance)?;
        trial.results = (trial.finding != Finding::NotMet)
            .then(|| run(&scenario))
            .transpose()?;
        return Ok(trial);
    }
    let (mut predicted, theory_effort) = predict(evaluator, &scenario, choice, allowance);
    let by_theory = Trial::new(choice, &evaluator.constraints.checks(&predicted, None));
    if by_theory.finding == Finding::NotMet {
        return Ok(by_theory);
    }
    let (mut results, mut spent, mut look) = (run(&scenario)?, 0.0, 1);
    loop {
        let point = &results.points[0];
        // A theory that the simulation contradicts shows nothing.
        if Verdict::of(&results.points, Verdict::DEFAULT_LEVEL).outcome == Outcome::Disagree {
            predicted.clear();
        }
        let widening = risk::widening(risk::part(allowance.risk, look));
        let checks = evaluator
            .constraints
            .checks(&predicted, Some((point, widening)));
        let cost = runs::cost(point);
        spent += cost;
        let [simulated, theory] =
            [true, false].map(|is_simulated| shortfall(&checks, is_simulated, point));
        let finding = check::finding(&checks);
        let wanted = simulated.map(|times| (MARGIN * times).clamp(2.0 * LEAST_GROWTH, MOST_GROWTH));
        let times = wanted.unwrap_or(0.0).min((allowance.rounds - spent) / cost);
        let is_open = finding == Finding::Undecided && times >= LEAST_GROWTH;
        if let Some(length) = is_open.then(|| longer(&results, times)).flatten() {
            let longer = scenario.with(runs::lasting(length))?;
            (results, look) = (Study::new(&longer).results()?, look + 1);
            continue;
        }
        let needs = [
            simulated.map(|times| (spent + MARGIN * times * cost) / allowance.rounds),
            theory.map(|times| MARGIN * times * theory_effort / (THEORY_EFFORT * allowance.effort)),
        ];
        let needs = needs.into_iter().flatten().reduce(f64::max);
        return Ok(Trial {
            needs_effort: needs
                .filter(|_| finding == Finding::Undecided)
                .and_then(|times| allowance.effort_for(times)),
            results: Some(results),
            was_simulated: true,
            ..Trial::new(choice, &checks)
        });
    }
}

/// The theory of `choice`, and the effort that went into its outage.
fn predict(
    evaluator: &Evaluator<'_>,
    scenario: &Scenario,
    choice: &Choice,
    allowance: Allowance,
) -> (Predicted, f64) {
    let mut predicted = runs::predict(scenario, &[Metric::ThroughputMbps, Metric::RelayOutage]);
    let (mut effort, most) = (1.0, THEORY_EFFORT * allowance.effort);
    let rare = evaluator
        .placed
        .as_ref()
        .and_then(|placed| placed.rare_outage(&choice.chosen));
    while let Some(rare) = rare.as_ref().filter(|_| effort < most) {
        let checks = evaluator.constraints.checks(&predicted, None);
        let is_close = |check: &Check| {
            check.metric == Metric::RelayOutage.name() && check.finding == Finding::Undecided
        };
        if check::finding(&checks) == Finding::NotMet || !checks.iter().any(is_close) {
            break;
        }
        effort = most.min(4.0 * effort);
        let found = rare.with_effort(effort);
        if found.error < predicted[&Metric::RelayOutage].error {
            predicted.insert(Metric::RelayOutage, found);
        }
    }
    (predicted, effort)
}

/// How many times the draws the undecided `checks` of a simulation, or of the theory, need.
fn shortfall(checks: &[Check], is_simulated: bool, point: &PointResult) -> Option<f64> {
    let to_settle = point
        .run
        .as_ref()
        .and_then(|run| run.precision_reached.and(None::<f64>));
    let is_open = |check: &&Check| {
        check.finding == Finding::Undecided && (check.method == BY_SIMULATION) == is_simulated
    };
    let times = |check: &Check| {
        let to_settle = to_settle.filter(|_| check.doubtful);
        check.shortfall().max(to_settle.unwrap_or(1.0))
    };
    checks.iter().filter(is_open).map(times).reduce(f64::max)
}

/// So many `times` the length of `results`, in its scenario's unit, if a run can be that long.
fn longer(results: &Results, times: f64) -> Option<Length> {
    let run = results.points[0].run.as_ref()?;
    if results.scenario["run"].get("duration_s").is_none() {
        return Some(Length::Rounds((times * run.rounds as f64) as u64));
    }
    let seconds = (times * run.duration_s * 1e3).ceil() / 1e3;
    (seconds <= runs::LONGEST_S).then(|| Length::Time(Duration::from_secs(seconds)))
}

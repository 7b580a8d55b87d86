//! Tries the search's favourites in turn, until one is confirmed.

use super::check::Finding;
use super::choice::Choice;
use super::confirm::confirm;
use super::evaluate::Evaluator;
use super::goal::Goal;
use super::risk;
use super::search::Search;
use super::trial::{Allowance, Trial};
use crate::error::Error;

/// The simulated rounds that one trial may take at an effort of 1, about twenty CPU seconds.
const ROUNDS_PER_EFFORT: f64 = 8e6;
/// At an effort of 1: the most trials with a simulation, and in all.
const MOST_SIMULATED_TRIALS: usize = 12;
const MOST_TRIALS: usize = 60;
/// After so many simulated trials, only choices whose figures meet the constraints go first.
const BOLD_TRIALS: usize = 4;
/// After so many of one size, larger ones go first.
const TRIALS_PER_SIZE: usize = 2;

/// The trials in their order. Only the last can have confirmed its choice.
pub(super) fn decide(
    evaluator: &Evaluator<'_>,
    goal: Goal<'_>,
    search: &mut Search<'_>,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Trial>, Error> {
    let effort = goal.0.effort.unwrap_or(1.0);
    let allowed = |usual: usize| (usual as f64 * effort.sqrt().max(1.0)) as usize;
    let mut trials = Vec::<Trial>::new();
    loop {
        while search.should_grow(goal.favourite(&likely(search, &trials))) {
            search.grow()?;
        }
        let simulated = trials.iter().filter(|trial| trial.was_simulated).count();
        let is_allowed =
            simulated < allowed(MOST_SIMULATED_TRIALS) && trials.len() < allowed(MOST_TRIALS);
        let next = goal.favourite(&likely(search, &trials)).or_else(|| {
            let left = untried(search, &trials).min_by(|a, b| goal.compare(a, b));
            // Nothing is lost by trying a long shot, unless a likelier choice is still undecided.
            left.filter(|one| one.miss == 0.0 || undecided(&trials) < TRIALS_PER_SIZE)
        });
        let Some(choice) = next.filter(|_| is_allowed) else {
            return Ok(trials);
        };
        let allowance = Allowance {
            risk: risk::part(risk::FALSE_CONFIRMATION, simulated + 1),
            effort,
            rounds: effort * ROUNDS_PER_EFFORT / (1 + undecided(&trials)) as f64,
        };
        let part = risk::part(1.0, simulated + 1);
        let trial = confirm(evaluator, choice, allowance, &|share| {
            progress(part * share)
        })?;
        let is_confirmed = trial.finding == Finding::Met;
        trials.push(trial);
        if is_confirmed {
            return Ok(trials);
        }
    }
}

/// The choices that may meet the constraints, and have had no trial.
pub(super) fn untried<'a>(
    search: &'a Search<'_>,
    trials: &'a [Trial],
) -> impl Iterator<Item = &'a Choice> {
    let hopeful = search.known.values().filter(|one| one.is_hopeful);
    hopeful.filter(|one| trials.iter().all(|trial| trial.chosen != one.chosen))
}

/// Those of them that go first. Many choices may hover around a limit, and must not use up the
/// trials while a safe one waits.
fn likely<'a>(search: &'a Search<'_>, trials: &'a [Trial]) -> Vec<&'a Choice> {
    let simulated = || trials.iter().filter(|trial| trial.was_simulated);
    let is_bold = simulated().count() < BOLD_TRIALS && trials.len() < MOST_TRIALS / 2;
    let is_likely = |one: &&Choice| {
        let of_its_size = simulated().filter(|trial| trial.relays == one.relays);
        (is_bold || one.miss == 0.0) && of_its_size.count() < TRIALS_PER_SIZE
    };
    untried(search, trials).filter(is_likely).collect()
}

fn undecided(trials: &[Trial]) -> usize {
    let is_undecided = |trial: &&Trial| trial.finding == Finding::Undecided;
    trials.iter().filter(is_undecided).count()
}

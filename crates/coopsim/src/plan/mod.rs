//! How many relays to deploy, and where.
//!
//! A search judges many choices roughly. Trials on fresh draws then take its favourites in turn,
//! and only a trial can confirm one.

mod check;
mod choice;
mod confirm;
mod constraints;
mod decide;
mod evaluate;
mod goal;
mod guide;
mod named;
mod risk;
mod runs;
mod search;
mod share;
mod sites;
mod subsets;
mod trial;

use coopsim_analytics::Results;
use coopsim_report::map::CandidateSite;
use coopsim_scenario::PlanSettings;
use serde::Serialize;

use crate::error::Error;
use crate::scenario::Scenario;
pub(crate) use check::{Check, Finding, Limit};
pub(crate) use choice::{Choice, Site};
use evaluate::Evaluator;
use goal::Goal;
use search::Search;
use sites::Sites;
pub(crate) use trial::Trial;

const USUAL_SHARE: f64 = 0.9;
/// A lower delivery ratio gets a note, unless the goal speaks of it.
const POOR_DELIVERY: f64 = 0.9;
/// The part of the work that the search is taken for.
const SEARCH_PROGRESS: f64 = 0.7;
/// The effort for the rare outage of a choice that is only listed, if it has at most so many relays.
const LISTED_EFFORT: f64 = 0.05;
const MOST_RELAYS_LISTED_CLOSELY: usize = 30;

/// What `plan` found, field for field as `--format json` prints it.
#[derive(Serialize)]
pub(crate) struct Plan {
    version: u32,
    coopsim_version: &'static str,
    pub(crate) goal: PlanSettings,
    pub(crate) exhaustive: bool,
    pub(crate) evaluated: usize,
    pub(crate) finding: Finding,
    /// The confirmed choice, or else the first whose trial was undecided.
    pub(crate) recommended: Option<Choice>,
    pub(crate) nearest_miss: Option<Choice>,
    /// Whether a trial has shown that the recommendation meets the constraints; `None` if no choice
    /// was worth a trial.
    confirmed: Option<bool>,
    pub(crate) trials: Vec<Trial>,
    /// How many choices were neither ruled out by the search nor tried, if none was confirmed.
    pub(crate) untried: usize,
    /// The best of each relay count, those that had a trial, and the rest of the Pareto front.
    pub(crate) candidates: Vec<Choice>,
    /// The fresh simulation of the recommendation; its scenario is ready to run.
    pub(crate) confirmation: Option<Results>,
    pub(crate) notes: Vec<String>,
    #[serde(skip)]
    pub(crate) most_relays: usize,
    #[serde(skip)]
    pub(crate) sites: Vec<CandidateSite>,
}

impl Plan {
    pub(crate) fn make(
        scenario: &Scenario,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Error> {
        let sites = Sites::of(scenario)?;
        let (settings, mut notes) = settle(scenario.checked.plan(), &sites);
        let (evaluator, goal) = (Evaluator::new(&sites, &settings), Goal(&settings));
        let searched = |share| progress(SEARCH_PROGRESS * share);
        let mut search = Search::new(&evaluator, goal, &searched);
        let tried = |share| progress((1.0 - SEARCH_PROGRESS) * share);
        let mut trials = decide::decide(&evaluator, goal, &mut search, &tried)?;

        let open = trials
            .iter()
            .enumerate()
            .filter(|(_, trial)| trial.finding != Finding::NotMet);
        let best = open
            .min_by_key(|(_, trial)| trial.finding)
            .map(|(index, _)| index);
        let untried = decide::untried(&search, &trials).count();
        let finding = match best {
            Some(index) => trials[index].finding,
            None if untried > 0 => Finding::Undecided,
            None => Finding::NotMet,
        };
        let (exhaustive, evaluated) = (search.is_exhaustive(), search.known.len());
        let mut candidates = shortlist(search.known.into_values().collect(), goal, &trials);
        let chosen = best
            .map_or_else(
                || &goal.best(candidates.iter()).chosen,
                |index| &trials[index].chosen,
            )
            .clone();
        for one in &mut candidates {
            sharpen(one, one.chosen == chosen, &evaluator, &trials)?;
        }
        let headline = candidates.iter().find(|one| one.chosen == chosen).cloned();
        let delivery = headline.as_ref().and_then(|one| one.delivery_ratio);
        if let Some(poor) =
            delivery.filter(|&ratio| ratio < POOR_DELIVERY && settings.min_delivery.is_none())
        {
            notes.push(format!(
                "the worst flow delivers only {:.0}% of its packets, and no constraint forbids that; see --min-delivery",
                100.0 * poor
            ));
        }
        Ok(Self {
            version: 1,
            coopsim_version: env!("CARGO_PKG_VERSION"),
            exhaustive,
            evaluated,
            finding,
            recommended: headline.clone().filter(|_| best.is_some()),
            nearest_miss: headline.filter(|_| best.is_none()),
            confirmed: (!trials.is_empty()).then_some(finding == Finding::Met),
            confirmation: best.and_then(|index| trials[index].results.take()),
            trials,
            untried: if finding == Finding::Met { 0 } else { untried },
            candidates,
            notes,
            most_relays: sites.most_relays,
            sites: sites.on_map(&chosen),
            goal: settings,
        })
    }

    /// The trial of the recommendation.
    pub(crate) fn trial(&self) -> Option<&Trial> {
        let chosen = &self.recommended.as_ref()?.chosen;
        self.trials.iter().find(|trial| trial.chosen == *chosen)
    }
}

/// The settings with a share just where one applies, and what the user should know of the goal.
fn settle(mut settings: PlanSettings, sites: &Sites) -> (PlanSettings, Vec<String>) {
    let mut notes = Vec::new();
    if sites.adds_routes {
        notes.push("flows without `via` take automatic routes, for this protocol's relays can only forward".into());
    }
    let is_free = constraints::Constraints::of(&settings).is_empty();
    if sites.vary_by_deployment() && !is_free {
        settings.min_share.get_or_insert(USUAL_SHARE);
    } else if settings.min_share.take().is_some() {
        let reason = if is_free {
            "there is no constraint to meet"
        } else {
            "no link has fixed shadowing"
        };
        notes.push(format!("`plan.min_share` has no effect: {reason}"));
    }
    (settings, notes)
}

/// Of choices that are equally good, the one with the fewest relays is on the front.
fn shortlist(mut all: Vec<Choice>, goal: Goal<'_>, trials: &[Trial]) -> Vec<Choice> {
    let rank = |one: &Choice| {
        (
            -one.throughput_mbps,
            -one.energy_efficiency_mbit_per_j,
            one.relays,
        )
    };
    all.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("no figure is NaN"));
    let mut most_efficient = f64::NEG_INFINITY;
    for one in &mut all {
        one.on_pareto_front = one.energy_efficiency_mbit_per_j > most_efficient;
        most_efficient = most_efficient.max(one.energy_efficiency_mbit_per_j);
    }
    all.sort_by_key(|one| one.relays);
    let mut listed = Vec::new();
    for group in all.chunk_by(|a, b| a.relays == b.relays) {
        let best = goal.best(group.iter());
        let had_trial = |one: &Choice| trials.iter().any(|trial| trial.chosen == one.chosen);
        let is_notable =
            |one: &&Choice| one.chosen != best.chosen && (one.on_pareto_front || had_trial(one));
        listed.extend(
            [best]
                .into_iter()
                .chain(group.iter().filter(is_notable))
                .cloned(),
        );
    }
    listed
}

/// Gives `one` what its trial found, and a rare outage that is fit to be shown.
fn sharpen(
    one: &mut Choice,
    is_headline: bool,
    evaluator: &Evaluator<'_>,
    trials: &[Trial],
) -> Result<(), Error> {
    if evaluator.placed.is_some() {
        let closer = evaluator.evaluate_with(
            &one.chosen,
            Some(&|rare| match one.relays {
                _ if is_headline => rare.with_effort(1.0),
                ..=MOST_RELAYS_LISTED_CLOSELY => rare.with_effort(LISTED_EFFORT),
                _ => rare.roughly(),
            }),
        )?;
        (one.relay_outage, one.meets_constraints) = (closer.relay_outage, closer.meets_constraints);
    }
    if let Some(trial) = trials.iter().find(|trial| trial.chosen == one.chosen) {
        one.meets_constraints = trial.finding != Finding::NotMet;
        one.share = one
            .share
            .and(trial.checks.first().and_then(|check| check.value));
    }
    Ok(())
}

//! Which choices to evaluate, size by size: all if that is affordable, else the promising ones.

use std::collections::BTreeMap;

use coopsim_scenario::Objective;

use super::choice::Choice;
use super::evaluate::Evaluator;
use super::goal::Goal;
use super::guide::Guide;
use super::subsets;
use crate::error::Error;
use crate::workers;

/// How many evaluations take several seconds: by counting, of a rare outage, and by simulation.
const QUICK_BUDGET: usize = 70_000;
const RARE_BUDGET: usize = 5000;
const SIMULATION_BUDGET: usize = 300;
/// If not all sizes can be had in full, the first ones may still take this part of the budget.
const BUDGET_OF_SMALL_SIZES: f64 = 0.15;
/// Of named nodes: how many choices a step simulates, and how many steps improve on each size.
const GUIDED_CHOICES: usize = 6;
const GUIDED_STEPS: usize = 3;
/// A costly search ends once so many more relays have brought nothing better.
const PATIENCE: usize = 2;

pub(super) struct Search<'a> {
    evaluator: &'a Evaluator<'a>,
    goal: Goal<'a>,
    guide: Option<Guide<'a>>,
    progress: &'a (dyn Fn(f64) + Sync),
    budget: usize,
    /// Below this size, every choice is evaluated.
    full_sizes: usize,
    /// The best of each size so far.
    leaders: Vec<Vec<usize>>,
    pub(super) known: BTreeMap<Vec<usize>, Choice>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        evaluator: &'a Evaluator<'a>,
        goal: Goal<'a>,
        progress: &'a (dyn Fn(f64) + Sync),
    ) -> Self {
        let sites = evaluator.sites;
        let budget = match (evaluator.is_quick(), evaluator.seeks_rare_outage) {
            (true, false) => QUICK_BUDGET,
            (true, true) => RARE_BUDGET,
            (false, _) => SIMULATION_BUDGET,
        };
        let count =
            |size| (sites.nodes.as_ref()).map_or(0.0, |all| subsets::count_up_to(size, all.len()));
        let fits_all = count(sites.most_relays) <= budget as f64;
        let fits = |&size: &usize| fits_all || count(size) <= BUDGET_OF_SMALL_SIZES * budget as f64;
        let needs_guide = sites.point.has_named_nodes && !fits_all;
        let guided = sites.nodes.as_ref().filter(|_| needs_guide);
        Self {
            evaluator,
            goal,
            guide: guided.map(|nodes| Guide::new(&sites.point.network, nodes)),
            progress,
            budget,
            full_sizes: (0..=sites.most_relays).take_while(fits).count(),
            leaders: Vec::new(),
            known: BTreeMap::new(),
        }
    }

    /// Whether no better choice can lie among those that were left out.
    pub(super) fn is_exhaustive(&self) -> bool {
        self.leaders.len() <= self.full_sizes && !self.evaluator.sites.keep_listed_order()
    }

    /// Whether larger sizes are worth their cost, if `favourite` is the next to be tried.
    pub(super) fn should_grow(&self, favourite: Option<&Choice>) -> bool {
        let (sites, sizes) = (self.evaluator.sites, self.leaders.len());
        let is_complete = self.full_sizes > sites.most_relays;
        let is_costly =
            sites.point.has_named_nodes || self.evaluator.seeks_rare_outage && !is_complete;
        match favourite {
            _ if sizes > sites.most_relays => false,
            _ if sizes == 0 || !is_costly => true,
            Some(_) if self.goal.0.objective == Objective::FewestRelays => false,
            _ if is_complete => true,
            Some(favourite) => sizes <= favourite.relays + PATIENCE,
            None => {
                let best = self.goal.best(self.known.values()).relays;
                let useful = self.guide.as_ref().map_or(0, Guide::useful);
                sizes <= best.max(useful) + PATIENCE
                    || self.known.values().any(|one| one.is_hopeful)
            }
        }
    }

    /// Evaluates choices of the next size.
    pub(super) fn grow(&mut self) -> Result<(), Error> {
        let size = self.leaders.len();
        let leader = match self.evaluator.sites.nodes.as_ref().map(Vec::len) {
            None => self.best_of(vec![(0..size).collect()])?,
            Some(sites) if size < self.full_sizes => self.best_of(subsets::all(size, sites))?,
            Some(sites) => {
                let mut larger = self.promising(subsets::additions(&self.leaders[size - 1], sites));
                larger.extend(self.guide.as_ref().and_then(|guide| guide.proposal(size)));
                let start = self.best_of(larger)?;
                self.improve(start, sites)?
            }
        };
        self.leaders.push(leader);
        Ok(())
    }

    fn promising(&self, mut choices: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
        let Some(guide) = &self.guide else {
            return choices;
        };
        choices.retain(|chosen| !self.known.contains_key(chosen));
        guide.best(choices, GUIDED_CHOICES)
    }

    fn best_of(&mut self, mut choices: Vec<Vec<usize>>) -> Result<Vec<usize>, Error> {
        choices.sort();
        choices.dedup();
        let new: Vec<_> = choices
            .iter()
            .filter(|chosen| !self.known.contains_key(*chosen))
            .collect();
        let (expected, before) = (self.expected(), self.known.len());
        let evaluated = workers::collect(new.len(), |index| {
            let share = if ((before + index) as f64) < expected {
                1.0 / expected
            } else {
                0.0
            };
            (self.evaluator.evaluate(new[index])).inspect(|_| (self.progress)(share))
        })?;
        self.known
            .extend(evaluated.into_iter().map(|one| (one.chosen.clone(), one)));
        let best = self
            .goal
            .best(choices.iter().map(|chosen| &self.known[chosen]));
        Ok(best.chosen.clone())
    }

    /// About how many evaluations there will be.
    fn expected(&self) -> f64 {
        let most = self.evaluator.sites.most_relays;
        match &self.evaluator.sites.nodes {
            None => most as f64 + 1.0,
            Some(_) if self.guide.is_some() => (3 * GUIDED_CHOICES * most.min(8) + 1) as f64,
            Some(sites) => {
                let stepwise = self.budget + most * (sites.len() - most / 2);
                subsets::count_up_to(most, sites.len()).min(stepwise as f64)
            }
        }
    }

    /// Moves one relay at a time to a better site, while that helps and the budget lasts.
    fn improve(&mut self, mut chosen: Vec<usize>, sites: usize) -> Result<Vec<usize>, Error> {
        for step in 0.. {
            let is_affordable = match self.guide {
                Some(_) => step < GUIDED_STEPS,
                None => self.known.len() + chosen.len() * (sites - chosen.len()) <= self.budget,
            };
            if !is_affordable {
                break;
            }
            let mut moves = self.promising(subsets::swaps(&chosen, sites));
            moves.push(chosen.clone());
            match self.best_of(moves)? {
                same if same == chosen => break,
                better => chosen = better,
            }
        }
        Ok(chosen)
    }
}

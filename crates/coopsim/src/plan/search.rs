//! Which deployments to evaluate: all of them if that is affordable, else the promising ones.

use std::collections::BTreeMap;

use super::deployment::Deployment;
use super::evaluate::Evaluator;
use super::goal::Goal;
use crate::error::Error;
use crate::workers;

/// How many evaluations take several seconds: of the quick kind, and by simulation.
const QUICK_BUDGET: usize = 70_000;
const SIMULATION_BUDGET: usize = 300;

struct Search<'a> {
    evaluator: &'a Evaluator<'a>,
    goal: &'a Goal<'a>,
    known: BTreeMap<Vec<usize>, Deployment>,
}

/// All that were evaluated, and whether that is all that there are.
pub(super) fn explore(
    evaluator: &Evaluator<'_>,
    goal: &Goal<'_>,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<(Vec<Deployment>, bool), Error> {
    let (most, budget) = (
        evaluator.most_relays,
        if evaluator.is_quick() {
            QUICK_BUDGET
        } else {
            SIMULATION_BUDGET
        },
    );
    let mut search = Search {
        evaluator,
        goal,
        known: BTreeMap::new(),
    };
    let everything = match evaluator.sites {
        Some(sites) => subsets(sites, most, budget),
        None => Some((0..=most).map(|relays| (0..relays).collect()).collect()),
    };
    let is_exhaustive = everything.is_some() && !evaluator.keeps_listed_order();
    if let Some(everything) = everything {
        let share = 1.0 / everything.len() as f64;
        search.best_of(everything, &|| progress(share))?;
    } else {
        let (sites, mut chosen) = (
            evaluator.sites.unwrap_or(0),
            search.best_of(vec![Vec::new()], &|| {})?,
        );
        for relays in 1..=most {
            chosen = search.best_of(additions(&chosen, sites).collect(), &|| {})?;
            chosen = search.improve(chosen, sites, budget)?;
            progress(relays as f64 / (most * (most + 1) / 2) as f64);
        }
    }
    Ok((search.known.into_values().collect(), is_exhaustive))
}

impl Search<'_> {
    fn best_of(
        &mut self,
        candidates: Vec<Vec<usize>>,
        each_done: &(dyn Fn() + Sync),
    ) -> Result<Vec<usize>, Error> {
        let new: Vec<_> = candidates
            .iter()
            .filter(|chosen| !self.known.contains_key(*chosen))
            .collect();
        let evaluated = workers::collect(new.len(), |index| {
            self.evaluator.evaluate(new[index]).inspect(|_| each_done())
        })?;
        self.known
            .extend(evaluated.into_iter().map(|one| (one.chosen.clone(), one)));
        Ok(self
            .goal
            .best(candidates.iter().map(|chosen| &self.known[chosen]))
            .chosen
            .clone())
    }

    /// Moves one relay at a time to a better site, while that helps and the budget lasts.
    fn improve(
        &mut self,
        mut chosen: Vec<usize>,
        sites: usize,
        budget: usize,
    ) -> Result<Vec<usize>, Error> {
        while self.known.len() + chosen.len() * (sites - chosen.len()) <= budget {
            let without = |gone: usize| [&chosen[..gone], &chosen[gone + 1..]].concat();
            let mut moves: Vec<_> = (0..chosen.len())
                .flat_map(|gone| additions(&without(gone), sites).collect::<Vec<_>>())
                .collect();
            moves.sort();
            moves.dedup();
            match self.best_of(moves, &|| {})? {
                same if same == chosen => break,
                better => chosen = better,
            }
        }
        Ok(chosen)
    }
}

/// `chosen` with each further site in turn, in order.
fn additions(chosen: &[usize], sites: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..sites).filter_map(move |site| {
        let at = chosen.binary_search(&site).err()?;
        Some([&chosen[..at], &[site], &chosen[at..]].concat())
    })
}

/// All subsets of at most `most` sites, unless they are more than `budget`.
fn subsets(sites: usize, most: usize, budget: usize) -> Option<Vec<Vec<usize>>> {
    let mut all = vec![Vec::new()];
    for site in 0..sites {
        let larger: Vec<_> = all
            .iter()
            .filter(|chosen| chosen.len() < most)
            .map(|chosen| [chosen, &[site][..]].concat())
            .collect();
        all.extend(larger);
        if all.len() > budget {
            return None;
        }
    }
    Some(all)
}

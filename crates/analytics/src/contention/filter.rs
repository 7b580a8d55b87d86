//! Assumed-density filtering of the contention, slot by slot.
//!
//! A state is the number of relays that have not yet sent. The others form its *pool*, and are
//! taken as independent with a common distribution of stage and due slot. That is the only
//! approximation: the distribution is updated by Bayes' rule on each slot passing without success.

use super::backoff::Backoff;
use super::binomial;
use super::cascade::Crowd;
use super::means::Means;
use super::schedule::Schedule;

/// Probabilities below this, times that of a collision, are dropped.
const NEGLIGIBLE: f64 = 1e-8;
/// The filter stops at this probability of no success so far, times that of a collision.
const FINISHED: f64 = 1e-6;

/// The group indices of a slot's [`Crowd`].
const FRESH: usize = 0;
const POOL: usize = 1;

struct State {
    mass: f64,
    /// Weighted by `mass`, so that merging states is adding them.
    pool: Schedule,
    /// Relays of each stage that redrew in the current slot, weighted likewise.
    redraws: Vec<f64>,
}

struct Filter<'a> {
    backoff: &'a Backoff,
    contenders: usize,
    depths: Vec<Vec<f64>>,
    /// The depth distribution of a relay that sends for the first time.
    first_cdf: Vec<f64>,
    negligible: f64,
    means: Means,
}

/// The means for two or more contenders. Without `count_unsent`, all of them start in the pool
/// and there is a single state.
pub(super) fn means(contenders: usize, backoff: &Backoff, count_unsent: bool) -> Means {
    // Rare collisions must keep their relative accuracy.
    let rarity = (contenders as f64 / backoff.windows[0] as f64).min(1.0);
    let negligible = NEGLIGIBLE * rarity;
    let depths = backoff.depths(negligible / contenders as f64);
    let first_cdf = cumulative(&depths[0]);
    let mut filter = Filter {
        backoff,
        contenders,
        depths,
        first_cdf,
        negligible,
        means: Means::default(),
    };

    let unsent = if count_unsent { contenders } else { 0 };
    let mut states: Vec<Option<State>> = (0..=unsent).map(|_| None).collect();
    let pool = Schedule::fresh(backoff, (contenders - unsent) as f64);
    states[unsent] = Some(State {
        mass: 1.0,
        pool,
        redraws: Vec::new(),
    });
    for slot in 0.. {
        // The count only falls, so in rising order each state adds to ones that are done.
        for unsent in 0..states.len() {
            if let Some(state) = states[unsent]
                .take()
                .filter(|state| state.mass > negligible)
            {
                filter.pass_slot(slot, state, &mut states[..=unsent]);
            }
        }
        let mut unresolved = 0.0;
        for state in states.iter_mut().flatten() {
            unresolved += state.mass;
            for (stage, &relays) in state.redraws.iter().enumerate().skip(1) {
                state.pool.add_redraws(backoff, slot, stage, relays);
            }
        }
        filter.means.idle_slots += unresolved;
        if unresolved < FINISHED * rarity {
            break;
        }
    }
    filter.means
}

impl Filter<'_> {
    /// Spreads a state, whose count is the last index of `next`, over those after the slot.
    fn pass_slot(&mut self, slot: usize, mut state: State, next: &mut [Option<State>]) {
        let backoff = self.backoff;
        let unsent = next.len() - 1;
        let pooled = self.contenders - unsent;
        let per_relay = if pooled > 0 {
            1.0 / (pooled as f64 * state.mass)
        } else {
            0.0
        };
        let hazards: Vec<f64> = state
            .pool
            .senders()
            .map(|senders| senders * per_relay)
            .collect();
        state.pool.leave(backoff, slot);

        let mut pool_depths = vec![0.0; self.first_cdf.len()];
        for (hazard, depths) in hazards.iter().zip(&self.depths) {
            pool_depths
                .iter_mut()
                .zip(depths)
                .for_each(|(sum, p)| *sum += hazard * p);
        }
        pool_depths[0] = (1.0 - hazards.iter().sum::<f64>()).max(0.0);
        let pool_cdf = cumulative(&pool_depths);

        let first_hazard = 1.0 / backoff.windows[0].saturating_sub(slot).max(1) as f64;
        let mut failure = vec![0.0; pool_cdf.len()];
        for (senders, chance) in
            binomial::likely(unsent, first_hazard, self.negligible / state.mass)
        {
            let mass = state.mass * chance;
            let crowd = Crowd {
                groups: [(senders, &self.first_cdf), (pooled, &pool_cdf)],
            };
            self.means.add_scaled(crowd.collisions(), mass);

            let target = next[unsent - senders].get_or_insert_with(|| State {
                mass: 0.0,
                pool: Schedule::empty(backoff),
                redraws: vec![0.0; hazards.len()],
            });
            let mut redraw = |stage: usize, relays: f64, failure: &[f64]| {
                for (depth, (p, failure)) in
                    self.depths[stage].iter().zip(failure).enumerate().skip(1)
                {
                    target.redraws[backoff.after(stage, depth)] += relays * p * failure;
                }
            };
            let mut no_success = 1.0;
            if senders > 0 {
                crowd.failure_given_depth(FRESH, &mut failure);
                redraw(0, mass * senders as f64, &failure);
                no_success = dot(&self.depths[0], &failure);
            }
            if pooled > 0 {
                crowd.failure_given_depth(POOL, &mut failure);
                for (stage, hazard) in hazards.iter().enumerate() {
                    redraw(stage, mass * pooled as f64 * hazard, &failure);
                }
                target.pool.add_scaled(&state.pool, chance * failure[0]);
                no_success = dot(&pool_depths, &failure);
            }
            target.mass += mass * no_success;
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn cumulative(pmf: &[f64]) -> Vec<f64> {
    let mut sum = 0.0;
    let sums = pmf.iter().map(|p| {
        sum += p;
        sum.min(1.0)
    });
    sums.collect()
}

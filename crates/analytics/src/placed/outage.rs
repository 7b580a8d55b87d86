//! The chance that all relays fail when the direct link does, however small it is.
//!
//! A swarm of draws takes the ways one by one, each given that it fails, and is weighted by the
//! chance of that. When the weights grow uneven, it is resampled and stirred.

use coopsim_engine::{Stream, Streams};
use coopsim_radio::{Decibels, Placement};
use rand::RngExt;
use rayon::prelude::*;

use super::links::{Links, Way, shift};
use super::moves::Move;
use super::step::Step;
use super::{BATCHES, Sampled, tail};

/// The relative error that the usual effort aims at.
const USUAL_ERROR: f64 = 0.012;
/// It stops short of that after so many operations per relay, a twentieth of a CPU second.
const WORK_PER_RELAY: f64 = 8e7;
const ROUGH_SWARMS: usize = 8;
const SMALLEST_SWARM: usize = 64;
/// Larger swarms would leave the cache, so a batch has several instead.
const LARGEST_SWARM: usize = 2048;
const MOST_SINGLE_MOVES: usize = 16;
/// What the draws of a step and of a move cost beside their arithmetic, in operations.
const STEP_WORK: usize = 120;
const MOVE_WORK: usize = 30;

/// The relay outage of some placed relays.
pub struct RareOutage {
    links: Links,
    /// Where the direct link stands among the ways.
    direct: usize,
    direct_outage: f64,
}

impl RareOutage {
    /// Beyond this, even the smallest swarms take too long.
    pub const MOST_RELAYS: usize = 200;

    /// Of the `chosen` relays of `placement`, counted from 0, which decode above `threshold`.
    pub fn new(placement: &Placement, threshold: Decibels, chosen: &[usize]) -> Self {
        let weakness = |way: Way| way.weakness(placement, threshold);
        let relays = chosen.iter().map(|&relay| Way::Relay(relay));
        let mut ways: Vec<_> = [Way::Direct].into_iter().chain(relays).collect();
        // The least likely failure goes first, for the others then mostly follow from it.
        ways.sort_by(|&a, &b| weakness(a).total_cmp(&weakness(b)));
        Self {
            links: Links::of(placement, threshold, &ways),
            direct: ways.iter().take_while(|&&way| way != Way::Direct).count(),
            direct_outage: weakness(Way::Direct),
        }
    }

    /// In about a millisecond for ten relays.
    pub fn roughly(&self) -> Sampled {
        self.sample(ROUGH_SWARMS, SMALLEST_SWARM, Streams::new(0, 0))
            .0
    }

    /// To about 1.2% over the root of `effort`, if the work allows. Each effort has its own draws.
    pub fn with_effort(&self, effort: f64) -> Sampled {
        let streams = |stage| Streams::new(effort.to_bits(), stage);
        let (trial, work) = self.sample(BATCHES, SMALLEST_SWARM, streams(1));
        let relays = (self.links.count() / 2).clamp(10, 60) as f64;
        let affordable = WORK_PER_RELAY * relays / work as f64;
        let excess = trial.error / trial.value / USUAL_ERROR;
        // A trial that found no outage gives NaN, and so gets all that is affordable.
        let times = effort * (excess * excess).min(affordable);
        let draws = SMALLEST_SWARM as f64 * times.max(1.0);
        self.sample(BATCHES, draws as usize, streams(2)).0
    }

    /// The outage from `batches` of so many `draws` each, and the work that it took.
    fn sample(&self, batches: usize, draws: usize, streams: Streams) -> (Sampled, usize) {
        let swarms = draws.div_ceil(LARGEST_SWARM);
        let batch = |index: usize| {
            let (mut random, mut work) = (streams.stream("outage", index as u64), 0);
            let outages = (0..swarms).map(|_| self.swarm(draws / swarms, &mut random, &mut work));
            (outages.sum::<f64>() / swarms as f64, work)
        };
        let (outages, work): (Vec<_>, Vec<_>) = (0..batches).into_par_iter().map(batch).unzip();
        let Sampled { value, error } = Sampled::mean(&outages);
        let outage = Sampled {
            value: value.min(1.0),
            // What underflows is small, but not known to be 0.
            error: error.max(f64::MIN_POSITIVE),
        };
        (outage, work.iter().sum())
    }

    /// An unbiased estimate from one swarm of this `size`.
    fn swarm(&self, size: usize, random: &mut Stream, work: &mut usize) -> f64 {
        crate::halt::checkpoint();
        let (links, width) = (&self.links, self.links.count());
        let (mut values, mut weights) = (vec![0.0; size * width], vec![1.0; size]);
        let mut outage = 1.0;
        if self.direct == 0 {
            // Its chance cancels, even if it is too small for a float.
            for values in values.chunks_exact_mut(width) {
                let direct = tail::below(links.thresholds[0], random);
                shift(values, &links.columns[0], direct);
            }
        } else {
            outage /= self.direct_outage.max(f64::MIN_POSITIVE);
        }
        for way in usize::from(self.direct == 0)..width / 2 {
            let step = Step::new(links, way);
            for (values, weight) in values.chunks_exact_mut(width).zip(&mut weights) {
                if *weight > 0.0 {
                    *weight *= step.fail(values, random);
                }
            }
            *work += size * (STEP_WORK + width);
            let mean = weights.iter().sum::<f64>() / size as f64;
            outage *= mean;
            if outage == 0.0 {
                break;
            }
            weights.iter_mut().for_each(|weight| *weight /= mean);
            let squares: f64 = weights.iter().map(|weight| weight * weight).sum();
            let drawn = 2 * way + 2;
            if squares > 2.0 * size as f64 && drawn < width {
                values = resample(&values, &weights, random);
                weights.fill(1.0);
                let moves = self.moves(drawn, random);
                for values in values.chunks_exact_mut(width) {
                    moves.iter().for_each(|one| one.apply(values, random));
                }
                *work += size * moves.len() * (MOVE_WORK + width + drawn);
            }
        }
        outage
    }

    /// Of single links among those `drawn`, and then of each side as a whole.
    fn moves(&self, drawn: usize, random: &mut Stream) -> Vec<Move> {
        let singles =
            (0..drawn.min(MOST_SINGLE_MOVES)).map(|_| vec![random.random_range(0..drawn)]);
        let sides = (0..2).map(|side| (side..drawn).step_by(2).collect());
        let of = |members| Move::new(&self.links, drawn, members);
        singles.chain(sides).map(of).collect()
    }
}

/// Copies each draw about as often as its weight says. The weights have a mean of 1.
fn resample(values: &[f64], weights: &[f64], random: &mut Stream) -> Vec<f64> {
    let (mut copies, mut due) = (Vec::with_capacity(values.len()), random.random::<f64>());
    let width = values.len() / weights.len();
    for (draw, weight) in values.chunks_exact(width).zip(weights) {
        due += weight;
        while due >= 1.0 {
            copies.extend_from_slice(draw);
            due -= 1.0;
        }
    }
    // Rounding may make one copy too few or too many.
    copies.extend_from_within(..width);
    copies.truncate(values.len());
    copies
}

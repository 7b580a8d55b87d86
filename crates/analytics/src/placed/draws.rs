//! Which relays are active, in many draws of the shadowing in which the direct link fails.

use std::ops::Range;

use coopsim_engine::{Stream, Streams};
use coopsim_radio::{Decibels, Placement};
use rayon::prelude::*;

use super::links::{Links, Way, shift};
use super::{BATCHES, STANDARD_ERRORS, Sampled, tail};

/// A word holds so many draws, and their mirror images.
const PAIRS: usize = 32;
/// What a normal value costs, in operations.
const DRAW_WORK: usize = 12;
/// What should show in so many draws shows in none one time in 3,000.
const UNSEEN_DRAWS: f64 = 8.0;

/// Any choice among the relays is judged by counting bits, and all choices on the same draws.
pub(crate) struct RelayDraws {
    /// Per relay, one bit per draw.
    active: Vec<Vec<u64>>,
    words: usize,
}

impl RelayDraws {
    /// As many draws as a tenth of a CPU second allows, for the theory of one network.
    pub(crate) fn for_theory(placement: &Placement, threshold: Decibels) -> Self {
        Self::new(placement, threshold, 1 << 20, 300_000_000, 0)
    }

    /// Other draws, which may take ten times as long to make but are quicker to count.
    pub(crate) fn for_search(placement: &Placement, threshold: Decibels) -> Self {
        Self::new(placement, threshold, 1 << 18, 3_000_000_000, 1)
    }

    fn new(
        placement: &Placement,
        threshold: Decibels,
        most: usize,
        work: usize,
        seed: u64,
    ) -> Self {
        let relays = placement.positions.len() - 2;
        let ways = [Way::Direct].into_iter().chain((0..relays).map(Way::Relay));
        let links = Links::of(placement, threshold, &ways.collect::<Vec<_>>());
        let work_per_word = PAIRS * links.count() * (links.count() / 2 + DRAW_WORK);
        let words_per_batch = ((work / work_per_word).min(most / 64) / BATCHES).max(1);
        let batch = |index: usize| {
            let mut random = Streams::new(seed, 0).stream("active", index as u64);
            let words = (0..words_per_batch).map(|_| word(&links, &mut random));
            words.collect::<Vec<_>>()
        };
        let words: Vec<_> = (0..BATCHES).into_par_iter().flat_map_iter(batch).collect();
        let of_relay = |relay| words.iter().map(|word| word[relay]).collect();
        Self {
            active: (0..relays).map(of_relay).collect(),
            words: words.len(),
        }
    }

    /// The largest share that something may have although no draw shows it.
    pub(crate) fn unseen(&self) -> f64 {
        UNSEEN_DRAWS / (64 * self.words) as f64
    }

    /// A share of the draws, with the error that independent ones would give it.
    pub(crate) fn share(&self, value: f64) -> Sampled {
        let variance = value * (1.0 - value) / (64 * self.words) as f64;
        let error = STANDARD_ERRORS * variance.sqrt() + self.unseen();
        Sampled { value, error }
    }

    /// The shares of the draws in which 0, 1, … of the `chosen` relays are active.
    pub(crate) fn pmf(&self, chosen: &[usize]) -> Vec<f64> {
        self.pmf_of_words(chosen, 0..self.words)
    }

    /// The same for each independent batch of draws.
    pub(crate) fn batch_pmfs(&self, chosen: &[usize]) -> Vec<Vec<f64>> {
        let words = self.words / BATCHES;
        let of_batch = |batch| self.pmf_of_words(chosen, batch * words..(batch + 1) * words);
        (0..BATCHES).map(of_batch).collect()
    }

    /// Counts 64 draws at a time, with one word for each binary digit of their counts.
    fn pmf_of_words(&self, chosen: &[usize], words: Range<usize>) -> Vec<f64> {
        let digits = (usize::BITS - chosen.len().leading_zeros()) as usize;
        let mut sums = vec![vec![0_u64; words.len()]; digits];
        let mut bits = vec![0; words.len()];
        for &relay in chosen {
            bits.copy_from_slice(&self.active[relay][words.clone()]);
            for sum in &mut sums {
                for (digit, carry) in sum.iter_mut().zip(&mut bits) {
                    (*digit, *carry) = (*digit ^ *carry, *digit & *carry);
                }
            }
        }
        let share = |count: usize| {
            bits.fill(u64::MAX);
            for (place, sum) in sums.iter().enumerate() {
                let flip = if count >> place & 1 == 1 { 0 } else { u64::MAX };
                (bits.iter_mut().zip(sum)).for_each(|(agrees, digit)| *agrees &= digit ^ flip);
            }
            let times: u32 = bits.iter().map(|agrees| agrees.count_ones()).sum();
            f64::from(times) / (64 * words.len()) as f64
        };
        (0..=chosen.len()).map(share).collect()
    }
}

/// One word for each relay. A draw and its mirror image share the failed direct link.
fn word(links: &Links, random: &mut Stream) -> Vec<u64> {
    let direct: [f64; PAIRS] = std::array::from_fn(|_| tail::below(links.thresholds[0], random));
    let mut fresh: Vec<[f64; PAIRS]> = Vec::with_capacity(links.count());
    let mut decodes = |link: usize| {
        fresh.push(std::array::from_fn(|_| tail::free(random)));
        let mut rest = [0.0; PAIRS];
        for (column, values) in links.columns[2..].iter().zip(&fresh) {
            shift(&mut rest, values, column[link]);
        }
        let mut bits = 0;
        for (direct, rest) in direct.iter().zip(rest) {
            let margin = links.columns[0][link] * direct - links.thresholds[link];
            bits = bits << 2 | u64::from(margin > rest) << 1 | u64::from(margin > -rest);
        }
        bits
    };
    let first_links = (2..links.count()).step_by(2);
    first_links
        .map(|link| decodes(link) & decodes(link + 1))
        .collect()
}

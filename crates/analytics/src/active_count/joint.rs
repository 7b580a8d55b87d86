//! The joint mass of (A-side state, B-side state, count so far), carried along the relays.

use rayon::prelude::*;

use super::chain::{Chain, Step};

/// The lowest and highest counts are dropped while their mass is below this.
const NEGLIGIBLE_COUNT: f64 = 1e-24;
/// Smaller masses become 0, to keep products clear of slow subnormal numbers.
const SMALLEST_MASS: f64 = 1e-200;
/// Numbers per parallel task. It is fixed, so that results do not depend on the threads.
pub(super) const TASK_SIZE: usize = 1 << 14;

/// Which counts of active relays are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counts {
    ZeroOnly,
    All,
}

/// One column-major layer of A-side rows and B-side columns for each count in a run.
struct Layers {
    mass: Vec<f64>,
    spare: Vec<f64>,
    rows: usize,
    columns: usize,
    lowest_count: usize,
}

/// The probabilities of the wanted counts, from 0 up.
pub(super) fn distribution(a: &Chain, b: &Chain, counts: Counts) -> Vec<f64> {
    // Count 0 is carried apart, so that pruning never touches it.
    let mut zero = Layers::new();
    let mut all = (counts == Counts::All).then(Layers::new);
    for (a, b) in a.steps().zip(b.steps()) {
        crate::halt::checkpoint();
        zero.advance(&a, &b);
        zero.count_relay(&a, &b);
        if let Some(all) = &mut all {
            all.advance(&a, &b);
            all.mass.resize(all.mass.len() + all.layer_size(), 0.0);
            all.count_relay(&a, &b);
            all.prune();
        } else if zero.mass.iter().all(|&mass| mass == 0.0) {
            break;
        }
    }
    let mut pmf = vec![0.0; a.links() + 1];
    for layers in all.iter().chain([&zero]) {
        for (probability, total) in pmf[layers.lowest_count..].iter_mut().zip(layers.totals()) {
            *probability = total;
        }
    }
    pmf.truncate(if all.is_some() { pmf.len() } else { 1 });
    pmf
}

impl Layers {
    fn new() -> Self {
        Self {
            mass: vec![1.0],
            spare: Vec::new(),
            rows: 1,
            columns: 1,
            lowest_count: 0,
        }
    }

    fn layer_size(&self) -> usize {
        self.rows * self.columns
    }

    fn totals(&self) -> impl DoubleEndedIterator<Item = f64> {
        self.mass
            .chunks(self.layer_size())
            .map(|layer| layer.iter().sum())
    }

    /// Moves both sides' states on to the next relay: F ← K_a F K_bᵀ in every layer.
    fn advance(&mut self, a: &Step, b: &Step) {
        if a.transition.is_none() && b.transition.is_none() {
            return;
        }
        let (old_size, new_size) = (self.layer_size(), a.states * b.states);
        let (layers, per_task) = (self.mass.len() / old_size, TASK_SIZE.div_ceil(new_size));
        self.spare.resize(layers * new_size, 0.0);
        self.mass
            .par_chunks(per_task * old_size)
            .zip(self.spare.par_chunks_mut(per_task * new_size))
            .for_each_init(Vec::new, |halfway, (mut old, new)| {
                // Both products in one task, while its layers are in the cache.
                if let Some(transition) = &a.transition {
                    let columns = old.len() / self.rows;
                    halfway.resize(a.states * columns, 0.0);
                    transition.move_rows(old, columns, halfway);
                    old = halfway;
                }
                let Some(transition) = &b.transition else {
                    return new.copy_from_slice(old);
                };
                for (old, new) in old
                    .chunks(a.states * self.columns)
                    .zip(new.chunks_mut(new_size))
                {
                    transition.move_columns(old, a.states, new);
                }
            });
        std::mem::swap(&mut self.mass, &mut self.spare);
        (self.rows, self.columns) = (a.states, b.states);
    }

    /// Moves the mass where both links decode up one count; what leaves the top layer is lost.
    fn count_relay(&mut self, a: &Step, b: &Step) {
        let active = a.decodes * b.decodes;
        let inactive = a.fails + a.decodes * b.fails;
        let size = self.layer_size();
        for start in (0..self.mass.len()).step_by(size).rev() {
            let (lower, layer) = self.mass.split_at_mut(start);
            for column in b.first_decoded..self.columns {
                let decoded = column * self.rows + a.first_decoded..(column + 1) * self.rows;
                if start == 0 {
                    layer[decoded].iter_mut().for_each(|mass| *mass *= inactive);
                } else {
                    let below = &lower[start - size..][decoded.clone()];
                    for (mass, below) in layer[decoded].iter_mut().zip(below) {
                        *mass = inactive * *mass + active * below;
                    }
                }
            }
            for mass in &mut layer[..size] {
                *mass = if *mass < SMALLEST_MASS { 0.0 } else { *mass };
            }
        }
    }

    fn prune(&mut self) {
        let is_negligible = |total: &f64| *total < NEGLIGIBLE_COUNT;
        let low = self.totals().take_while(is_negligible).count();
        let high = self.totals().rev().take_while(is_negligible).count();
        self.mass
            .truncate(self.mass.len() - high * self.layer_size());
        self.mass.drain(..low * self.layer_size());
        self.lowest_count += low;
    }
}

//! Gibbs moves, which part the copies of a draw and keep the failed ways failed.

use coopsim_engine::Stream;

use super::links::{Links, shift};
use super::tail;

/// Draws the sum of some links afresh, while all others follow by their regression on it.
///
/// No correlation is negative, so every link grows with that sum, and the ways stay failed up to
/// one bound on it.
pub(super) struct Move {
    members: Vec<usize>,
    /// The deviation of the sum.
    deviation: f64,
    /// How each link grows per such deviation.
    direction: Vec<f64>,
    /// For the links drawn so far: the threshold, and the inverse of that growth.
    limits: Vec<(f64, f64)>,
}

impl Move {
    /// The move of `members`, which are among the first so many `drawn` links.
    pub(super) fn new(links: &Links, drawn: usize, members: Vec<usize>) -> Self {
        let mut direction = vec![0.0; links.count()];
        for &member in &members {
            shift(&mut direction, &links.correlations[member], 1.0);
        }
        let variance: f64 = members.iter().map(|&member| direction[member]).sum();
        let deviation = variance.sqrt();
        direction.iter_mut().for_each(|step| *step /= deviation);
        let limit = |link: usize| (links.thresholds[link], 1.0 / direction[link]);
        Self {
            limits: (0..drawn).map(limit).collect(),
            members,
            deviation,
            direction,
        }
    }

    pub(super) fn apply(&self, values: &mut [f64], random: &mut Stream) {
        let mut room = f64::INFINITY;
        for (limits, values) in self.limits.chunks_exact(2).zip(values.chunks_exact(2)) {
            let of_link = |side: usize| (limits[side].0 - values[side]) * limits[side].1;
            room = room.min(of_link(0).max(of_link(1)));
        }
        let sum: f64 = self.members.iter().map(|&member| values[member]).sum();
        let old = sum / self.deviation;
        // Rounding may have put a link just past its threshold.
        let new = tail::below(old + room.max(0.0), random);
        shift(values, &self.direction, new - old);
    }
}

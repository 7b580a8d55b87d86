//! What happens within one slot, where a collider that redraws 0 sends again at once.
//!
//! A relay's *depth* is how many times it would send in the slot if each attempt collided. Depths
//! are independent, attempt d has as senders the relays of depth d or more, and so the slot
//! holds a success exactly when one relay is deeper than all others.

use super::means::Means;

/// Entry d is the probability of depth at most d. The last entry is 1 but for a negligible rest.
pub(super) type DepthCdf<'a> = &'a [f64];

/// Two groups of alike relays: how many there are of each, and their depths.
#[derive(Clone, Copy)]
pub(super) struct Crowd<'a> {
    pub groups: [(usize, DepthCdf<'a>); 2],
}

impl Crowd<'_> {
    /// The probabilities that no relay is deeper than `depth`, and that just one is. In the
    /// second, a relay counts only if it is no deeper than `limit`, when that is given.
    fn none_and_one_above(&self, depth: usize, limit: Option<usize>) -> (f64, f64) {
        let [a, b] = self.groups.map(|(count, cdf)| {
            if count == 0 {
                return (1.0, 0.0);
            }
            let others_below = cdf[depth].powi(count as i32 - 1);
            let above = limit.map_or(1.0, |limit| cdf[limit]) - cdf[depth];
            (
                others_below * cdf[depth],
                others_below * count as f64 * above,
            )
        });
        (a.0 * b.0, a.1 * b.0 + a.0 * b.1)
    }

    /// The mean collisions and collided frames of the slot.
    pub fn collisions(&self) -> Means {
        let mut means = Means::default();
        for depth in 0..self.groups[0].1.len() - 1 {
            let (none, one) = self.none_and_one_above(depth, None);
            let senders: f64 = self
                .groups
                .iter()
                .map(|(n, cdf)| *n as f64 * (1.0 - cdf[depth]))
                .sum();
            means.collisions += (1.0 - none - one).max(0.0);
            means.collided_frames += (senders - one).max(0.0);
        }
        means
    }

    /// Sets `failure[d]` to the probability that the slot holds no success, given that one
    /// relay of the group, which is not empty, has depth d.
    pub fn failure_given_depth(mut self, group: usize, failure: &mut [f64]) {
        self.groups[group].0 -= 1;
        let mut another_wins = 0.0;
        for depth in (1..failure.len()).rev() {
            let (it_wins, another_wins_here) = self.none_and_one_above(depth - 1, Some(depth));
            failure[depth] = (1.0 - it_wins - another_wins).max(0.0);
            another_wins += another_wins_here;
        }
        failure[0] = (1.0 - another_wins).max(0.0);
    }
}

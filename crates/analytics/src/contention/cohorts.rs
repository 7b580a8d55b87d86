//! The exact Markov chain of a few contenders, from one collision to the next.
//!
//! Relays that redrew together at the same stage form a cohort: given the history, each is
//! independently and uniformly due in the slots that remain of its window.

use std::collections::BTreeMap;

use super::backoff::Backoff;
use super::means::Means;

/// The chain has room for this many contenders.
pub(super) const MOST_CONTENDERS: usize = 5;
/// Histories less likely than this are followed no further.
const NEGLIGIBLE: f64 = 1e-8;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Relay {
    window: u32,
    /// The slots in which it may still be due, from the current one or, if it waits, the next.
    slots_left: u32,
    /// It sat out a collision in the current slot, so it is not due before the next.
    waits: bool,
}

/// The contenders in sorted order, so that cohorts merge, and then unused places.
type State = [Relay; MOST_CONTENDERS];

pub(super) fn means(contenders: usize, backoff: &Backoff) -> Means {
    let window = backoff.windows[0] as u32;
    let max_window = backoff.windows[backoff.windows.len() - 1] as u32;
    let mut start = State::default();
    start[..contenders].fill(Relay {
        window,
        slots_left: window,
        waits: false,
    });

    let mut means = Means::default();
    // An ordered map fixes the order of the sums.
    let mut states = BTreeMap::from([(start, 1.0)]);
    while !states.is_empty() {
        for (mut state, mut mass) in std::mem::take(&mut states) {
            while mass > NEGLIGIBLE {
                let relays = &state[..contenders];
                let (outcomes, sets) = sender_sets(relays, mass);
                for (senders, &mass) in outcomes[..sets].iter().enumerate() {
                    if senders.count_ones() > 1 {
                        means.collisions += mass;
                        means.collided_frames += mass * f64::from(senders.count_ones());
                        if mass > NEGLIGIBLE {
                            *states
                                .entry(collide(relays, senders, max_window))
                                .or_default() += mass;
                        }
                    }
                }
                mass = outcomes[0];
                means.idle_slots += mass;
                for relay in &mut state[..contenders] {
                    relay.slots_left -= u32::from(!relay.waits);
                    relay.waits = false;
                }
            }
        }
    }
    means
}

/// Shares `mass` among the sets of relays that may send now, indexed by bit mask, and counts them.
fn sender_sets(relays: &[Relay], mass: f64) -> ([f64; 1 << MOST_CONTENDERS], usize) {
    let mut outcomes = [0.0; 1 << MOST_CONTENDERS];
    outcomes[0] = mass;
    for (index, relay) in relays.iter().enumerate() {
        let hazard = if relay.waits {
            0.0
        } else {
            1.0 / f64::from(relay.slots_left)
        };
        for others in 0..1 << index {
            outcomes[others | 1 << index] = outcomes[others] * hazard;
            outcomes[others] *= 1.0 - hazard;
        }
    }
    (outcomes, 1 << relays.len())
}

fn collide(relays: &[Relay], senders: usize, max_window: u32) -> State {
    let mut state = State::default();
    for (index, relay) in relays.iter().enumerate() {
        state[index] = if senders & 1 << index != 0 {
            let window = (2 * relay.window).min(max_window);
            Relay {
                window,
                slots_left: window,
                waits: false,
            }
        } else {
            Relay {
                slots_left: relay.slots_left - u32::from(!relay.waits),
                waits: true,
                ..*relay
            }
        };
    }
    state[..relays.len()].sort_unstable();
    state
}

//! Which method serves a number of contenders, and how far it can be trusted.

use super::backoff::Backoff;
use super::means::Means;
use super::{cohorts, filter};

/// Above this many contenders, counting those that have not sent costs much and gains little.
const MOST_COUNTED: usize = 40;
/// With more slots per contender than this, collisions are a small correction.
const SPARSE_SLOTS: usize = 32;

/// The means for one number of contenders.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub means: Means,
    /// A bound on the relative error of each mean.
    pub relative_error: f64,
}

pub(super) fn estimate(contenders: usize, min_window: u32, max_window: u32) -> Estimate {
    if contenders == 1 {
        let means = Means {
            idle_slots: f64::from(min_window - 1) / 2.0,
            ..Means::default()
        };
        return Estimate {
            means,
            relative_error: 0.0,
        };
    }
    if min_window as usize > SPARSE_SLOTS * contenders {
        return sparse(contenders, min_window, max_window);
    }
    let backoff = Backoff::new(min_window, max_window);
    // The filter misses that a few relays in a narrow window keep colliding with one another,
    // and just there the exact chain is small.
    let exact_error = match (contenders, min_window, max_window) {
        (2, ..) => Some(1e-4),
        (3, ..=8, _) => Some(2e-4),
        (4, ..=8, _) | (cohorts::MOST_CONTENDERS, _, ..=6) => Some(1e-3),
        _ => None,
    };
    if let Some(relative_error) = exact_error {
        return Estimate {
            means: cohorts::means(contenders, &backoff),
            relative_error,
        };
    }
    // Each bound is about one and a half times the worst error measured in its range.
    let relative_error = match (contenders, min_window) {
        (..=5, ..=8) => 6e-3,
        (..=10, ..=8) => 2.5e-3,
        (_, ..=31) => 2e-3,
        _ => 1e-3,
    };
    Estimate {
        means: filter::means(contenders, &backoff, contenders <= MOST_COUNTED),
        relative_error,
    }
}

/// As the window W grows, idle slots/W, collisions·W and collided frames·W tend to 1/(k + 1), k/2
/// and k. Interpolating in 1/W between these and a narrower window saves stepping through W slots.
fn sparse(contenders: usize, min_window: u32, max_window: u32) -> Estimate {
    let narrower = (SPARSE_SLOTS * contenders) as u32;
    let (k, window) = (contenders as f64, f64::from(min_window));
    let ratio = f64::from(narrower) / window;
    let near = estimate(
        contenders,
        narrower,
        (f64::from(max_window) * ratio).round() as u32,
    );
    let blend = |near: f64, limit: f64| ratio * near + (1.0 - ratio) * limit;
    let means = Means {
        idle_slots: blend(near.means.idle_slots / ratio, window / (k + 1.0)),
        collisions: blend(near.means.collisions * ratio, k / (2.0 * window)),
        collided_frames: blend(near.means.collided_frames * ratio, k / window),
    };
    Estimate {
        means,
        relative_error: near.relative_error * ratio + 5e-4,
    }
}

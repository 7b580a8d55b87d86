//! The ends of a parameter's interval: where the best that the others can do falls too low.

use super::likelihood::{Expansion, Likelihood};
use super::model::Point;
use super::search::{Bounds, REACH, climb, covariance, curvature, top};

/// An end is found to about this share of its distance from the peak.
const ACCURACY: f64 = 0.05;
const MOST_TRIALS: usize = 16;
const MOST_STEPS: usize = 20;

/// Where the profile of coordinate `k` lies `fall` below the `peak`, towards `bound`; or the bound,
/// if it never does. Also the highest point met on the way.
pub(super) fn end(
    likelihood: &Likelihood<'_>,
    bounds: &Bounds,
    peak: &Expansion,
    (k, bound): (usize, f64),
    fall: f64,
) -> (Point, Expansion) {
    let (centre, side) = (peak.point[k], (bound - peak.point[k]).signum());
    let room = (bound - centre).abs();
    // Depth is 0 at the peak and 1 at the end, and grows in proportion where the peak is quadratic.
    let (mut inner, mut inner_depth, mut inner_offset) = (*peak, 0.0, 0.0);
    let mut outer: Option<(f64, f64)> = None;
    let mut highest = *peak;
    let mut offset = (2.0 * fall * covariance(peak)[(k, k)]).sqrt().min(REACH[k]);
    for _ in 0..MOST_TRIALS {
        if inner_offset >= room {
            break;
        }
        offset = offset.min(room);
        let held = bounds.holding(k, centre + side * offset);
        let trial = climb(
            likelihood,
            top(&inner, &held, 1.0).0,
            &held,
            (0.02 * fall, MOST_STEPS),
        );
        let depth = (below(peak, &trial) / fall).sqrt();
        if trial.value > highest.value {
            highest = trial;
        }
        if (depth - 1.0).abs() < ACCURACY {
            offset /= depth;
            break;
        } else if depth < 1.0 {
            (inner, inner_depth, inner_offset) = (trial, depth, offset);
        } else {
            outer = Some((offset, depth));
        }
        offset = match outer {
            None => offset * (1.0 / depth).clamp(1.2, 3.0),
            Some((outer_offset, outer_depth)) => {
                let share = (1.0 - inner_depth) / (outer_depth - inner_depth);
                inner_offset + share.clamp(0.15, 0.85) * (outer_offset - inner_offset)
            }
        };
    }
    let mut end = peak.point;
    end[k] = if offset < room {
        centre + side * offset
    } else {
        bound
    };
    (end, highest)
}

/// How far `trial` lies below the `peak`.
///
/// The fitted mean takes up some of the shadowing, so the likelihood favours too small a σ and too
/// short a correlation. The restricted likelihood does not, and the kinder of the two counts.
fn below(peak: &Expansion, trial: &Expansion) -> f64 {
    let on_the_mean = |at: &Expansion| {
        let curvature = curvature(at);
        curvature[(0, 0)] * curvature[(1, 1)] - curvature[(0, 1)] * curvature[(0, 1)]
    };
    let restriction = 0.5 * libm::log(on_the_mean(peak) / on_the_mean(trial));
    (peak.value - trial.value - restriction.max(0.0)).max(0.0)
}

//! Climbs the likelihood by Fisher's scoring, within bounds and a region of trust.

use nalgebra::Matrix5;

use super::likelihood::{Expansion, Likelihood};
use super::model::Point;

/// The longest step along each coordinate.
pub(super) const REACH: Point = Point::new(40.0, 2.0, 1.0, 1.5, 1.5);
/// Keeps still what the data say nothing about.
const RIDGE: f64 = 1e-4;

/// A box of points.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) low: Point,
    pub(super) high: Point,
}

impl Bounds {
    /// With coordinate `k` held at `value`.
    pub(super) fn holding(mut self, k: usize, value: f64) -> Self {
        (self.low[k], self.high[k]) = (value, value);
        self
    }

    pub(super) fn clamp(&self, point: Point) -> Point {
        point.sup(&self.low).inf(&self.high)
    }
}

pub(super) fn curvature(at: &Expansion) -> Matrix5<f64> {
    at.information + Matrix5::from_diagonal(&REACH.map(|reach| RIDGE / (reach * reach)))
}

/// The covariance of the estimates, if the likelihood is as quadratic as it seems `at` its peak.
pub(super) fn covariance(at: &Expansion) -> Matrix5<f64> {
    let vague = || Matrix5::from_diagonal(&REACH.map(|reach| reach * reach / RIDGE));
    (curvature(at).cholesky()).map_or_else(vague, |root| root.inverse())
}

/// The top of the expansion `at` a point, within `bounds` and `trust` times the reach, and how much
/// higher it lies. It tries each coordinate free and on either bound.
pub(super) fn top(at: &Expansion, bounds: &Bounds, trust: f64) -> (Point, f64) {
    let [low, high] = [-trust, trust].map(|side| bounds.clamp(at.point + REACH * side) - at.point);
    let curvature = curvature(at);
    let gain = |step: &Point| step.dot(&(at.score - curvature * step * 0.5));
    let stay = bounds.clamp(at.point) - at.point;
    let mut best = (stay, gain(&stay));
    for choice in 0..3_u32.pow(5) {
        let side = |k: usize| choice / 3_u32.pow(k as u32) % 3;
        if (0..5).any(|k| low[k] == high[k] && side(k) != 1) {
            continue;
        }
        let held = Point::from_fn(|k, _| [0.0, low[k], high[k]][side(k) as usize]);
        let (mut system, mut pull) = (curvature, at.score - curvature * held);
        for k in (0..5).filter(|&k| side(k) > 0) {
            system.fill_row(k, 0.0);
            system.fill_column(k, 0.0);
            (system[(k, k)], pull[k]) = (1.0, held[k]);
        }
        let Some(free) = system.cholesky().map(|root| root.solve(&pull)) else {
            continue;
        };
        let step = free.sup(&low).inf(&high);
        if gain(&step) > best.1 {
            best = (step, gain(&step));
        }
        if step == free && (0..5).all(|k| side(k) == 0 || low[k] == high[k]) {
            break;
        }
    }
    (bounds.clamp(at.point + best.0), best.1)
}

/// Climbs from `start` until less than `tolerance` is left to gain, or for `most_steps`.
pub(super) fn climb(
    likelihood: &Likelihood<'_>,
    start: Point,
    bounds: &Bounds,
    (tolerance, most_steps): (f64, usize),
) -> Expansion {
    let (mut here, mut trust) = (likelihood.at(bounds.clamp(start)), 1.0);
    for _ in 0..most_steps {
        let (point, promised) = top(&here, bounds, trust);
        if promised < tolerance {
            break;
        }
        let there = likelihood.at(point);
        let gained = there.value - here.value;
        trust = if gained > 0.25 * promised {
            f64::min(1.0, 2.0 * trust)
        } else {
            0.4 * (point - here.point).component_div(&REACH).amax()
        };
        if gained > 0.0 {
            here = there;
        }
    }
    here
}

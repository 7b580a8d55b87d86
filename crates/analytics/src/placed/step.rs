//! Draws one way's two links, given the earlier ways' links and given that it fails.

use coopsim_engine::Stream;
use rand::RngExt;

use super::links::{Links, shift};
use super::tail;
use crate::active_count::normal;

/// The plane of the way's two fresh normal values, as seen from one of its links.
struct View {
    deviation: f64,
    /// The direction in which this link grows, and the one in which only the other does.
    along: [f64; 2],
    across: [f64; 2],
    /// How fast the other link grows in those directions.
    other_along: f64,
    other_across: f64,
}

impl View {
    fn new(own: [f64; 2], other: [f64; 2]) -> Self {
        let deviation = libm::hypot(own[0], own[1]);
        let along = if deviation > 0.0 {
            own.map(|part| part / deviation)
        } else {
            [1.0, 0.0]
        };
        let to_the_left = along[0] * other[1] - along[1] * other[0];
        Self {
            deviation,
            along,
            across: [-along[1], along[0]].map(|part| part * to_the_left.signum()),
            other_along: along[0] * other[0] + along[1] * other[1],
            other_across: to_the_left.abs(),
        }
    }
}

pub(super) struct Step<'a> {
    links: &'a Links,
    first: usize,
    views: [View; 2],
}

impl<'a> Step<'a> {
    pub(super) fn new(links: &'a Links, way: usize) -> Self {
        let first = 2 * way;
        let [a, b] =
            [first, first + 1].map(|link| [first, first + 1].map(|part| links.columns[part][link]));
        Self {
            links,
            first,
            views: [View::new(a, b), View::new(b, a)],
        }
    }

    /// Draws the links into `values`, and returns a weight whose mean is the chance that the way
    /// fails. The links still to come stand in `values` with their means given the drawn ones.
    pub(super) fn fail(&self, values: &mut [f64], random: &mut Stream) -> f64 {
        let margins = [self.first, self.first + 1].map(|at| self.links.thresholds[at] - values[at]);
        let bounds = [0, 1].map(|side| in_deviations(margins[side], self.views[side].deviation));
        let strong = usize::from(bounds[1] < bounds[0]);
        let weak = 1 - strong;
        // Either the stronger link fails, or the weaker one alone.
        let strong_fails = normal::cdf(bounds[strong]);
        let chance = strong_fails + normal::cdf(bounds[weak]) * (1.0 - strong_fails);
        if chance == 0.0 {
            return 0.0;
        }
        if random.random::<f64>() * chance < strong_fails {
            let drawn = [tail::below(bounds[strong], random), tail::free(random)];
            self.apply(&self.views[strong], drawn, values);
            return chance;
        }
        let (view, along) = (&self.views[weak], tail::below(bounds[weak], random));
        let least = in_deviations(
            margins[strong] - view.other_along * along,
            view.other_across,
        );
        let strong_holds = normal::cdf(-least);
        if strong_holds == 0.0 {
            return 0.0;
        }
        self.apply(view, [along, -tail::below(-least, random)], values);
        chance * strong_holds / (1.0 - strong_fails)
    }

    fn apply(&self, view: &View, [along, across]: [f64; 2], values: &mut [f64]) {
        for part in 0..2 {
            let column = &self.links.columns[self.first + part][self.first..];
            let far = along * view.along[part] + across * view.across[part];
            shift(&mut values[self.first..], column, far);
        }
    }
}

fn in_deviations(margin: f64, deviation: f64) -> f64 {
    if deviation > 0.0 {
        margin / deviation
    } else {
        f64::INFINITY.copysign(margin)
    }
}

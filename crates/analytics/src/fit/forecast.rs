//! A link's loss as its neighbours foretell it, under several models at once.

use std::array::from_fn;

use super::model::{JITTER, Model, log_length};
use super::site::Site;
use super::tail::Tail;

/// A model and one step along each of its parameters. Side by side they vectorise.
pub(super) const LANES: usize = 6;
pub(super) type Lanes = [f64; LANES];

/// A normal distribution in each lane, in dB.
pub(super) struct Forecast {
    pub(super) mean: Lanes,
    pub(super) deviation: Lanes,
}

pub(super) struct Forecaster<'a> {
    site: &'a Site,
    models: [Model; LANES],
    /// k of each pair of nodes.
    kernel: Vec<Lanes>,
}

/// Room for one forecast's elimination.
#[derive(Default)]
pub(super) struct Workspace {
    /// The links taken in so far, each with the factor that scales its part of the field.
    taken: Vec<([usize; 2], Lanes)>,
    /// Their weighted rows of the triangular factor, end to end.
    factor: Vec<Lanes>,
    /// By how much each moves the mean of a link, per unit of covariance.
    shifts: Vec<Lanes>,
    /// By how much each lowers a covariance, per unit of the product of covariances with it.
    weights: Vec<Lanes>,
    row: Vec<Lanes>,
}

impl<'a> Forecaster<'a> {
    pub(super) fn new(site: &'a Site, distances: &[f64], models: [Model; LANES]) -> Self {
        let kernel = |&metres: &f64| from_fn(|lane| models[lane].kernel(metres));
        Self {
            site,
            models,
            kernel: distances.iter().map(kernel).collect(),
        }
    }

    /// The loss of `link`, given the `losses` of its `neighbours`.
    ///
    /// This is Cholesky's elimination, and exact for heard neighbours. A censored one replaces the
    /// distribution by the normal one with the right mean and covariance, so those come last.
    pub(super) fn forecast(
        &self,
        link: usize,
        neighbours: &[u32],
        losses: &[Option<f64>],
        room: &mut Workspace,
    ) -> Forecast {
        room.taken.clear();
        room.factor.clear();
        room.shifts.clear();
        room.weights.clear();
        let neighbours = neighbours.iter().map(|&link| link as usize);
        let heard = neighbours.clone().filter(|&link| losses[link].is_some());
        let censored = neighbours.filter(|&link| losses[link].is_none());
        let limit = self.site.greatest_loss.unwrap_or_default().0;
        for neighbour in heard.chain(censored) {
            let Forecast { mean, deviation } = self.eliminate(neighbour, room);
            let (mut shift, mut weight) = ([0.0; LANES], [0.0; LANES]);
            for lane in 0..LANES {
                let inverse = 1.0 / deviation[lane];
                let standard = (losses[neighbour].unwrap_or(limit) - mean[lane]) * inverse;
                let (moved, lost) = match losses[neighbour] {
                    Some(_) => (standard, 1.0),
                    None => {
                        let tail = Tail::above(standard);
                        (tail.mean, tail.variance_lost())
                    }
                };
                (shift[lane], weight[lane]) = (moved * inverse, lost * inverse * inverse);
            }
            room.shifts.push(shift);
            room.weights.push(weight);
        }
        self.eliminate(link, room)
    }

    /// Adds the row of `link`, and gives its distribution given the links before it.
    fn eliminate(&self, link: usize, room: &mut Workspace) -> Forecast {
        let (link, models) = (&self.site.links[link], &self.models);
        let nodes = self.site.positions.len();
        let [from_a, from_b] = link.ends.map(|node| &self.kernel[node * nodes..][..nodes]);
        let own = from_a[link.ends[1]];
        let scale: Lanes = from_fn(|lane| models[lane].field_scale(own[lane]));
        room.row.clear();
        let mut rest = &room.factor[..];
        for &([c, d], other) in &room.taken {
            let (ac, bd, ad, bc) = (from_a[c], from_b[d], from_a[d], from_b[c]);
            let earlier;
            (earlier, rest) = rest.split_at(room.row.len());
            let explained = dot(&room.row, earlier);
            room.row.push(from_fn(|lane| {
                let field = ac[lane] * bd[lane] + ad[lane] * bc[lane];
                scale[lane] * other[lane] * field - explained[lane]
            }));
        }
        let start = room.factor.len();
        let weighted = room.row.iter().zip(&room.weights);
        (room.factor).extend(weighted.map(|(x, weight)| from_fn(|lane| x[lane] * weight[lane])));
        room.taken.push((link.ends, scale));

        let explained = dot(&room.row, &room.factor[start..]);
        let moved = dot(&room.row, &room.shifts);
        let length = log_length(self.site.length(link));
        Forecast {
            mean: from_fn(|lane| {
                let model = &models[lane];
                model.reference_loss_db + model.path_loss_exponent * length + moved[lane]
            }),
            deviation: from_fn(|lane| {
                let variance = models[lane].sigma_db * models[lane].sigma_db;
                ((variance - explained[lane]).max(0.0) + JITTER * variance).sqrt()
            }),
        }
    }
}

#[inline]
fn dot(a: &[Lanes], b: &[Lanes]) -> Lanes {
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums
}

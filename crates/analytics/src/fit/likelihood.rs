//! The joint likelihood of all links, as the product of each link's given the earlier ones.
//!
//! Vecchia's approximation keeps only the nearest of the earlier links, which makes the cost linear
//! in the number of links.

use std::array::from_fn;

use nalgebra::Matrix5;
use rayon::prelude::*;

use super::exact;
use super::forecast::{Forecast, Forecaster, LANES, Workspace};
use super::model::{Model, Point, SHARE};
use super::neighbours::earlier_links;
use super::site::Site;
use super::tail::Tail;

/// The step of a numerical derivative.
const STEP: f64 = 1e-6;
/// Links are summed in pieces of a fixed size, so that threads change no digit.
const PIECE: usize = 128;

/// The log-likelihood around one point, to second order.
#[derive(Clone, Copy)]
pub(super) struct Expansion {
    pub(super) point: Point,
    /// Less a constant.
    pub(super) value: f64,
    pub(super) score: Point,
    pub(super) information: Matrix5<f64>,
}

pub(super) struct Likelihood<'a> {
    pub(super) site: &'a Site,
    pub(super) distances: Vec<f64>,
    /// `None` for all the earlier links, which must then all be heard.
    neighbours: Option<Vec<Vec<u32>>>,
    losses: Vec<Option<f64>>,
}

impl<'a> Likelihood<'a> {
    /// Each link is conditioned on so many `neighbours`, or on all the earlier links.
    pub(super) fn new(site: &'a Site, neighbours: Option<usize>) -> Self {
        let distances = site.distances();
        Self {
            site,
            neighbours: neighbours.map(|most| earlier_links(site, &distances, most)),
            distances,
            losses: site.links.iter().map(|link| Some(link.loss?.0)).collect(),
        }
    }

    pub(super) fn at(&self, point: Point) -> Expansion {
        self.of(&self.losses, point)
    }

    /// As if these `losses` had been measured.
    pub(super) fn of(&self, losses: &[Option<f64>], point: Point) -> Expansion {
        // No step may take the share past 1.
        let mut steps = Point::repeat(STEP);
        steps[SHARE] = -STEP;
        let models = from_fn(|lane| {
            let mut moved = point;
            if lane > 0 {
                moved[lane - 1] += steps[lane - 1];
            }
            Model::at(&moved)
        });
        let zero = Expansion {
            point,
            value: 0.0,
            score: Point::zeros(),
            information: Matrix5::zeros(),
        };
        let pieces = self.fold(losses, models, zero, |sum, loss, forecast| {
            let Forecast { mean, deviation } = forecast;
            let slope = |of: &[f64; LANES]| {
                Point::from_fn(|k, _| (of[k + 1] - of[0]) / (steps[k] * deviation[0]))
            };
            let (shift, spread) = (slope(mean), slope(deviation));
            let (value, [by_shift, by_spread]) = self.term(loss, mean[0], deviation[0]);
            sum.value += value;
            sum.score += shift * by_shift + spread * by_spread;
            let [first, both, second] =
                Tail::above(self.limit(mean[0], deviation[0])).information();
            let rows = [
                shift * first + spread * both,
                shift * both + spread * second,
            ];
            sum.information +=
                Matrix5::from_fn(|i, j| rows[0][i] * shift[j] + rows[1][i] * spread[j]);
        });
        pieces.into_iter().fold(zero, |sum, piece| Expansion {
            point,
            value: sum.value + piece.value,
            score: sum.score + piece.score,
            information: sum.information + piece.information,
        })
    }

    /// The values alone, at several points for the price of one expansion.
    pub(super) fn values(&self, points: [Point; LANES]) -> [f64; LANES] {
        let models = points.map(|point| Model::at(&point));
        let pieces = self.fold(
            &self.losses,
            models,
            [0.0; LANES],
            |sums, loss, forecast| {
                for (lane, sum) in sums.iter_mut().enumerate() {
                    *sum += (self.term(loss, forecast.mean[lane], forecast.deviation[lane])).0;
                }
            },
        );
        from_fn(|lane| pieces.iter().map(|piece| piece[lane]).sum())
    }

    fn fold<T: Copy + Send + Sync>(
        &self,
        losses: &[Option<f64>],
        models: [Model; LANES],
        zero: T,
        add: impl Fn(&mut T, Option<f64>, &Forecast) + Sync,
    ) -> Vec<T> {
        crate::halt::checkpoint();
        let Some(neighbours) = &self.neighbours else {
            let heard = Vec::from_iter(losses.iter().flatten().copied());
            let of = |model| exact::forecasts(self.site, &self.distances, &heard, model);
            let (lanes, mut sum): (Vec<_>, _) = (models.par_iter().map(of).collect(), zero);
            for (link, &loss) in losses.iter().enumerate() {
                let [mean, deviation] = [0, 1].map(|part| from_fn(|lane| lanes[lane][link][part]));
                add(&mut sum, loss, &Forecast { mean, deviation });
            }
            return vec![sum];
        };
        let forecaster = Forecaster::new(self.site, &self.distances, models);
        let pieces = neighbours.par_chunks(PIECE).enumerate();
        let sum = |(piece, neighbours): (usize, &[Vec<u32>])| {
            crate::halt::checkpoint();
            let (mut sum, mut room) = (zero, Workspace::default());
            for (link, neighbours) in (piece * PIECE..).zip(neighbours) {
                let forecast = forecaster.forecast(link, neighbours, losses, &mut room);
                add(&mut sum, losses[link], &forecast);
            }
            sum
        };
        pieces.map(sum).collect()
    }

    /// The greatest loss that is heard, in deviations above the mean.
    fn limit(&self, mean: f64, deviation: f64) -> f64 {
        let greatest = self.site.greatest_loss;
        (greatest.map_or(f64::INFINITY, |loss| loss.0) - mean) / deviation
    }

    /// One link's log-likelihood, and its slopes as the mean and the deviation grow by a deviation.
    fn term(&self, loss: Option<f64>, mean: f64, deviation: f64) -> (f64, [f64; 2]) {
        match loss {
            Some(loss) => {
                let z = (loss - mean) / deviation;
                (-0.5 * z * z - libm::log(deviation), [z, z * z - 1.0])
            }
            None => {
                let limit = self.limit(mean, deviation);
                let tail = Tail::above(limit);
                (tail.log_chance(), [tail.mean, limit * tail.mean])
            }
        }
    }
}

//! How much the likelihood's approximations add to the error, measured on made-up copies of the site.

use std::f64::consts::FRAC_1_SQRT_2;

use coopsim_engine::{Stream, Streams};
use coopsim_radio::{StandardNormal, cholesky, dot};
use rand::RngExt;

use super::likelihood::{Expansion, Likelihood};
use super::model::{JITTER, Model, Point};
use super::search::covariance;

/// For each coordinate, the mean squared error of its estimate over the variance that the
/// likelihood claims, but at least 1. One step of scoring from the truth stands for a copy's fit.
pub(super) fn inflation(likelihood: &Likelihood<'_>, peak: &Expansion, copies: u64) -> Point {
    let (site, model) = (likelihood.site, Model::at(&peak.point));
    let nodes = site.positions.len();
    let kernel = Vec::from_iter(likelihood.distances.iter().map(|&d| model.kernel(d)));
    let root = cholesky(nodes, |a, b| kernel[a * nodes + b]);
    let independent_db = model.sigma_db * (model.independent_share + JITTER).sqrt();
    let mut sum = Point::zeros();
    for copy in 0..copies {
        let mut stream = Streams::new(0, copy).stream("copy of the site", 0);
        // G = L Z Lᵀ, of which `half` is L Z.
        let noise = Vec::from_iter((0..nodes * nodes).map(|_| normal(&mut stream)));
        let times_noise = |row: &Vec<f64>| noise.chunks(nodes).map(|z| dot(row, z)).collect();
        let half: Vec<Vec<f64>> = root.iter().map(times_noise).collect();
        let losses = site.links.iter().map(|link| {
            let [a, b] = link.ends;
            let field = dot(&half[a], &root[b]) + dot(&half[b], &root[a]);
            let shadowing = field * FRAC_1_SQRT_2 * model.field_scale(kernel[a * nodes + b])
                + independent_db * normal(&mut stream);
            let loss = model.mean_loss_db(site.length(link)) + shadowing;
            (site.greatest_loss.is_none_or(|most| loss <= most.0)).then_some(loss)
        });
        let at_truth = likelihood.of(&Vec::from_iter(losses), peak.point);
        let covariance = covariance(&at_truth);
        let error = covariance * at_truth.score;
        sum += error.zip_map(&covariance.diagonal(), |error, claimed| {
            error * error / claimed
        });
    }
    sum.map(|sum| (sum / copies as f64).max(1.0))
}

fn normal(stream: &mut Stream) -> f64 {
    stream.sample(StandardNormal)
}

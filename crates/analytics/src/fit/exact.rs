//! Each link's loss as all the links before it foretell it, which costs the cube of their number.

use coopsim_radio::{cholesky, dot};

use super::model::{JITTER, Model};
use super::site::Site;

/// The mean and the deviation of each link given the `losses` of the earlier ones, in dB.
pub(super) fn forecasts(
    site: &Site,
    distances: &[f64],
    losses: &[f64],
    model: &Model,
) -> Vec<[f64; 2]> {
    let nodes = site.positions.len();
    let kernel = Vec::from_iter(distances.iter().map(|&metres| model.kernel(metres)));
    let k = |a: usize, b: usize| kernel[a * nodes + b];
    let links = site.links.iter();
    let scales = Vec::from_iter(links.map(|link| model.field_scale(k(link.ends[0], link.ends[1]))));
    let root = cholesky(site.links.len(), |first, second| {
        let ([a, b], [c, d]) = (site.links[first].ends, site.links[second].ends);
        if first == second {
            (1.0 + JITTER) * model.sigma_db * model.sigma_db
        } else {
            scales[first] * scales[second] * (k(a, c) * k(b, d) + k(a, d) * k(b, c))
        }
    });
    let mut surprises = Vec::new();
    let forecast = |((link, row), loss): ((_, Vec<f64>), &f64)| {
        let mean = model.mean_loss_db(site.length(link)) + dot(&row, &surprises);
        let deviation = row[surprises.len()];
        surprises.push((loss - mean) / deviation);
        [mean, deviation]
    };
    site.links
        .iter()
        .zip(root)
        .zip(losses)
        .map(forecast)
        .collect()
}

//! How alike the shadowing of two links from one node is, by the distance between their other ends.

use coopsim_radio::dot;

use super::model::Model;
use super::site::Site;
use super::tail::Tail;

const BINS: usize = 16;
/// A bin with less evidence than so many pairs of heard links is left out.
const LEAST_PAIRS: f64 = 5.0;

/// The pairs of links whose other ends are about equally far apart.
#[derive(Clone, Copy, Debug, Default)]
pub struct Correlation {
    /// The mean distance between those ends.
    pub separation_m: f64,
    /// The mean product of the two links' departures from the mean loss, over σ².
    pub measured: f64,
    /// What the model expects of the same pairs.
    pub fitted: f64,
}

/// The correlation against separation, up to half the size of a large site.
///
/// A censored link enters with its expected departure. That shrinks a product, to first order, by
/// the information in each of its links, so pairs are counted with that weight.
pub fn correlogram(site: &Site, model: &Model) -> Vec<Correlation> {
    let (nodes, distances) = (site.positions.len(), site.distances());
    let [mut departures, mut weights, mut scaled, mut crossed] =
        [(); 4].map(|()| vec![vec![0.0; nodes]; nodes]);
    for link in &site.links {
        let (length, [a, b]) = (site.length(link), link.ends);
        let standard = |loss_db: f64| (loss_db - model.mean_loss_db(length)) / model.sigma_db;
        let tail = Tail::above(
            site.greatest_loss
                .map_or(f64::INFINITY, |most| standard(most.0)),
        );
        let (weight, kernel) = (tail.information()[0], model.kernel(length));
        for (a, b) in [(a, b), (b, a)] {
            departures[a][b] = link.loss.map_or(tail.mean, |loss| standard(loss.0));
            weights[a][b] = weight;
            scaled[a][b] = weight / (1.0 + kernel * kernel).sqrt();
            crossed[a][b] = scaled[a][b] * kernel;
        }
    }
    let size = distances.iter().copied().fold(1e-3, f64::max);
    let reach = (6.0 * model.correlation_distance_m).clamp(0.5 * size, size);
    let mut bins = [(0.0, Correlation::default()); BINS];
    for (a, b) in (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let apart = distances[a * nodes + b];
        // Bins are narrow where the correlation falls fast.
        let place = (apart / reach).sqrt() * (BINS as f64 - 1e-9);
        let Some((pairs, sums)) = bins.get_mut(place as usize) else {
            continue;
        };
        let shared = |table: &[Vec<f64>]| dot(&table[a], &table[b]);
        let weight = shared(&weights);
        *pairs += weight;
        sums.separation_m += weight * apart;
        sums.measured += shared(&departures);
        sums.fitted += model.kernel(apart) * shared(&scaled) + shared(&crossed);
    }
    let filled = bins.into_iter().filter(|bin| bin.0 >= LEAST_PAIRS);
    let mean = |(pairs, sums): (f64, Correlation)| Correlation {
        separation_m: sums.separation_m / pairs,
        measured: sums.measured / pairs,
        fitted: (1.0 - model.independent_share) * sums.fitted / pairs,
    };
    filled.map(mean).collect()
}

/// The mean loss in dB of a link of so many `metres` that is known to lose more than `least_db`.
pub fn censored_loss_db(model: &Model, metres: f64, least_db: f64) -> f64 {
    let mean = model.mean_loss_db(metres);
    mean + model.sigma_db * Tail::above((least_db - mean) / model.sigma_db).mean
}

//! The most likely channel of a site, with an interval for each parameter.

use std::array::from_fn;

use super::calibration::inflation;
use super::likelihood::{Expansion, Likelihood};
use super::model::{Model, SHARE, SIGMA, log_length};
use super::profile;
use super::search::{Bounds, climb};
use super::site::Site;

/// Half the 95% points of χ² with one and two degrees of freedom.
const FALL: [f64; 2] = [1.920_729, 2.995_732];
/// What may be left to gain at the peak, in log-likelihood, and the most steps towards it.
const TOLERANCE: (f64, usize) = (1e-3, 50);
/// The same under the exact likelihood, of which each step is costly.
const EXACT_TOLERANCE: (f64, usize) = (0.02, 3);
const MOST_EXACT_LINKS: usize = 2_100;
/// Where the exponent stays if all links have one length.
const USUAL_EXPONENT: f64 = 3.0;
/// Searches for intervals that may end by finding a higher peak.
const MOST_RESTARTS: usize = 3;

/// The result of [`estimate`].
#[derive(Clone, Copy, Debug)]
pub struct Estimated {
    /// The most likely channel.
    pub model: Model,
    /// The lower and the upper end of each parameter's 95% interval.
    pub ends: [Model; 2],
    /// The least and the greatest values that were considered.
    pub bounds: [Model; 2],
    /// Whether the links are shown to be correlated at all.
    pub is_correlated: bool,
}

/// How many neighbours each link is conditioned on, and how many copies of the site are drawn.
fn effort(links: usize) -> (usize, u64) {
    match links {
        ..=500 => (25, 24),
        501..=15_000 => (30, 32),
        15_001..=60_000 => (20, 24),
        _ => (15, 20),
    }
}

/// Fits the channel to `site`, of which at least one link must be heard.
pub fn estimate(site: &Site) -> Estimated {
    let (neighbours, copies) = effort(site.links.len());
    let likelihood = Likelihood::new(site, Some(neighbours));
    let bounds = bounds(&likelihood.distances);
    let unrelated = bounds.holding(SHARE, bounds.high[SHARE]);
    let start = least_squares(site).point();
    let independent = climb(
        &Likelihood::new(site, Some(0)),
        start,
        &unrelated,
        TOLERANCE,
    );
    let mut peak = first_peak(&likelihood, &bounds, &independent);

    // Few links make the likelihood ratio larger than χ², as they make Student's t wider.
    let heard = site.heard() as f64;
    let small_sample = heard / (heard - 2.5).max(0.5);
    let is_correlated = |peak: &Expansion| peak.value - independent.value > FALL[1] * small_sample;
    let falls = inflation(&likelihood, &peak, copies) * FALL[0] * small_sample;
    let mut ends = [bounds.low, bounds.high];
    for restart in 0..=MOST_RESTARTS {
        let mut highest = peak;
        ends = [bounds.low, bounds.high];
        // Independent links fit any correlation distance, and a short one fits any share.
        let last = if is_correlated(&peak) { SHARE } else { SIGMA };
        for end in &mut ends {
            for k in 0..=last {
                let (point, met) = profile::end(&likelihood, &bounds, &peak, (k, end[k]), falls[k]);
                end[k] = point[k];
                if met.value > highest.value {
                    highest = met;
                }
            }
        }
        if highest.value < peak.value + 0.1 || restart == MOST_RESTARTS {
            break;
        }
        peak = climb(&likelihood, highest.point, &bounds, TOLERANCE);
    }
    let mut best = peak.point;
    if site.heard() == site.links.len() && site.heard() <= MOST_EXACT_LINKS && is_correlated(&peak)
    {
        best = climb(&Likelihood::new(site, None), best, &bounds, EXACT_TOLERANCE).point;
        // An end moves with the estimate, unless the data left it open.
        for (end, bound) in ends.iter_mut().zip([bounds.low, bounds.high]) {
            let moved = bounds.clamp(*end + best - peak.point);
            *end = end.zip_zip_map(
                &moved,
                &bound,
                |end, moved, bound| if end == bound { end } else { moved },
            );
        }
    }
    Estimated {
        model: Model::at(&best),
        ends: ends.map(|point| Model::at(&point)),
        bounds: [bounds.low, bounds.high].map(|point| Model::at(&point)),
        is_correlated: is_correlated(&peak),
    }
}

/// Correlation distances go from far below the nodes' spacing to far above the site's size.
fn bounds(distances: &[f64]) -> Bounds {
    let apart = || distances.iter().copied().filter(|&metres| metres > 0.0);
    let low = Model {
        reference_loss_db: -300.0,
        path_loss_exponent: 0.0,
        sigma_db: 0.01,
        correlation_distance_m: 0.1 * apart().fold(1.0, f64::min).max(0.01),
        independent_share: 0.0,
    };
    let high = Model {
        reference_loss_db: 300.0,
        path_loss_exponent: 10.0,
        sigma_db: 100.0,
        correlation_distance_m: 10.0 * apart().fold(1.0, f64::max).min(1e8),
        independent_share: 1.0,
    };
    Bounds {
        low: low.point(),
        high: high.point(),
    }
}

/// A line through the heard links, to start from.
fn least_squares(site: &Site) -> Model {
    let links = site.links.iter();
    let heard = links.filter_map(|link| Some((log_length(site.length(link)), link.loss?.0)));
    let heard: Vec<_> = heard.collect();
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        heard.iter().map(|&(x, y)| of(x, y)).sum::<f64>() / heard.len() as f64
    };
    let (length, loss) = (mean(&|x, _| x), mean(&|_, y| y));
    let pull = 0.01;
    let exponent = (mean(&|x, y| (x - length) * (y - loss)) + pull * USUAL_EXPONENT)
        / (mean(&|x, _| (x - length) * (x - length)) + pull);
    let exponent = exponent.clamp(0.0, 10.0);
    let residual = |x: f64, y: f64| y - loss - exponent * (x - length);
    Model {
        reference_loss_db: loss - exponent * length,
        path_loss_exponent: exponent,
        sigma_db: mean(&|x, y| residual(x, y) * residual(x, y))
            .sqrt()
            .max(0.01),
        correlation_distance_m: 1.0,
        independent_share: 1.0,
    }
}

/// Climbs from the best of several correlation distances, since the likelihood is flat at both ends.
fn first_peak(likelihood: &Likelihood<'_>, bounds: &Bounds, independent: &Expansion) -> Expansion {
    let size = likelihood.distances.iter().copied().fold(1.0, f64::max);
    let starts = from_fn(|lane| {
        let model = Model {
            correlation_distance_m: size / f64::from(3_u32.pow(lane as u32)),
            independent_share: 0.5,
            ..Model::at(&independent.point)
        };
        bounds.clamp(model.point())
    });
    let values = likelihood.values(starts);
    let best = (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b]));
    let peak = climb(likelihood, starts[best.unwrap_or(0)], bounds, TOLERANCE);
    if peak.value > independent.value {
        peak
    } else {
        likelihood.at(independent.point)
    }
}

//! The fit finds known parameters, and its intervals hold them.

use coopsim::Fit;

use crate::fit_sites::*;
use crate::support::*;

fn fits(sites: u64, nodes: usize, truth: Truth, is_censored: bool) -> Vec<Fit> {
    let fit = |seed| {
        let mut site = MadeUp::new(scattered(nodes, seed), truth, seed);
        let floor = is_censored.then(|| site.lose_half(truth));
        site.fit(floor)
    };
    (0..sites).map(fit).collect()
}

/// For each parameter, the share of the `fits` whose interval holds the `truth`.
fn coverage(fits: &[Fit], truth: Truth) -> [f64; 5] {
    std::array::from_fn(|k| {
        let intervals = fits.iter().map(|fit| fit.parameters()[k].1);
        let holding = intervals.filter(|one| (one.low..=one.high).contains(&truth[k]));
        holding.count() as f64 / fits.len() as f64
    })
}

/// The mean of the exponents, and its standard error.
fn mean_exponent(fits: &[Fit]) -> (f64, f64) {
    let exponents = || fits.iter().map(|fit| fit.path_loss_exponent.mean);
    let count = fits.len() as f64;
    let mean = exponents().sum::<f64>() / count;
    let squares: f64 = exponents().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / (count - 1.0) / count).sqrt())
}

#[track_caller]
fn assert_sound(fits: &[Fit], truth: Truth) {
    let (coverage, (exponent, error)) = (coverage(fits, truth), mean_exponent(fits));
    println!(
        "{truth:?}: {coverage:?}, exponent {exponent:.3} ± {:.3}",
        1.96 * error
    );
    assert!(coverage.iter().all(|&share| share >= 0.85), "{coverage:?}");
    assert_near(exponent, truth[1], 3.3 * error);
}

#[test]
fn intervals_cover_on_fifty_sites() {
    assert_sound(&fits(50, 14, USUAL, false), USUAL);
}

#[test]
fn with_half_the_links_under_the_floor_the_exponent_is_unbiased() {
    assert_sound(&fits(50, 14, USUAL, true), USUAL);
}

#[test]
fn dropping_unheard_links_flattens_the_exponent_and_is_warned_of() {
    let fit = |seed| {
        let mut site = MadeUp::new(scattered(14, seed), USUAL, seed);
        site.lose_half(USUAL);
        site.fit(None)
    };
    let fits = Vec::from_iter((0..50).map(fit));
    let (exponent, error) = mean_exponent(&fits);
    println!("exponent {exponent:.3} ± {:.3}", 1.96 * error);
    assert!(exponent < USUAL[1] - 3.3 * error);
    assert_has(&fits[0].warnings.join("\n"), "give --floor-dbm");
}

/// The log-density of the links, from their whole covariance.
fn log_likelihood(site: &MadeUp, [loss, exponent, sigma, reach, share]: Truth) -> f64 {
    let apart = |a: usize, b: usize| distance(site.positions[a], site.positions[b]);
    let k = |a, b| (-apart(a, b) / reach).exp();
    let product = |i: usize, j: usize| {
        let ((a, b, _), (c, d, _)) = (site.links[i], site.links[j]);
        k(a, c) * k(b, d) + k(a, d) * k(b, c)
    };
    let root = root(site.links.len(), |i, j| {
        let field = product(i, j) / (product(i, i) * product(j, j)).sqrt();
        sigma * sigma * ((1.0 - share) * field + if i == j { share } else { 0.0 })
    });
    let (mut whitened, mut sum) = (Vec::new(), 0.0);
    for (i, &(a, b, strength)) in site.links.iter().enumerate() {
        let residual = -strength - loss - 10.0 * exponent * apart(a, b).log10();
        whitened.push((residual - dot(&root[i], &whitened)) / root[i][i]);
        sum -= 0.5 * whitened[i] * whitened[i] + root[i][i].ln();
    }
    sum
}

#[test]
fn the_estimate_is_the_peak_of_the_joint_likelihood() {
    let site = MadeUp::new(scattered(20, 2), USUAL, 2);
    let parameters = site.fit(None).parameters().map(|(_, one)| one);
    let best = parameters.map(|one| one.mean);
    let peak = log_likelihood(&site, best);
    for (k, one) in parameters.iter().enumerate() {
        for end in [one.low, one.high] {
            let mut moved = best;
            moved[k] += 0.15 * (end - one.mean);
            assert!(log_likelihood(&site, moved) < peak, "{moved:?}");
        }
    }
}

#[test]
fn independent_links_give_the_interval_of_least_squares() {
    let truth = [40.0, 3.2, 6.0, 15.0, 1.0];
    // Links without a node in common, far from each other.
    let ends = (0..80).map(|n| [1e4 * f64::from(n / 2), f64::from(n % 2 * n), 0.0]);
    let mut site = MadeUp::new(ends.collect(), truth, 1);
    site.links.retain(|link| link.0 / 2 == link.1 / 2);
    let x = Vec::from_iter(site.links.iter().map(|link| 10.0 * (link.0 as f64).log10()));
    let y = Vec::from_iter(site.links.iter().map(|link| -link.2));
    let centred = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / 40.0;
        Vec::from_iter(values.iter().map(|value| value - mean))
    };
    let (x, y) = (centred(&x), centred(&y));
    let slope = dot(&x, &y) / dot(&x, &x);
    let variance = (dot(&y, &y) - slope * dot(&x, &y)) / 38.0;
    // Student's t with 38 degrees of freedom.
    let half_width = 2.024 * (variance / dot(&x, &x)).sqrt();
    let fit = site.fit(None);
    assert_near(fit.path_loss_exponent.mean, slope, 0.1 * half_width);
    assert!((0.95..1.4).contains(&(fit.path_loss_exponent.ci95 / half_width)));
    assert!(!fit.correlation_distance_m.settled && !fit.independent_share.settled);
}

/// The table of docs/measurements.md.
#[test]
#[ignore = "takes minutes"]
fn intervals_cover_on_larger_sites_and_at_the_bounds() {
    for (reach, share, is_censored) in [
        (15.0, 0.25, false),
        (15.0, 0.25, true),
        (15.0, 0.0, false),
        (15.0, 0.0, true),
        (15.0, 1.0, false),
        (100.0, 0.25, false),
    ] {
        let truth = [40.0, 3.2, 6.0, reach, share];
        assert_sound(&fits(50, 25, truth, is_censored), truth);
    }
}

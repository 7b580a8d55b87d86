//! The active count against references and closed forms.

use std::f64::consts::{PI, TAU};
use std::num::NonZeroUsize;

use coopsim_analytics::active_count::{Side, distribution, link_outage, mean, outage};
use gauss_quad::GaussLegendre;
use statrs::distribution::{Binomial, Discrete};

use crate::support::{assert_within, mean_of, nccarq_cases, number, side, uniform};

const NEVER: f64 = f64::INFINITY;
const ALWAYS: f64 = f64::NEG_INFINITY;

/// The probability that every link of one side fails.
fn all_fail(side: &Side) -> f64 {
    outage(side, &uniform(side.thresholds.len(), ALWAYS, 0.0)).unwrap()
}

/// P(X ≤ s, Y ≤ t) by Plackett's identity: its derivative in ρ is the joint density.
fn both_fail(s: f64, t: f64, correlation: f64) -> f64 {
    let rule = GaussLegendre::new(NonZeroUsize::new(400).unwrap());
    let gain = rule.integrate(0.0, correlation.asin(), |angle| {
        (-0.5 * ((s - t) / angle.cos()).powi(2) - s * t / (1.0 + angle.sin())).exp() / TAU
    });
    link_outage(s) * link_outage(t) + gain
}

#[test]
fn matches_every_exact_reference() {
    for case in nccarq_cases() {
        let (a, b, exact) = (&case.a, &case.b, &case.exact);
        assert_within(mean(a, b), number(&exact["active_relays"]), 1e-12, 0.0);
        assert_within(
            outage(a, b).unwrap(),
            number(&exact["relay_outage"]),
            1e-9,
            0.0,
        );
        if let Some(expected) = exact["active_relays_pmf"].as_array() {
            let pmf = distribution(a, b).unwrap();
            assert_eq!(pmf.len(), expected.len());
            for (actual, expected) in pmf.iter().zip(expected) {
                assert_within(*actual, number(expected), 1e-9, 1e-15);
            }
        }
    }
}

#[test]
fn link_outage_follows_the_tail_series() {
    let t: f64 = 30.0;
    let series = 1.0 - t.powi(-2) + 3.0 * t.powi(-4) - 15.0 * t.powi(-6) + 105.0 * t.powi(-8);
    assert_within(
        link_outage(-t),
        (-0.5 * t * t).exp() / (t * TAU.sqrt()) * series,
        1e-11,
        0.0,
    );
    assert_eq!([ALWAYS, 0.0, NEVER].map(link_outage), [0.0, 0.5, 1.0]);
}

#[test]
fn no_relays_is_a_certain_outage() {
    for correlation in [0.0, 0.5, 1.0] {
        let empty = side(&[], correlation);
        assert_eq!(distribution(&empty, &empty).unwrap(), [1.0]);
        assert_eq!(outage(&empty, &empty).unwrap(), 1.0);
        assert_eq!(mean(&empty, &empty), 0.0);
    }
}

#[test]
fn three_links_follow_the_orthant_formula_at_any_correlation() {
    for rho in [
        1e-300,
        0.1,
        0.9,
        0.999,
        0.9999,
        1.0 - 1e-8,
        1.0 - 1e-15,
        1.0_f64,
    ] {
        let expected = 0.125 + (2.0 * rho.asin() + (rho * rho).asin()) / (4.0 * PI);
        assert_within(all_fail(&uniform(3, 0.0, rho)), expected, 1e-10, 0.0);
    }
}

#[test]
fn two_links_keep_relative_accuracy_in_the_far_tail() {
    for (s, t) in [
        (-9.0, -9.0),
        (0.0, -9.5),
        (-9.5, 2.0),
        (-6.0, -7.0),
        (1.0, 1.01),
        (-11.0, -3.0),
    ] {
        for rho in [0.01, 0.3, 0.7, 0.95, 0.999, 0.99999] {
            assert_within(
                all_fail(&side(&[s, t], rho)),
                both_fail(s, t, rho),
                1e-9,
                0.0,
            );
        }
    }
}

#[test]
fn a_link_without_shadowing_passes_the_correlation_on() {
    let gapped = side(&[NEVER, -0.4, NEVER, NEVER, 0.7], 0.8);
    assert_within(
        all_fail(&gapped),
        both_fail(-0.4, 0.7, 0.8_f64.powi(3)),
        1e-10,
        0.0,
    );
    assert_eq!(all_fail(&side(&[0.0, ALWAYS, 0.0], 0.8)), 0.0);
}

#[test]
fn full_correlation_activates_all_or_none() {
    let pmf = distribution(&uniform(20_000, -1.0, 1.0), &uniform(20_000, 0.5, 1.0)).unwrap();
    let all = link_outage(1.0) * link_outage(-0.5);
    assert_within(pmf[0], 1.0 - all, 1e-14, 0.0);
    assert_within(pmf[20_000], all, 1e-14, 0.0);
}

#[test]
fn many_relays_behind_one_shared_link_are_a_binomial_mixture() {
    let relays = 20_000;
    let pmf = distribution(&uniform(relays, 0.0, 1.0), &uniform(relays, 1.0, 0.0)).unwrap();
    let binomial = Binomial::new(link_outage(-1.0), relays as u64).unwrap();
    assert_within(pmf[0], 0.5, 1e-10, 0.0);
    for (count, p) in pmf.iter().enumerate().skip(1) {
        assert_within(*p, 0.5 * binomial.pmf(count as u64), 1e-8, 1e-18);
    }
}

#[test]
fn a_long_chain_loses_outage_geometrically() {
    let outages = [200, 400, 20_000].map(|relays| {
        let side = uniform(relays, 1.8, 0.5);
        outage(&side, &side).unwrap()
    });
    let expected = outages[0] * (outages[1] / outages[0]).powi(99);
    assert_within(outages[2], expected, 1e-9, 0.0);
}

#[test]
fn a_hundred_relays_keep_their_mass_and_mean_on_any_number_of_threads() {
    let (a, b) = (uniform(100, -0.9, 0.5), uniform(100, 0.2, 0.6));
    let [alone, shared] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| distribution(&a, &b).unwrap())
    });
    assert_eq!(alone, shared);
    assert_within(alone.iter().sum(), 1.0, 1e-12, 0.0);
    assert_within(mean_of(&alone), mean(&a, &b), 1e-10, 0.0);
}

/// This takes over 12 s, nearly all of it in fetching the kernel for a single column.
#[test]
fn refuses_a_long_narrow_calculation() {
    let [close, independent] = [0.99999, 0.0].map(|rho| uniform(20_000, -1.0, rho));
    let message = outage(&close, &independent).unwrap_err().to_string();
    assert!(message.contains("the limit is 8 s"), "{message}");
}

#[test]
fn refuses_what_would_take_too_long() {
    let side = uniform(20_000, 0.0, 0.999);
    assert!(outage(&side, &side).is_err());
    let message = distribution(&side, &side).unwrap_err().to_string();
    assert!(
        message.contains("20000 relays") && message.contains("fewer relays"),
        "{message}"
    );
}

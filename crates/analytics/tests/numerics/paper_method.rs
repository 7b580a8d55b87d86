//! The paper's algorithm: where it agrees with exact integration, and what it loses.

use coopsim_analytics::active_count;
use coopsim_analytics::paper_method::{Refusal, distribution};
use proptest::prelude::*;

use crate::support::{THRESHOLD_DB, assert_within, nccarq_cases, seeded, side, uniform};

#[test]
fn each_side_loses_mass_as_the_correlation_grows() {
    // Figures from a separate implementation, to six decimals.
    for (correlation, mass) in [(0.7, 0.999939), (0.9, 0.935730), (0.99, 0.371641)] {
        let side = uniform(5, (THRESHOLD_DB - 20.0) / 4.0, correlation);
        let sum = distribution(&side, &side).unwrap();
        assert_within(sum.a_side_mass, mass, 0.0, 5e-7);
        assert_eq!(sum.a_side_mass, sum.b_side_mass);
    }
}

#[test]
fn agrees_with_exact_integration_at_moderate_correlation() {
    for case in nccarq_cases()
        .iter()
        .filter(|case| case.a.correlation <= 0.5)
    {
        let exact = active_count::distribution(&case.a, &case.b).unwrap();
        for (paper, exact) in distribution(&case.a, &case.b)
            .unwrap()
            .pmf
            .iter()
            .zip(exact)
        {
            assert_within(*paper, exact, 1e-5, 0.0);
        }
    }
}

#[test]
fn handles_unequal_links_and_links_without_shadowing() {
    let a = side(&[0.3, f64::NEG_INFINITY, -0.8, 0.1, 1e300], 0.4);
    for b in [
        [-1e9, 0.2, 0.6, -0.5, 0.0],
        [f64::NEG_INFINITY; 5],
        [-50.0, 0.2, 50.0, -50.0, -50.0],
    ] {
        let b = side(&b, 0.3);
        let exact = active_count::distribution(&a, &b).unwrap();
        for (paper, exact) in distribution(&a, &b).unwrap().pmf.iter().zip(exact) {
            assert_within(*paper, exact, 1e-5, 0.0);
        }
    }
}

#[test]
fn no_relays_is_a_certain_outage() {
    assert_eq!(
        distribution(&side(&[], 0.5), &side(&[], 0.5)).unwrap().pmf,
        [1.0]
    );
}

#[test]
fn refuses_many_relays_and_full_correlation() {
    let many = uniform(21, 0.0, 0.5);
    assert_eq!(
        distribution(&many, &many),
        Err(Refusal::TooManyRelays { relays: 21 })
    );
    let refusal = distribution(&uniform(3, 0.0, 0.5), &uniform(3, 0.0, 1.0));
    assert_eq!(refusal, Err(Refusal::FullCorrelation));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn stays_finite_and_sums_to_the_product_of_the_masses(
        thresholds in prop::collection::vec(prop_oneof![-3.0..3.0, -60.0..60.0], 0..9),
        digits in 0.0..15.0,
    ) {
        let a = side(&thresholds, 1.0 - 0.1_f64.powf(digits));
        let sum = distribution(&a, &side(&thresholds, 0.5)).unwrap();
        prop_assert!(sum.pmf.iter().all(|p| p.is_finite() && *p >= 0.0));
        assert_within(sum.pmf.iter().sum(), sum.a_side_mass * sum.b_side_mass, 1e-12, 1e-300);
    }
}

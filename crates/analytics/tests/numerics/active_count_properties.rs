//! Invariants of the active count over random sides.

use coopsim_analytics::active_count::{Side, distribution, mean, outage};
use proptest::prelude::*;

use crate::support::{assert_within, mean_of, seeded};

fn any_side(relays: usize, correlation: impl Strategy<Value = f64>) -> impl Strategy<Value = Side> {
    let threshold = prop_oneof![
        8 => -3.0..3.0,
        2 => Just(0.5),
        1 => -15.0..15.0,
        1 => prop::sample::select(&[f64::NEG_INFINITY, -1e300, 1e300, f64::INFINITY][..]),
    ];
    (prop::collection::vec(threshold, relays), correlation).prop_map(|(thresholds, correlation)| {
        Side {
            thresholds,
            correlation,
        }
    })
}

fn any_sides() -> impl Strategy<Value = (Side, Side)> {
    let correlation = || {
        let near_one = (1.0..16.0).prop_map(|digits: f64| 1.0 - 0.1_f64.powf(digits));
        prop_oneof![Just(0.0), Just(1.0), 0.0..1.0, near_one]
    };
    (0..8_usize).prop_flat_map(move |n| (any_side(n, correlation()), any_side(n, correlation())))
}

fn assert_same(actual: &[f64], expected: &[f64]) {
    for (actual, expected) in actual.iter().zip(expected) {
        assert_within(*actual, *expected, 1e-9, 1e-14);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn is_a_distribution_with_the_known_mean_and_outage((a, b) in any_sides()) {
        let pmf = distribution(&a, &b).unwrap();
        prop_assert_eq!(pmf.len(), a.thresholds.len() + 1);
        prop_assert!(pmf.iter().all(|p| (0.0..=1.0).contains(p)));
        assert_within(pmf.iter().sum(), 1.0, 1e-12, 0.0);
        assert_within(mean_of(&pmf), mean(&a, &b), 1e-9, 1e-30);
        assert_within(outage(&a, &b).unwrap(), pmf[0], 1e-12, 0.0);
    }

    #[test]
    fn swapping_the_sides_and_reversing_the_relays_changes_nothing((mut a, mut b) in any_sides()) {
        let forward = distribution(&a, &b).unwrap();
        a.thresholds.reverse();
        b.thresholds.reverse();
        assert_same(&distribution(&b, &a).unwrap(), &forward);
    }

    /// The padding makes listing patterns impossible, so this compares the two methods.
    #[test]
    fn relays_that_never_decode_change_nothing(
        mut a in any_side(6, prop_oneof![Just(0.0), Just(1.0), 0.0..0.95]),
        mut b in any_side(6, prop_oneof![Just(0.0), Just(1.0), 0.0..0.95, Just(0.999_999)]),
    ) {
        let unpadded = distribution(&a, &b).unwrap();
        a.thresholds.resize(30, f64::INFINITY);
        b.thresholds.resize(30, f64::INFINITY);
        assert_same(&distribution(&a, &b).unwrap(), &unpadded);
    }

    /// Slepian's inequality.
    #[test]
    fn correlation_never_lowers_the_outage((a, b) in any_sides(), factor in 0.0..1.0) {
        let weaker = Side { correlation: a.correlation * factor, ..a.clone() };
        let bound = outage(&a, &b).unwrap() * (1.0 + 1e-9) + 1e-30;
        prop_assert!(outage(&weaker, &b).unwrap() <= bound);
    }
}

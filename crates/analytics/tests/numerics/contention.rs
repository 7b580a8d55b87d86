//! Contention against references, hand calculation and a simulation.

use coopsim_analytics::contention::{Contention, expected};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{assert_within, number, reference, seeded};

const FIELDS: [&str; 3] = ["idle_slots", "collisions", "collided_frames"];
/// Standard errors allowed for the noise of a Monte Carlo value.
const NOISE: f64 = 4.0;

fn exactly(contenders: usize, min_window: u32, max_window: u32) -> Contention {
    let mut pmf = vec![0.0; contenders + 1];
    pmf[contenders] = 1.0;
    expected(&pmf, min_window, max_window).unwrap()
}

fn means(contention: Contention) -> [f64; 3] {
    [
        contention.idle_slots,
        contention.collisions,
        contention.collided_frames,
    ]
}

fn simulate(
    contenders: usize,
    min_window: u32,
    max_window: u32,
    rng: &mut impl RngExt,
) -> [f64; 3] {
    let mut relays: Vec<(u32, u32)> = (0..contenders)
        .map(|_| (rng.random_range(0..min_window), min_window))
        .collect();
    let (mut collisions, mut frames) = (0.0, 0.0);
    loop {
        let now = relays.iter().map(|&(due, _)| due).min().unwrap();
        if relays.iter().filter(|&&(due, _)| due == now).count() == 1 {
            return [f64::from(now), collisions, frames];
        }
        collisions += 1.0;
        for (due, window) in relays.iter_mut().filter(|(due, _)| *due == now) {
            frames += 1.0;
            *window = max_window.min(2 * *window);
            *due += rng.random_range(0..*window);
        }
    }
}

#[test]
fn matches_the_reference_within_the_stated_error() {
    for (contenders, row) in reference("contention.json").as_object().unwrap() {
        let theory = exactly(contenders.parse().unwrap(), 32, 1024);
        let measured = FIELDS.map(|field| number(&row[field]));
        for ((actual, measured), field) in means(theory).into_iter().zip(measured).zip(FIELDS) {
            let noise = NOISE * number(&row[format!("{field}_se")]);
            assert_within(
                actual,
                measured,
                0.0,
                theory.relative_error * measured + noise,
            );
        }
        assert!(theory.relative_error <= 2e-3);
    }
}

#[test]
fn matches_a_simulation_for_every_method() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let cases = [
        (2, 1, 1024),
        (3, 2, 5),
        (4, 3, 20),
        (5, 1, 4),
        (7, 2, 2),
        (12, 8, 1024),
        (33, 7, 100),
        (75, 4, 4),
        (1001, 16, 64),
        (6, 500, 700),
    ];
    for (contenders, min_window, max_window) in cases {
        let rounds = 2_000_000 / contenders;
        let (mut sums, mut squares) = ([0.0; 3], [0.0; 3]);
        for _ in 0..rounds {
            for (i, value) in simulate(contenders, min_window, max_window, &mut rng)
                .into_iter()
                .enumerate()
            {
                sums[i] += value;
                squares[i] += value * value;
            }
        }
        let theory = exactly(contenders, min_window, max_window);
        for (i, actual) in means(theory).into_iter().enumerate() {
            let mean = sums[i] / rounds as f64;
            let noise = NOISE * ((squares[i] / rounds as f64 - mean * mean) / rounds as f64).sqrt();
            assert_within(actual, mean, 0.0, theory.relative_error * mean + noise);
        }
    }
}

/// Two relays always redraw together: a round in window W ties with probability 1/W, and the
/// smaller draw averages (W − 1)(2W − 1)/(6W).
#[test]
fn two_relays_follow_the_closed_form() {
    for min_window in [1, 2, 3, 8, 32, 64, 65, 1000, 65_536] {
        for max_window in [min_window.max(2), 65_536] {
            let (mut idle, mut collisions, mut reached) = (0.0, 0.0, 1.0);
            let mut window = f64::from(min_window);
            while reached > 1e-18 {
                idle += reached * (window - 1.0) * (2.0 * window - 1.0) / (6.0 * window);
                reached /= window;
                collisions += reached;
                window = f64::from(max_window).min(2.0 * window);
            }
            let theory = exactly(2, min_window, max_window);
            for (actual, exact) in
                means(theory)
                    .into_iter()
                    .zip([idle, collisions, 2.0 * collisions])
            {
                assert_within(actual, exact, theory.relative_error, 0.0);
            }
        }
    }
}

#[test]
fn a_lone_relay_waits_half_its_window_and_no_relay_costs_nothing() {
    assert_eq!(
        means(expected(&[0.5, 0.5], 32, 1024).unwrap()),
        [7.75, 0.0, 0.0]
    );
    assert_eq!(means(expected(&[1.0], 32, 1024).unwrap()), [0.0; 3]);
    assert_eq!(means(expected(&[], 32, 1024).unwrap()), [0.0; 3]);
}

#[test]
fn a_window_of_one_slot_serves_only_a_lone_relay() {
    assert_eq!(means(expected(&[0.0, 1.0, 0.0], 1, 1).unwrap()), [0.0; 3]);
    assert!(
        expected(&[0.0, 0.9, 0.1], 1, 1)
            .unwrap_err()
            .to_string()
            .contains("for ever")
    );
}

fn any_windows() -> impl Strategy<Value = (u32, u32)> {
    let window = |bits: f64| bits.exp2().round() as u32;
    (0.0..=16.0, 1.0..=16.0).prop_map(move |(a, b)| (window(a).min(window(b)), window(b)))
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_collision_has_from_two_to_all_relays(
        contenders in prop_oneof![2..10_usize, 10..100_usize, 100..20_000_usize],
        (min_window, max_window) in any_windows(),
    ) {
        let theory = exactly(contenders, min_window, max_window);
        prop_assert!(means(theory).iter().all(|mean| mean.is_finite() && *mean > 0.0));
        prop_assert!(theory.relative_error < 0.01);
        let size = theory.collided_frames / theory.collisions;
        prop_assert!((2.0 - 1e-6..contenders as f64 + 1e-6).contains(&size), "{size}");
    }

    #[test]
    fn is_linear_in_the_distribution(
        pmf in prop::collection::vec(0.0..0.1, 1..10),
        (min_window, max_window) in any_windows(),
    ) {
        let whole = means(expected(&pmf, min_window, max_window).unwrap());
        for (i, whole) in whole.into_iter().enumerate() {
            let part = |k: usize| pmf[k] * means(exactly(k, min_window, max_window))[i];
            assert_within(whole, (0..pmf.len()).map(part).sum(), 1e-12, 0.0);
        }
    }
}

//! Simulation against refined theory and against hand calculations, away from the references.

use coopsim::Metric::{
    ActiveRelays, CollisionProbability, DeliveryRatio, DirectOutage, EnergyEfficiencyMbitPerJ,
    RelayOutage, ThroughputMbps,
};
use coopsim::{Metric, Outcome, PointResult, Verdict};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::*;

const BITS: f64 = 12_000.0;
const REQUEST_US: f64 = DATA_US + 10.0 + CONTROL_US;
/// Φ((16.14 − 20)/4), from tables.
const LINK_OUTAGE: f64 = 0.167_272_4;

fn point(scenario: Value) -> PointResult {
    run(&changed(json!({ "run": { "rounds": 50_000 } }), scenario))
        .points
        .remove(0)
}

#[track_caller]
fn assert_both(point: &PointResult, metric: Metric, expected: f64) {
    assert_near(point.refined(metric).unwrap(), expected, 1e-6 * expected);
    let estimate = point.estimate(metric).unwrap();
    assert!(
        is_consistent(estimate, expected, 1e-6 * expected, 30),
        "{estimate:?} for {expected}"
    );
}

#[track_caller]
fn assert_agree(points: &[PointResult]) {
    let verdict = Verdict::of(points, Verdict::DEFAULT_LEVEL);
    let failed = points
        .iter()
        .find(|point| point.comparison.values().any(|one| verdict.fails(one)));
    assert_eq!(verdict.outcome, Outcome::Agree, "{failed:#?}");
}

#[test]
fn a_perfect_direct_link_sends_back_to_back() {
    let point = point(json!({ "relays": 3, "channel": { "direct_snr_db": 40, "sigma_db": 0 } }));
    assert_both(&point, ThroughputMbps, BITS / DATA_US);
    assert_both(
        &point,
        EnergyEfficiencyMbitPerJ,
        BITS / DATA_US / (1.9 + 4.0 * 1.34),
    );
    assert_both(&point, DirectOutage, 0.0);
    for unobserved in [RelayOutage, ActiveRelays, CollisionProbability] {
        assert_eq!(point.estimate(unobserved), None);
    }
}

#[test]
fn one_relay_without_shadowing_waits_half_its_window() {
    let contention = 50.0 + 15.5 * 20.0;
    let nccarq = point(json!({ "relays": 1, "channel": { "sigma_db": 0 } }));
    let round = REQUEST_US + DATA_US + contention + DATA_US + 2.0 * (10.0 + CONTROL_US);
    assert_both(&nccarq, ThroughputMbps, 2.0 * BITS / round);
    let energy = 3.0 * 1.34 * round + (1.9 - 1.34) * 3.0 * (DATA_US + CONTROL_US);
    assert_both(&nccarq, EnergyEfficiencyMbitPerJ, 2.0 * BITS / energy);
    assert_both(&nccarq, RelayOutage, 0.0);
    assert!(nccarq.estimate(RelayOutage).unwrap().ci95.unwrap() > 0.0);

    let carq = point(json!({ "protocol": "carq", "relays": 1, "channel": { "sigma_db": 0 } }));
    assert_both(
        &carq,
        ThroughputMbps,
        BITS / (REQUEST_US + contention + DATA_US + 10.0 + CONTROL_US),
    );
}

#[test]
fn without_relays_only_direct_frames_count() {
    let even = json!({ "direct_snr_db": 16.14 });
    let nccarq = point(json!({ "relays": 0, "channel": even }));
    assert_both(
        &nccarq,
        ThroughputMbps,
        BITS / (DATA_US + REQUEST_US + DATA_US + 80.0),
    );
    assert_both(&nccarq, RelayOutage, 1.0);
    let arq = point(json!({ "protocol": "arq", "channel": even }));
    assert_both(&arq, ThroughputMbps, BITS / (2.0 * DATA_US + 80.0));
}

#[test]
fn a_link_exactly_on_the_threshold_fails() {
    let point = point(json!({ "channel": { "relay_snr_db": 16.14, "sigma_db": 0 } }));
    assert_both(&point, ThroughputMbps, 0.0);
    assert_eq!(point.estimate(Metric::DelayMeanUs), None);
}

#[test]
fn outage_without_correlation_and_with_full_correlation() {
    let inactive = 1.0 - (1.0 - LINK_OUTAGE).powi(2);
    for (correlation, outage) in [(0, inactive.powi(3)), (1, inactive)] {
        let point = point(json!({ "relays": 3, "channel": { "correlation": correlation } }));
        assert_both(&point, RelayOutage, outage);
        assert_both(&point, ActiveRelays, 3.0 * (1.0 - inactive));
        assert_agree(&[point]);
    }
}

#[test]
fn random_timings_windows_and_powers_agree_with_theory() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut points = Vec::new();
    for seed in 0..48 {
        let mut pick = |low: u32, high: u32| random.random_range(low..=high);
        let (protocol, window) = (["nccarq", "nccarq", "carq", "arq"][seed % 4], pick(2, 70));
        points.push(point(json!({
            "protocol": protocol, "relays": pick(1, 12),
            "channel": {
                "direct_snr_db": pick(5, 20), "relay_snr_db": pick(14, 24), "sigma_db": pick(1, 10),
                "a_side": { "correlation": f64::from(pick(0, 90)) / 100.0 },
                "b_side": { "correlation": f64::from(pick(0, 90)) / 100.0, "snr_db": pick(14, 24) },
            },
            "traffic": { "payload_bytes": pick(50, 2300), "b_payload_bytes": pick(50, 2300) },
            "phy": { "header_us": pick(0, 200), "data_rate_mbps": pick(1, 100), "control_rate_mbps": pick(1, 24) },
            "mac": {
                "header_bytes": pick(0, 60), "rfc_bytes": pick(10, 40), "ack_bytes": pick(10, 40),
                "slot_us": pick(1, 50), "sifs_us": pick(0, 30), "difs_us": pick(0, 130),
                "timeout_us": pick(0, 900), "coding_us": pick(0, 100),
                "min_window_slots": window, "max_window_slots": window * pick(2, 40),
            },
            "energy": { "transmit_mw": pick(500, 3000), "receive_mw": pick(100, 2000), "idle_mw": pick(0, 1500) },
            "run": { "seed": seed },
        })));
    }
    assert!(
        points
            .iter()
            .all(|point| point.comparison.contains_key(&EnergyEfficiencyMbitPerJ))
    );
    assert_agree(&points);
}

#[test]
fn short_runs_of_the_papers_figures_agree_with_theory() {
    let figures = scenarios_in("scenarios/paper");
    assert_eq!(figures.len(), 8);
    // These three hold the points of the other five.
    for index in [2, 4, 6] {
        assert_agree(
            &run(&changed(
                figures[index].1.clone(),
                json!({ "run": { "rounds": 10_000 } }),
            ))
            .points,
        );
    }
}

#[test]
fn evenly_spaced_relays_far_from_the_end_nodes_give_the_papers_results() {
    // 10 km at exponent 2 loses 80 dB, and a spacing of 1 m with d_c = 1/ln 2 makes ρ = 0.5.
    let placement = json!({
        "a_m": [-1e4, 0], "b_m": [1e4, 0], "relays_m": [[0, -2], [0, -1], [0, 0], [0, 1], [0, 2]],
        "transmit_dbm": 20, "noise_dbm": -80, "reference_loss_db": 0, "path_loss_exponent": 2,
        "correlation_distance_m": 1.0 / 2f64.ln(),
    });
    let placed = &simulate(&json!({ "placement": placement, "run": { "rounds": 200_000 } }))[0];
    let channel = json!({ "direct_snr_db": 20.0 - 20.0 * 2f64.log10(), "correlation": 0.5 });
    let paper = &coopsim::theory(&load(&json!({ "channel": channel }))).points[0];
    for metric in [
        ThroughputMbps,
        EnergyEfficiencyMbitPerJ,
        DirectOutage,
        RelayOutage,
        ActiveRelays,
    ] {
        assert!(
            is_consistent(
                placed.estimate(metric).unwrap(),
                paper.refined(metric).unwrap(),
                0.0,
                5
            ),
            "{metric:?}"
        );
    }
}

#[test]
fn relays_in_one_place_act_as_one() {
    let placement =
        json!({ "a_m": [0, 0], "b_m": [80, 0], "relays_m": [[40, 5], [40, 5], [40, 5]] });
    let point = simulate(&json!({ "placement": placement, "run": { "rounds": 5000 } })).remove(0);
    let shares = point.simulated.unwrap().active_relays_pmf.unwrap();
    assert_eq!(
        shares
            .iter()
            .map(|share| share.mean > 0.0)
            .collect::<Vec<_>>(),
        [true, false, false, true]
    );
}

#[test]
fn time_correlation_leaves_the_means_and_widens_the_intervals() {
    let sweep = json!({ "channel.time_correlation": [0, 0.9, 0.99] });
    let points = run(&json!({ "relays": 2, "run": { "rounds": 400_000 }, "sweep": sweep })).points;
    assert_agree(&points);
    let width = |index: usize| {
        points[index]
            .estimate(ThroughputMbps)
            .unwrap()
            .ci95
            .unwrap()
    };
    assert!(width(1) > 2.0 * width(0) && width(2) > 2.0 * width(1));
}

#[test]
fn poisson_traffic_on_a_perfect_link_is_an_m_d_1_queue() {
    let traffic = json!({ "arrivals": "poisson", "packets_per_s": 1000 });
    let point = point(
        json!({ "protocol": "arq", "channel": { "direct_snr_db": 40, "sigma_db": 0 }, "traffic": traffic }),
    );
    // Two sources share the medium; Pollaczek and Khinchine give the wait.
    let load = 2.0 * 1000.0 * DATA_US / 1e6;
    let delay = DATA_US * (1.0 + load / (2.0 * (1.0 - load)));
    assert!(is_consistent(
        point.estimate(Metric::DelayMeanUs).unwrap(),
        delay,
        0.0,
        2
    ));
    assert!(is_consistent(
        point.estimate(ThroughputMbps).unwrap(),
        24.0,
        0.0,
        2
    ));
    assert_eq!(mean(&point, DeliveryRatio), 1.0);
}

#[test]
fn delay_quantiles_of_repeated_attempts_are_geometric() {
    // An attempt fails with 0.4 = Φ(−0.2533), so 1, 4 and 6 attempts cover 50%, 95% and 99%.
    let point =
        point(json!({ "protocol": "arq", "channel": { "direct_snr_db": 16.14 + 4.0 * 0.2533 } }));
    for (metric, attempts) in [(Metric::DelayMedianUs, 1.0), (Metric::DelayP95Us, 4.0)] {
        let delay = attempts * (DATA_US + 80.0) - 80.0;
        assert_near(mean(&point, metric), delay, delay / 1000.0);
    }
    assert!(
        (5.0..=6.0)
            .contains(&((mean(&point, Metric::DelayP99Us) + 80.0) / (DATA_US + 80.0)).round())
    );
}

#[test]
fn fading_at_the_derived_threshold_loses_the_target_share_of_frames() {
    for (coherence, snr_db) in [("frame", 12.49), ("symbol", 16.14)] {
        let reception = json!({ "model": "fading", "coherence": coherence, "nakagami_m": 4 });
        let point = point(
            json!({ "protocol": "arq", "channel": { "direct_snr_db": snr_db, "sigma_db": 0 }, "reception": reception }),
        );
        // The tabulated thresholds are rounded to 0.005 dB, which moves the rate by 0.0005.
        assert!(
            is_consistent(point.estimate(DirectOutage).unwrap(), 0.1, 0.0005, 2),
            "{coherence}"
        );
        assert_has(&point.theory.notes[0], "threshold reception");
    }
}

//! Paired intervals cover the true difference, and are narrower than unpaired ones.
//!
//! The truth is the refined theory, which shares no logic with the simulation, or a hand calculation.

use coopsim::Metric::{DirectOutage, EnergyEfficiencyMbitPerJ, RelayOutage, ThroughputMbps};
use coopsim::{Estimate, Metric, PointResult};
use serde_json::{Value, json};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::support::*;

const SEEDS: u64 = 200;

/// A metric's true value at the baseline and at the other point.
type Truth = (Metric, [f64; 2]);

/// Two relays and a direct link that works half of the time, under `sweep`.
fn pair(sweep: Value) -> Value {
    let channel = json!({ "direct_snr_db": 16, "relay_snr_db": 18, "correlation": 0.5 });
    let key = sweep.as_object().unwrap().keys().next().unwrap().clone();
    json!({ "relays": 2, "channel": channel, "sweep": sweep, "compare": { "key": key } })
}

fn protocols() -> Value {
    pair(json!({ "protocol": ["carq", "nccarq"] }))
}

fn refined(scenario: &Value, metrics: &[Metric]) -> Vec<Truth> {
    let points = coopsim::theory(&load(scenario)).points;
    let truth = |&metric| (metric, [0, 1].map(|at| points[at].refined(metric).unwrap()));
    metrics.iter().map(truth).collect()
}

/// The baseline and the other point, for each seed.
fn seeded(scenario: &Value, changes: Value) -> Vec<[PointResult; 2]> {
    let seeds = json!({ "sweep": { "run.seed": { "from": 1, "to": SEEDS } } });
    let mut baselines = simulate(&changed(changed(scenario.clone(), changes), seeds));
    let others = baselines.split_off(SEEDS as usize);
    baselines.into_iter().zip(others).map(Into::into).collect()
}

/// Asserts that `runs` are paired by `unit`, that they cover each of `truths` nine times in ten,
/// and that their intervals are at most this `share` of those that take the points as independent.
fn assert_honest(runs: &[[PointResult; 2]], unit: &str, truths: &[Truth], share: f64) {
    for [_, other] in runs {
        let against = other.against_baseline.as_ref().unwrap();
        assert_eq!(against.paired_by.as_deref(), Some(unit));
    }
    for &(metric, [baseline, other]) in truths {
        let coverage = |of: fn(&PointResult, Metric) -> Option<Estimate>, truth: f64| {
            let estimates = runs.iter().map(|[_, other]| of(other, metric).unwrap());
            let covering = estimates.filter(|one| (one.mean - truth).abs() <= one.ci95.unwrap());
            covering.count() as f64 / runs.len() as f64
        };
        let differences = coverage(PointResult::difference, other - baseline);
        let gains = coverage(PointResult::gain, other / baseline - 1.0);
        let half = |estimate: Option<Estimate>| estimate.unwrap().ci95.unwrap();
        let (mut paired, mut unpaired) = (0.0, 0.0);
        for [baseline, other] in runs {
            paired += half(other.difference(metric));
            unpaired += half(other.estimate(metric)).hypot(half(baseline.estimate(metric)));
        }
        let width = paired / unpaired;
        println!(
            "by {unit}, {}: differences cover in {differences}, gains in {gains}; width {width:.2}",
            metric.name()
        );
        assert!(differences >= 0.9 && gains >= 0.9 && width <= share);
    }
}

const HEADLINE: [Metric; 2] = [ThroughputMbps, EnergyEfficiencyMbitPerJ];

#[test]
fn protocols_are_paired_by_round() {
    let runs = seeded(&protocols(), json!({ "run": { "rounds": 3000 } }));
    assert_honest(&runs, "round", &refined(&protocols(), &HEADLINE), 0.6);
}

#[test]
fn runs_of_equal_time_are_paired_by_round_though_one_has_more() {
    let runs = seeded(&protocols(), json!({ "run": { "duration_s": 2 } }));
    assert_honest(&runs, "round", &refined(&protocols(), &HEADLINE), 0.8);
}

#[test]
fn any_key_is_paired_under_a_time_correlation() {
    let scenario = pair(json!({ "channel.relay_snr_db": [18, 19] }));
    let changes = json!({ "channel": { "time_correlation": 0.9 }, "run": { "rounds": 6000 } });
    let truths = refined(&scenario, &[ThroughputMbps, RelayOutage]);
    assert_honest(&seeded(&scenario, changes), "round", &truths, 0.6);
}

#[test]
fn deployments_are_paired_one_by_one() {
    // With as many rounds in each, deployments average as the theory's exchanges do.
    let run = json!({ "rounds": 10, "deployments": 100 });
    let changes = json!({ "channel": { "shadowing": "fixed" }, "run": run });
    let truths = refined(&protocols(), &HEADLINE);
    assert_honest(&seeded(&protocols(), changes), "deployment", &truths, 0.6);
}

#[test]
fn timed_shadowing_is_paired_by_the_clock_whatever_the_warm_up() {
    // Without a timeout each attempt takes as long, so it fails as often as the link is below γ*.
    let outage = Normal::standard().cdf((16.14 - 18.0) / 4.0);
    let throughput = |rate: f64| (1.0 - outage) * 12_000.0 / (96.0 + 1534.0 * 8.0 / rate);
    let scenario = json!({
        "protocol": "arq",
        "channel": { "direct_snr_db": 18, "sigma_db": 4, "shadowing": "timed", "coherence_time_ms": 2 },
        "mac": { "timeout_us": 0 },
        "run": { "duration_s": 1.5, "warmup_rounds": 1000 },
        "sweep": { "phy.data_rate_mbps": [48, 54] },
        "compare": { "key": "phy.data_rate_mbps" },
    });
    let truths = [
        (ThroughputMbps, [48.0, 54.0].map(throughput)),
        (DirectOutage, [outage; 2]),
    ];
    assert_honest(&seeded(&scenario, json!({})), "time", &truths, 0.6);
}

#[test]
fn pools_are_paired_by_seed() {
    let pools = |study: u64| {
        let seeds = json!({ "run.seed": { "from": 6 * study + 1, "to": 6 * study + 6 } });
        let changes =
            json!({ "run": { "rounds": 300 }, "sweep": seeds, "compare": { "over": "run.seed" } });
        let results = coopsim::simulate(&load(&changed(protocols(), changes))).unwrap();
        results.pooled.try_into().unwrap()
    };
    let runs: Vec<_> = (0..SEEDS).map(pools).collect();
    assert_honest(&runs, "run.seed", &refined(&protocols(), &HEADLINE), 0.6);
}

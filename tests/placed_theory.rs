//! The theory of placed relays, against references, integrals that can be done by hand, and the
//! simulation.

use coopsim::Metric::{ActiveRelays, DirectOutage, RelayOutage, ThroughputMbps};
use coopsim::{Outcome, PointResult, Verdict};
use serde_json::{Value, json};
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use crate::support::*;

fn placed(b_m: f64, relays_m: Value, correlation_distance_m: f64, sigma_db: f64) -> Value {
    let placement = json!({
        "a_m": [0, 0], "b_m": [b_m, 0], "relays_m": relays_m,
        "correlation_distance_m": correlation_distance_m,
    });
    json!({ "placement": placement, "channel": { "sigma_db": sigma_db } })
}

fn theory(scenario: &Value) -> PointResult {
    coopsim::theory(&load(scenario)).points.remove(0)
}

/// The outage and its stated error.
fn outage(scenario: &Value) -> (f64, f64) {
    let refined = theory(scenario).theory.refined.unwrap();
    (
        refined.get(RelayOutage).unwrap(),
        refined.sampling_error[&RelayOutage],
    )
}

/// (γ* − μ)/σ of a link of this length, by the default powers and path loss.
fn threshold(metres: f64, sigma_db: f64) -> f64 {
    (16.14 - (20.0 + 94.0 - 46.7 - 30.0 * metres.log10())) / sigma_db
}

#[test]
fn rare_outages_are_those_of_the_reference() {
    for row in read_json(repository("tests/reference/placed_outage.json"))["rows"]
        .as_array()
        .unwrap()
    {
        let [truth, its_error] =
            ["mean", "se"].map(|key| row["relay_outage"][key].as_f64().unwrap());
        let (value, error) = outage(&row["scenario"]);
        assert_near(value, truth, error + 3.0 * its_error);
        assert!(error < 0.02 * truth, "{error} of {truth}");
    }
}

#[test]
fn relays_in_one_place_fail_as_an_integral_over_what_they_share() {
    // Each side's links have 0.6 of their variance in common, and given that they are independent.
    let (normal, limit) = (Normal::standard(), threshold(31.0, 1.5));
    let grid: Vec<_> = (-300..200).map(|step| f64::from(step) * 0.04).collect();
    let fails = |common: &f64| normal.cdf((limit - 0.6_f64.sqrt() * common) / 0.4_f64.sqrt());
    let sides: Vec<_> = grid
        .iter()
        .map(|at| (0.04 * normal.pdf(*at), fails(at)))
        .collect();
    let both = |(a, b): (&(f64, f64), &(f64, f64))| a.0 * b.0 * (a.1 + b.1 - a.1 * b.1).powi(6);
    let truth: f64 = sides
        .iter()
        .flat_map(|a| sides.iter().map(move |b| both((a, b))))
        .sum();
    assert!(truth < 1e-8);

    let scenario = placed(62.0, json!(vec![[31, 0]; 6]), 0.0, 1.5);
    let (value, error) = outage(&changed(
        scenario,
        json!({ "placement": { "independent_share": 0.4 } }),
    ));
    assert_near(value, truth, error);
    assert!(error < 0.03 * truth, "{error} of {truth}");
}

#[test]
fn independent_links_multiply_however_rarely_the_direct_one_fails() {
    let scenario = placed(10.0, json!([[5, 40], [5, -40]]), 20.0, 0.5);
    let scenario = changed(scenario, json!({ "placement": { "independent_share": 1 } }));
    let link = Normal::standard().cdf(threshold(5_f64.hypot(40.0), 0.5));
    let truth = (link * (2.0 - link)).powi(2);
    assert!(truth < 1e-16 && theory(&scenario).refined(DirectOutage) == Some(0.0));
    assert_near(outage(&scenario).0, truth, 1e-6 * truth);
}

#[test]
fn a_relay_at_an_end_node_fails_whenever_the_direct_link_does() {
    let point = theory(&placed(62.0, json!([[0, 0], [62, 0]]), 20.0, 6.0));
    assert_eq!(
        [RelayOutage, ActiveRelays].map(|metric| point.refined(metric)),
        [Some(1.0), Some(0.0)]
    );
}

#[test]
fn without_shadowing_the_theory_is_exact() {
    let point = theory(&placed(62.0, json!([[31, 0], [30, 9], [0, 90]]), 20.0, 0.0));
    assert_eq!(
        [RelayOutage, ActiveRelays].map(|metric| point.refined(metric)),
        [Some(0.0), Some(2.0)]
    );
    assert!(point.theory.refined.unwrap().sampling_error.is_empty());
}

#[test]
fn the_simulation_agrees_within_the_stated_errors() {
    let relays = json!([[25, 0], [25, 0], [0, 0], [20, 30], [45, -10]]);
    let sweep = json!({
        "protocol": ["nccarq", "carq"],
        "placement.b_m": [[30, 0], [90, 0]],
        "placement.independent_share": [0, 0.5],
    });
    let changes = json!({ "sweep": sweep, "run": { "rounds": 100_000 } });
    let points = run(&changed(placed(62.0, relays, 30.0, 6.0), changes)).points;
    let verdict = Verdict::of(&points, Verdict::DEFAULT_LEVEL);
    assert_eq!(
        (verdict.outcome, verdict.comparisons),
        (Outcome::Agree, 8 * 6)
    );
    for point in points {
        let error = point.theory.refined.as_ref().unwrap().sampling_error[&ThroughputMbps];
        let tolerance = point.comparison[&ThroughputMbps].tolerance;
        assert!(
            0.0 < error && error <= tolerance && tolerance < 0.005 * mean(&point, ThroughputMbps)
        );
    }
}

//! Every case of `reference/nccarq.json`.

use coopsim::Metric;
use serde_json::{Value, json};

use crate::support::*;

const COMPARISONS: usize = 600;

fn metrics(values: &Value) -> impl Iterator<Item = (Metric, f64)> {
    Metric::ALL
        .iter()
        .filter_map(|&metric| Some((metric, values[metric.name()].as_f64()?)))
}

#[test]
fn theory_and_simulation_match_every_reference() {
    let cases = read_json(repository("tests/reference/nccarq.json"));
    assert_eq!(cases.as_array().unwrap().len(), 44);
    for (seed, case) in cases.as_array().unwrap().iter().enumerate() {
        let scenario = changed(
            case["scenario"].clone(),
            json!({ "run": { "rounds": 50_000, "seed": seed } }),
        );
        let point = &run(&scenario).points[0];
        let assert_exact =
            |value: f64, exact: f64| assert_near(value, exact, (1e-7 * exact).max(1e-13));
        let assert_simulated = |estimate, truth, slack| {
            assert!(
                is_consistent(estimate, truth, slack, COMPARISONS),
                "{estimate:?} for {truth} in {scenario}"
            );
        };
        for (metric, exact) in metrics(&case["exact"]) {
            assert_exact(point.refined(metric).unwrap(), exact);
            assert_simulated(point.estimate(metric).unwrap(), exact, 0.0);
        }
        for (metric, published) in metrics(&case["published"]) {
            assert_near(
                point.published(metric).unwrap(),
                published,
                1e-5 * published,
            );
        }
        for (metric, long_run) in metrics(&case["long_run"]) {
            assert_near(point.refined(metric).unwrap(), long_run, 0.002 * long_run);
            assert_simulated(point.estimate(metric).unwrap(), long_run, 0.0002 * long_run);
        }
        for (count, exact) in case["exact"]["active_relays_pmf"]
            .as_array()
            .into_iter()
            .flatten()
            .enumerate()
        {
            let (refined, simulated) = (
                point.theory.refined.as_ref().unwrap(),
                point.simulated.as_ref().unwrap(),
            );
            assert_exact(
                refined.active_relays_pmf.as_ref().unwrap()[count],
                exact.as_f64().unwrap(),
            );
            assert_simulated(
                simulated.active_relays_pmf.as_ref().unwrap()[count],
                exact.as_f64().unwrap(),
                0.0,
            );
        }
    }
}

#[test]
fn a_scenario_derives_its_threshold() {
    let reception = json!({ "target_error_rate": 0.1, "modulation": "BPSK" });
    let sweep =
        json!({ "reception.coherence": ["symbol", "frame"], "reception.nakagami_m": [1, 2, 3, 4] });
    let points = coopsim::theory(&load(&json!({ "reception": reception, "sweep": sweep }))).points;
    let expected = [44.54, 24.63, 18.79, 16.14, 18.60, 14.60, 13.22, 12.49];
    assert_eq!(points.len(), expected.len());
    points
        .iter()
        .zip(expected)
        .for_each(|(point, db)| assert_near(point.threshold_db, db, 0.01));
}

#[test]
fn the_papers_method_reports_the_mass_that_it_loses() {
    let sweep = json!({ "channel.correlation": [0.5, 0.7, 0.9, 0.99] });
    let points = coopsim::theory(&load(
        &json!({ "theory": { "method": "paper" }, "sweep": sweep }),
    ))
    .points;
    let kept = |index: usize| {
        1.0 - points[index]
            .theory
            .published
            .as_ref()
            .unwrap()
            .lost_mass
            .unwrap()
            .a_side
    };
    (1..)
        .zip([0.999_939, 0.935_730, 0.371_641])
        .for_each(|(index, mass)| assert_near(kept(index), mass, 1e-6));
    let outage = Metric::RelayOutage;
    assert_near(
        points[0].published(outage).unwrap(),
        points[0].refined(outage).unwrap(),
        1e-5,
    );
    assert!(points[0].warnings.is_empty());
    assert_has(
        &points[2].warnings[0],
        "the paper's method accounts for 87.5",
    );
}

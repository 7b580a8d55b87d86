//! Plain DCF against ns-3, Bianchi's model and a hand calculation.

use coopsim::Metric::{CollisionProbability, ThroughputMbps};
use coopsim::{Outcome, Verdict};
use serde_json::json;

use crate::support::*;

#[test]
fn every_ns3_row_is_matched() {
    let rows = read_json(repository("tests/reference/ns3_dcf.json"));
    assert_eq!(rows.as_array().unwrap().len(), 30);
    for row in rows.as_array().unwrap() {
        let is_clique = row["topology"] == "clique";
        let network = match is_clique {
            true => changed(shipped("dcf"), json!({ "stations": row["stations"] })),
            false => changed(shipped("hidden-terminals"), json!({ "sweep": null })),
        };
        let run =
            json!({ "rounds": if is_clique { 100_000 } else { 400_000 }, "duration_s": null });
        let mut scenario = changed(
            network,
            json!({ "phy": { "data_rate_mbps": row["rate_mbps"] }, "run": run }),
        );
        scenario["mac"] = json!({ "rts": row["rts"], "max_attempts": row["max_attempts"] });
        let point = &simulate(&scenario)[0];
        let goodput_error =
            mean(point, ThroughputMbps) / row["goodput_mbps"]["mean"].as_f64().unwrap() - 1.0;
        let collision_error = mean(point, CollisionProbability)
            - row["collision_probability"]["mean"].as_f64().unwrap();
        println!("{goodput_error:+.4} {collision_error:+.4} {row}");
        assert!(goodput_error.abs() < if is_clique { 0.015 } else { 0.05 });
        assert!(!is_clique || collision_error.abs() < 0.015);
    }
}

#[test]
fn a_lone_sender_matches_the_standards_arithmetic() {
    let lone = json!({ "traffic": { "flows": [{ "from": "S1", "to": "S2" }] }, "run": { "duration_s": 20 } });
    let points = simulate(&changed(
        shipped("dcf"),
        changed(lone, json!({ "sweep": { "mac.rts": [false, true] } })),
    ));
    // DIFS, 7.5 slots, data, SIFS, ACK; then with RTS, SIFS, CTS, SIFS before the data.
    let basic_us = 34.0 + 7.5 * 9.0 + 248.0 + 16.0 + 28.0;
    for (point, cycle_us) in points
        .iter()
        .zip([basic_us, basic_us + 52.0 + 16.0 + 44.0 + 16.0])
    {
        assert!(is_consistent(
            point.estimate(ThroughputMbps).unwrap(),
            12_000.0 / cycle_us,
            0.0,
            2
        ));
    }
}

#[test]
fn bianchis_model_holds_within_its_stated_error() {
    let sweep = json!({ "stations": [2, 5, 20, 50], "mac.rts": [false, true], "mac.min_window_slots": [16, 128] });
    let points = run(&changed(
        shipped("dcf"),
        json!({ "run": { "duration_s": 20 }, "sweep": sweep }),
    ))
    .points;
    let verdict = Verdict::of(&points, Verdict::DEFAULT_LEVEL);
    assert_eq!((verdict.outcome, verdict.comparisons), (Outcome::Agree, 48));
}

#[test]
fn bianchis_stated_error_covers_the_shortest_frames_in_a_crowd() {
    let crowd = json!({ "stations": 50, "traffic": { "payload_bytes": 1 }, "mac": { "min_window_slots": 32 } });
    let points = run(&changed(shipped("dcf"), crowd)).points;
    let verdict = Verdict::of(&points, Verdict::DEFAULT_LEVEL);
    assert_eq!((verdict.outcome, verdict.comparisons), (Outcome::Agree, 3));
}

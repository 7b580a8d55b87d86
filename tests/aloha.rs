//! The built-in ALOHA against its curves.

use coopsim::Metric::ThroughputMbps;
use coopsim::{Outcome, Scenario, Verdict};
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn it_matches_the_textbook_curves_from_a_tenth_to_three_frames_per_frame_time() {
    let sweep = json!({ "traffic.packets_per_s": [2, 10, 20, 40, 60] });
    let changes = json!({ "stations": 100, "run": { "rounds": 25_000 }, "sweep": sweep });
    let points = run(&changed(shipped("aloha"), changes)).points;
    for point in &points {
        // 100 stations, and 329 bytes in 500 µs.
        let load = point.parameters["traffic.packets_per_s"].as_f64().unwrap() * 100.0 * 500e-6;
        let exposed = if point.parameters["protocol_options.slotted"] == true {
            1.0
        } else {
            2.0
        };
        let curve = load * (-exposed * load).exp() * 329.0 * 8.0 / 500.0;
        assert_near(point.published(ThroughputMbps).unwrap(), curve, 1e-9);
        // The curves are for infinitely many stations, and N of them are off by up to 2/N.
        let estimate = point.estimate(ThroughputMbps).unwrap();
        assert!(
            is_consistent(estimate, curve, 0.02 * curve, 10),
            "{estimate:?} at {load}"
        );
    }
    let verdict = Verdict::of(&points, Verdict::DEFAULT_LEVEL);
    assert_eq!((verdict.outcome, verdict.comparisons), (Outcome::Agree, 30));
}

fn few(changes: Value) -> Value {
    let flow = |from, bytes, rate| json!({ "from": from, "to": "S4", "payload_bytes": bytes, "packets_per_s": rate });
    let flows = [
        flow("S1", 100, 200),
        flow("S1", 700, 100),
        flow("S2", 329, 500),
        flow("S3", 50, 50),
    ];
    let few = json!({ "stations": 4, "traffic": { "flows": flows }, "sweep": { "traffic.packets_per_s": null } });
    changed(changed(shipped("aloha"), few), changes)
}

#[test]
fn its_theory_is_exact_for_a_few_unequal_stations() {
    let verdict = Verdict::of(&run(&few(json!({}))).points, Verdict::DEFAULT_LEVEL);
    assert_eq!((verdict.outcome, verdict.comparisons), (Outcome::Agree, 6));
}

#[test]
fn its_theory_says_where_it_does_not_hold() {
    for (changes, reason) in [
        (json!({ "traffic": { "arrivals": "periodic" } }), "Poisson"),
        (json!({ "traffic": { "queue_packets": 2 } }), "overflows"),
        (
            json!({ "reception": { "loss_probability": 0.1 } }),
            "perfect links",
        ),
    ] {
        let point = coopsim::theory(&load(&few(changes))).points.remove(0);
        assert_eq!(point.refined(ThroughputMbps), None);
        assert_has(&point.theory.notes[0], reason);
    }
}

#[test]
fn in_a_sweep_over_protocols_its_option_is_its_own() {
    let sweep = json!({ "protocol_options.slotted": null, "protocol": ["dcf", "coopmac", "cope", "aloha"] });
    let scenario = few(
        json!({ "protocol_options": { "slotted": true }, "run": { "rounds": 500 }, "sweep": sweep }),
    );
    let alone = changed(scenario.clone(), json!({ "sweep": null }));
    assert_eq!(
        simulate(&scenario)[3].simulated,
        simulate(&alone)[0].simulated
    );

    for (changes, message) in [
        (
            json!({ "protocol": "cope" }),
            "this protocol has no options",
        ),
        (
            json!({ "protocol_options": { "sloted": true } }),
            "did you mean `slotted`?",
        ),
        (
            json!({ "protocol_options": { "slotted": 3 } }),
            "expected a boolean",
        ),
    ] {
        let mistake = changed(alone.clone(), changes).to_string();
        assert_has(
            &Scenario::from_json(&mistake).unwrap_err().to_string(),
            message,
        );
    }
}

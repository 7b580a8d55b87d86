//! COPE against DCF and its theory.

use coopsim::Metric::ThroughputMbps;
use coopsim::{Outcome, Verdict};
use serde_json::{Value, json};

use crate::support::*;

/// The throughput of `cope` over that of `dcf`, in the shipped scenario with these `changes`.
fn gain(changes: Value) -> f64 {
    let short = changed(shipped("cope"), json!({ "run": { "duration_s": 20 } }));
    let points = simulate(&changed(short, changes));
    mean(&points[0], ThroughputMbps) / mean(&points[1], ThroughputMbps)
}

/// S1 sends to S3 and S2 to S4, both through S5.
fn crossing(hidden_pairs: Value) -> Value {
    let flow = |from, to| json!({ "from": from, "to": to, "via": ["S5"] });
    json!({ "stations": 5, "channel": { "hidden_pairs": hidden_pairs }, "traffic": { "flows": [flow("S1", "S3"), flow("S2", "S4")] } })
}

#[test]
fn it_gains_at_least_1_6_times_at_a_saturated_two_way_relay() {
    let node = |(name, x)| json!({ "name": name, "position_m": [x, 0] });
    let nodes = [("S1", 0), ("S2", 10), ("S3", 20)].map(node);
    for changes in [
        json!({}),
        json!({ "mac": { "rts": true } }),
        json!({ "stations": null, "phy": null, "nodes": nodes }),
    ] {
        let gain = gain(changes);
        assert!((1.6..2.0).contains(&gain), "{gain}");
    }
}

#[test]
fn crossing_flows_gain_by_what_their_destinations_overhear() {
    assert!(gain(crossing(json!([]))) > 1.6);
    // Out of its own source's range, a destination gets the forwarder's frame through half of the
    // collisions. The forwarder then wins more turns, which leaves less to gain.
    assert!(gain(crossing(json!([["S1", "S3"], ["S2", "S4"]]))) > 1.3);
    // If one destination cannot overhear, the forwarder never codes.
    assert_eq!(gain(crossing(json!([["S1", "S4"]]))), 1.0);
}

#[test]
fn its_theory_holds_at_the_two_way_relay_and_nowhere_else() {
    let sweep = json!({ "protocol": ["cope"], "mac.rts": [false, true], "traffic.queue_packets": [50, 200] });
    let points = run(&changed(
        shipped("cope"),
        json!({ "run": { "duration_s": 20 }, "sweep": sweep }),
    ))
    .points;
    let verdict = Verdict::of(&points, Verdict::DEFAULT_LEVEL);
    assert_eq!((verdict.outcome, verdict.comparisons), (Outcome::Agree, 8));

    for (changes, reason) in [
        (crossing(json!([])), "opposite directions"),
        (
            json!({ "channel": { "hidden_pairs": [["S1", "S3"]] } }),
            "sense each other",
        ),
        (json!({ "traffic": { "queue_packets": 5 } }), "not compared"),
    ] {
        let theory = coopsim::theory(&load(&changed(shipped("cope"), changes)));
        assert_has(&theory.points[0].theory.notes.concat(), reason);
    }
}

#[test]
fn coded_frames_yield_the_right_bytes_under_loss_and_along_a_chain() {
    let there =
        json!({ "from": "S1", "to": "S5", "via": ["S2", "S3", "S4"], "payload_bytes": 300 });
    let back =
        json!({ "from": "S5", "to": "S1", "via": ["S4", "S3", "S2"], "payload_bytes": 1000 });
    let chain = json!({ "stations": 5, "traffic": { "flows": [there, back] }, "reception": { "loss_probability": 0.2 } });
    let desk = Desk::with(&changed(shipped("cope"), chain));
    let lines = desk.trace("--rounds 400");
    for forwarder in ["S2", "S3", "S4"] {
        let codes = |line: &Value| line["kind"] == "coded" && line["node"] == forwarder;
        assert!(of_type(&lines, "frame").any(codes), "{forwarder}");
    }
    assert!(of_type(&lines, "delivered").count() > 20);
    desk.store_trace(&lines);
    desk.output("validate s.json --trace t.jsonl");
}

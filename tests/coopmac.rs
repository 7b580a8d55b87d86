//! CoopMAC against hand calculations, Bianchi's model and DCF.

use coopsim::Metric::ThroughputMbps;
use coopsim::{Outcome, Verdict};
use serde_json::{Value, json};

use crate::support::*;

fn lone_source(changes: Value) -> Value {
    let alone = json!({ "protocol": "coopmac", "sweep": null });
    changed(changed(shipped("coopmac"), alone), changes)
}

/// So many sources that need the helper and that do not, all of which hear each other.
fn cell(slow: usize, fast: usize) -> Value {
    let node = |name: String, x: f64, y: usize| json!({ "name": name, "position_m": [x, y] });
    let mut nodes = vec![node("ap".into(), 0.0, 0), node("helper".into(), 50.0, 0)];
    nodes.extend((0..slow).map(|index| node(format!("slow{index}"), 100.0, index)));
    nodes.extend((0..fast).map(|index| node(format!("fast{index}"), 40.0, index)));
    let flow = |node: &Value| json!({ "from": node["name"], "to": "ap" });
    let flows: Vec<_> = nodes[2..].iter().map(flow).collect();
    json!({
        "protocol": "coopmac", "nodes": nodes, "traffic": { "flows": flows },
        "channel": { "sigma_db": 0 }, "reception": { "model": "threshold" },
        "phy": { "data_rate_mbps": "auto", "ack_rate_mbps": 6 }, "run": { "rounds": 20_000 },
    })
}

#[test]
fn a_lone_source_matches_its_cycle_time() {
    // DIFS and half a window; RTS, HTS, CTS, two data frames and the ACK; five SIFS between them.
    // In 802.11a the data goes at 24 Mb/s and the rest at 6.
    let a_us = 34.0 + 7.5 * 9.0 + 52.0 + 44.0 + 44.0 + 2.0 * 532.0 + 44.0 + 5.0 * 16.0;
    // In 802.11b the data goes at 11 Mb/s, and the rest at 1.
    let b_us = 50.0 + 15.5 * 20.0 + 352.0 + 304.0 + 304.0 + 2.0 * 1304.0 + 304.0 + 5.0 * 10.0;
    let slowest_direct = json!({
        "phy": { "preset": "802.11b" }, "reception": { "model": "threshold", "detection_dbm": null, "threshold_db": 15 },
        "run": { "duration_s": 30 },
    });
    for (changes, cycle_us) in [(json!({}), a_us), (slowest_direct, b_us)] {
        let point = run(&lone_source(changes)).points.remove(0);
        let expected = 12_000.0 / cycle_us;
        assert_near(mean(&point, ThroughputMbps), expected, 0.005 * expected);
        assert_near(point.refined(ThroughputMbps).unwrap(), expected, 1e-9);
    }
}

#[test]
fn several_sources_follow_bianchis_model() {
    let mut points = Vec::new();
    for (slow, fast) in [(2, 0), (1, 1), (8, 0), (3, 5)] {
        let sweep = json!({ "sweep": { "mac.rts": [false, true] } });
        points.extend(run(&changed(cell(slow, fast), sweep)).points);
    }
    let verdict = Verdict::of(&points, Verdict::DEFAULT_LEVEL);
    assert_eq!((verdict.outcome, verdict.comparisons), (Outcome::Agree, 16));
}

#[test]
fn without_a_helper_it_is_dcf() {
    let sweep = json!({ "mac.rts": [false, true], "protocol": ["coopmac", "dcf"] });
    let mut scenario = changed(
        cell(2, 2),
        json!({ "run": { "rounds": 2000 }, "reception": { "loss_probability": 0.1 }, "sweep": sweep }),
    );
    scenario["nodes"][1]["relay"] = json!(false);
    for pair in run(&scenario).points.chunks(2) {
        assert_eq!(pair[0].simulated, pair[1].simulated);
        assert_has(&pair[0].theory.notes[0], "acts as DCF");
    }
}

#[test]
fn it_helps_on_every_hop_of_a_route() {
    let chain = json!({
        "nodes": null, "layout": { "shape": "line", "count": 5, "spacing_m": 54 },
        "traffic": { "flows": [{ "from": "N1", "to": "N5", "via": ["N3"], "arrivals": "periodic", "packets_per_s": 100 }] },
    });
    let desk = Desk::with(&lone_source(chain));
    let lines = desk.trace("--rounds 40");
    for helper in ["N2", "N4"] {
        let helps = |line: &&Value| line["kind"] == "forward" && line["node"] == helper;
        assert!(of_type(&lines, "frame").filter(helps).count() >= 15);
    }
    desk.store_trace(&lines);
    desk.output("validate s.json --trace t.jsonl");
}

#[test]
fn a_helper_that_comes_and_goes_keeps_being_used() {
    let moving =
        json!({ "channel": { "sigma_db": 3, "shadowing": "timed", "coherence_time_ms": 50 } });
    let lines = Desk::with(&lone_source(moving)).trace("--from-s 0 --to-s 2");
    let time = |line: &Value| line["time_ps"].as_u64().unwrap();
    let rests: Vec<_> = of_type(&lines, "note").map(time).collect();
    let helped = of_type(&lines, "frame").filter(|line| line["kind"] == "forward");
    assert!(rests.len() >= 3, "{rests:?}");
    assert!(helped.map(time).max() > Some(rests[2]));
}

#[test]
fn the_theory_says_where_it_does_not_hold() {
    let far = json!([{ "between": ["slow0", "slow1"], "loss_db": 200 }]);
    for (changes, reason) in [
        (json!({ "channel": { "sigma_db": 4 } }), "without shadowing"),
        (
            json!({ "traffic": { "arrivals": "poisson", "packets_per_s": 1 } }),
            "saturated",
        ),
        (
            json!({ "reception": { "loss_probability": 0.1 } }),
            "only collisions",
        ),
        (json!({ "links": far }), "sense each other"),
        (
            json!({ "traffic": { "flows": [{ "from": "slow0", "to": "ap", "via": ["helper"] }] } }),
            "one hop",
        ),
    ] {
        let point = coopsim::theory(&load(&changed(cell(2, 0), changes)))
            .points
            .remove(0);
        assert_eq!(point.refined(ThroughputMbps), None);
        assert_has(&point.theory.notes.concat(), reason);
    }
    let with_capture = changed(cell(0, 2), json!({ "reception": { "model": "sinr" } }));
    let with_fast_acks = changed(cell(1, 1), json!({ "phy": { "ack_rate_mbps": null } }));
    for (scenario, doubt) in [(with_capture, "any overlap"), (with_fast_acks, "EIFS")] {
        let short = changed(scenario, json!({ "run": { "rounds": 500 } }));
        let point = run(&short).points.remove(0);
        assert_has(&point.theory.notes.concat(), doubt);
        assert!(point.comparison.is_empty());
    }
}

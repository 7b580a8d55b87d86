//! Networks of named nodes: their books, their routes, and what is said of a wrong one.

use coopsim::{Metric, Scenario};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::books::audit;
use crate::support::*;

/// Three nodes in a line, each of which reaches only the next at 54 Mb/s.
fn line(flows: Value) -> Value {
    let node = |(name, x)| json!({ "name": name, "position_m": [x, 0] });
    let nodes = [("a", 0), ("b", 15), ("c", 30)].map(node);
    json!({ "nodes": nodes, "placement": { "transmit_dbm": 16 }, "channel": { "sigma_db": 0 }, "traffic": { "flows": flows }, "run": { "duration_s": 1 } })
}

prop_compose! {
    fn random_network()(
        (count, side_m, seed) in (2..12, 10..150, any::<u32>()),
        preset in select(&["802.11a", "802.11b", "802.11g"][..]),
        model in select(&["sinr", "sinr", "sinr", "threshold", "fading"][..]),
        shadowing in select(&["fixed", "exchange", "timed"][..]),
        arrivals in select(&["saturated", "poisson", "periodic"][..]),
        to in select(&["N1", "nearest"][..]),
        (is_routed, rts, fades) in any::<(bool, bool, bool)>(),
        (rate, payload_bytes, queue_packets) in (5..3000, 1..1500, 1..6),
    ) -> Value {
        let is_routed = is_routed && shadowing == "fixed";
        let mut scenario = json!({
            "layout": { "shape": "random", "count": count, "area_m": [side_m, side_m], "seed": seed },
            "phy": { "preset": preset }, "reception": { "model": model }, "mac": { "rts": rts },
            "channel": { "shadowing": shadowing },
            "traffic": { "arrivals": arrivals, "payload_bytes": payload_bytes, "flows": [{ "from": "*", "to": to }] },
            "run": { "seed": seed, "warmup_rounds": 0 },
        });
        if is_routed {
            scenario["traffic"]["flows"][0]["via"] = json!("auto");
            scenario["phy"]["data_rate_mbps"] = json!("auto");
        }
        if arrivals != "saturated" {
            scenario["traffic"]["packets_per_s"] = json!(rate);
            scenario["traffic"]["queue_packets"] = json!(queue_packets);
        }
        if shadowing == "timed" {
            scenario["channel"]["coherence_time_ms"] = json!(5);
        }
        if model == "fading" {
            scenario["reception"]["coherence"] = json!(if fades { "frame" } else { "symbol" });
        }
        if fades && model == "sinr" {
            scenario["reception"]["nakagami_m"] = json!(2);
        }
        scenario
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn any_layout_keeps_its_books_and_its_trace_passes(scenario in random_network()) {
        audit(&scenario, 150)?;
    }
}

#[test]
fn a_forwarded_packet_counts_once_and_takes_two_exchanges() {
    let flow = json!({ "from": "a", "to": "c", "via": ["b"], "arrivals": "periodic", "packets_per_s": 100 });
    let point = simulate(&line(json!([flow]))).remove(0);
    assert_near(mean(&point, Metric::ThroughputMbps), 1.2, 0.013);
    assert_eq!(mean(&point, Metric::DeliveryRatio), 1.0);
    // DIFS and data; SIFS and ACK; then DIFS and data again, with at most 15 slots of backoff.
    let (least, delay) = (
        34.0 + 248.0 + 16.0 + 28.0 + 34.0 + 248.0,
        mean(&point, Metric::DelayMeanUs),
    );
    assert!((least..=least + 15.0 * 9.0).contains(&delay), "{delay}");
}

#[test]
fn an_automatic_route_takes_the_hop_that_it_needs() {
    let point = simulate(&line(json!([{ "from": "a", "to": "c", "via": "auto" }]))).remove(0);
    assert_eq!(point.flows[0].via, ["b"]);
}

#[test]
fn drops_are_told_apart_by_cause_and_node() {
    let lost = json!({ "from": "a", "to": "c", "arrivals": "periodic", "packets_per_s": 10 });
    let too_many = json!({ "from": "b", "to": "c", "arrivals": "poisson", "packets_per_s": 5000 });
    let point = simulate(&line(json!([lost, too_many]))).remove(0);
    let drops = point
        .nodes
        .iter()
        .map(|node| node.drops.unwrap_or_default());
    let seen: Vec<_> = drops
        .map(|drops| (drops.retry_limit > 0, drops.queue_full > 0))
        .collect();
    assert_eq!(seen, [(true, false), (false, true), (false, false)]);
}

#[test]
fn periodic_sources_do_not_all_start_together() {
    let flows = json!([{ "from": "*", "to": "b", "arrivals": "periodic", "packets_per_s": 1 }]);
    let lines = Desk::with(&line(flows)).trace("--from-s 0 --to-s 1");
    let times: Vec<_> = of_type(&lines, "offered")
        .map(|line| &line["time_ps"])
        .collect();
    assert!(times.len() == 2 && times[0] != times[1], "{times:?}");
}

#[test]
fn bad_input_names_its_place() {
    let flow = |flow: Value| json!({ "traffic": { "flows": [flow] } });
    let twice = json!({ "nodes": [{ "name": "a", "position_m": [0, 0] }, { "name": "A", "position_m": [1, 0] }] });
    for (mistake, parts) in [
        (
            flow(json!({ "from": "a", "to": "d" })),
            ["traffic.flows", "\"d\""],
        ),
        (
            flow(json!({ "from": "a", "to": "c", "via": ["b", "a"] })),
            ["via", "loop"],
        ),
        (
            flow(json!({ "from": "a", "to": "c", "via": "b" })),
            ["via", "a list"],
        ),
        (twice, ["nodes", "name"]),
        (
            json!({ "phy": { "data_rate_mbps": 11 } }),
            ["phy.data_rate_mbps", "6, 9, 12"],
        ),
        (
            json!({ "traffic": { "payload_bytes": 9000 } }),
            ["payload_bytes", "2304"],
        ),
    ] {
        let scenario = changed(line(json!([{ "from": "a", "to": "b" }])), mistake);
        let message = Scenario::from_json(&format!("{scenario:#}"))
            .unwrap_err()
            .to_string();
        parts.iter().for_each(|part| assert_has(&message, part));
    }
}

#[test]
fn a_flow_out_of_reach_is_warned_of_with_its_weakest_hop() {
    let scenario = line(json!([{ "from": "a", "to": "c" }]));
    // 16 − 46.7 − 30 log₁₀ 30 + 94
    assert_has(&simulate(&scenario)[0].warnings.concat(), "19.0 dB");
}

#[test]
fn a_flow_that_the_one_deployment_cuts_off_is_warned_of() {
    let shadowed = json!({ "channel": { "sigma_db": 8 }, "run": { "duration_s": 0.1, "warmup_rounds": 0 }, "sweep": { "run.seed": { "from": 1, "to": 20 } } });
    let points = simulate(&changed(
        line(json!([{ "from": "a", "to": "b" }])),
        shadowed,
    ));
    let silent: Vec<_> = points
        .iter()
        .filter(|point| mean(point, Metric::ThroughputMbps) == 0.0)
        .collect();
    assert!((1..20).contains(&silent.len()));
    for point in silent {
        assert_has(&point.warnings.concat(), "cuts off the flow from a to b");
    }
}

#[test]
fn a_window_shows_who_destroyed_a_frame() {
    let far = json!({ "links": [{ "between": ["a", "c"], "loss_db": 200 }] });
    let desk = Desk::with(&changed(line(json!([{ "from": "*", "to": "b" }])), far));
    let lines = desk.trace("--from-s 0.01 --to-s 0.03");
    let is_it =
        |line: &&Value| line["node"] == "b" && line["from"] == "a" && line["fate"] == "collided";
    let lost = of_type(&lines, "reception").find(is_it).unwrap();
    assert!(
        lost["interferers"].to_string().contains('c') && lost["sinr_db"].as_f64().unwrap() < 1.0,
        "{lost}"
    );
    desk.store_trace(&lines);
    desk.output("validate s.json --trace t.jsonl");
}

#[test]
fn a_trace_may_ignore_a_frame_whose_preamble_is_too_weak_to_find() {
    // 16 − 107 + 94 = 3 dB: above the detection level, and below the 4 dB that a preamble needs.
    let faint = json!({
        "links": [{ "between": ["a", "c"], "loss_db": 107 }], "phy": { "preset": "802.11b" },
        "reception": { "detection_dbm": -92 }, "run": { "warmup_rounds": 0 },
    });
    let flows = json!([{ "from": "*", "to": "b" }]);
    audit(&changed(line(flows), faint), 100).unwrap();
}

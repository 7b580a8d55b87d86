//! Far senders, summed in groups or one by one.

use coopsim::Metric;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::books::audit;
use crate::support::*;

/// Nodes at random, half of which send to their nearest neighbour.
fn field(count: u32, spacing_m: u32) -> Value {
    json!({
        "layout": { "shape": "random", "count": count, "spacing_m": spacing_m },
        "phy": { "data_rate_mbps": 18 }, "placement": { "transmit_dbm": 16 },
        "traffic": { "flows": [{ "from": "*", "count": count / 2, "to": "nearest" }] },
    })
}

#[test]
fn groups_move_the_throughput_by_under_one_percent() {
    let run = json!({ "run": { "duration_s": 0.5, "warmup_rounds": 4000 }, "sweep": { "reception.interference": ["exact", "grouped"] } });
    let points = simulate(&changed(field(400, 32), run));
    let [exact, grouped] = [0, 1].map(|point| mean(&points[point], Metric::ThroughputMbps));
    assert_near(grouped, exact, 0.01 * exact);
}

#[test]
fn far_senders_that_are_each_negligible_add_up_in_groups_too() {
    // The pair has 11.3 dB, and needs about 10 at 18 Mb/s. Each far sender gives it a fortieth of the
    // noise, and 28 that send two thirds of the time cost it 1.7 dB.
    let mut nodes = vec![
        json!({ "name": "A", "position_m": [0, 0] }),
        json!({ "name": "B", "position_m": [54, 0] }),
    ];
    let mut flows = vec![json!({ "from": "A", "to": "B" })];
    for index in 0..6 {
        nodes.push(json!({ "name": format!("idle {index}"), "position_m": [20, index] }));
    }
    for index in 0..28 {
        let (sin, cos) = (f64::from(index) * std::f64::consts::TAU / 28.0).sin_cos();
        for (end, radius) in [("from", 440.0), ("to", 445.0)] {
            nodes.push(json!({ "name": format!("{end} {index}"), "position_m": [radius * cos, radius * sin] }));
        }
        flows.push(json!({ "from": format!("from {index}"), "to": format!("to {index}") }));
    }
    let pair = |interference: &str, flows: &[Value]| {
        let point = simulate(&json!({
            "nodes": nodes, "phy": { "data_rate_mbps": 18 }, "channel": { "sigma_db": 0 },
            "placement": { "transmit_dbm": 16 }, "reception": { "interference": interference, "detection_dbm": -90 },
            "traffic": { "flows": flows }, "run": { "duration_s": 1 },
        }));
        point[0].flows[0].estimate(Metric::ThroughputMbps).unwrap()
    };
    let (alone, exact, grouped) = (
        pair("grouped", &flows[..1]),
        pair("exact", &flows),
        pair("grouped", &flows),
    );
    for among in [exact, grouped] {
        assert!(among.mean < 0.5 * alone.mean, "{among:?} and {alone:?}");
    }
}

#[test]
fn groups_need_positions() {
    let nodes = json!([{ "name": "A" }, { "name": "B", "position_m": [1, 1] }]);
    let desk = Desk::with(&json!({ "nodes": nodes, "reception": { "interference": "grouped" } }));
    assert_has(
        &desk.refusal("run s.json"),
        "only if every node has a position",
    );
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn grouped_networks_keep_the_books(
        (count, spacing_m, seed) in (20..60_u32, 30..120_u32, any::<u32>()),
        protocol in select(&["dcf", "nccarq", "coopmac"][..]),
        shadowing in select(&["fixed", "exchange"][..]),
        nakagami_m in proptest::option::of(1..4),
    ) {
        let mut scenario = changed(field(count, spacing_m), json!({
            "protocol": protocol, "layout": { "seed": seed }, "channel": { "shadowing": shadowing },
            "reception": { "interference": "grouped", "nakagami_m": nakagami_m },
        }));
        let across = json!({ "from": "N1", "to": "last", "via": if seed % 2 == 0 { json!("auto") } else { json!([]) } });
        scenario["traffic"]["flows"].as_array_mut().unwrap().push(across);
        audit(&scenario, 300)?;
    }
}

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
    // These are nearer to both, and so take the places of the nodes that are followed in any case.
    for index in 0..700 {
        let (sin, cos) = f64::from(index).sin_cos();
        let radius = if index < 170 { 20.0 } else { 400.0 };
        nodes.push(
            json!({ "name": format!("idle {index}"), "position_m": [radius * cos, radius * sin] }),
        );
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
            "traffic": { "flows": flows }, "run": { "duration_s": 0.1, "warmup_rounds": 100 },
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

/// Both kinds of sum, with `changes` to the scenario, agree within 1% and their intervals.
#[track_caller]
fn assert_groups_hold(scenario: Value, changes: Value) {
    let sweep = json!({ "sweep": { "reception.interference": ["exact", "grouped"] } });
    let points = simulate(&changed(changed(scenario, changes), sweep));
    let [exact, mut grouped] =
        [0, 1].map(|point| points[point].estimate(Metric::ThroughputMbps).unwrap());
    grouped.ci95 = Some(grouped.ci95.unwrap().hypot(exact.ci95.unwrap()));
    assert!(
        is_consistent(grouped, exact.mean, 0.01 * exact.mean, 1),
        "{grouped:?} and {exact:?}"
    );
}

#[test]
fn groups_hold_where_a_few_faint_senders_decide() {
    // Marginal pairs, whose nearest neighbours are 8 dB below the noise.
    let (mut nodes, mut flows) = (Vec::new(), Vec::new());
    for pair in 0..144 {
        let (x, y) = (pair % 12 * 320, pair / 12 * 320);
        nodes.push(json!({ "name": format!("a{pair}"), "position_m": [x, y] }));
        nodes.push(json!({ "name": format!("b{pair}"), "position_m": [x + 29, y] }));
        flows.push(json!({ "from": format!("a{pair}"), "to": format!("b{pair}") }));
    }
    let traffic = json!({ "flows": flows, "arrivals": "poisson", "packets_per_s": 800 });
    let rest = json!({ "channel": { "sigma_db": 0 }, "run": { "duration_s": 0.6, "warmup_rounds": 10_000 } });
    assert_groups_hold(json!({ "nodes": nodes, "traffic": traffic }), rest);
}

#[test]
fn groups_hold_where_faint_energy_makes_the_medium_busy() {
    assert_groups_hold(
        field(320, 32),
        json!({
            "channel": { "sigma_db": 0 }, "reception": { "energy_detection_dbm": -95 },
            "run": { "duration_s": 0.5, "warmup_rounds": 1000 },
        }),
    );
}

#[test]
fn powers_beyond_the_range_of_the_sums_get_a_warning() {
    let warnings = |noise_dbm: i32| {
        let quiet = json!({ "placement": { "noise_dbm": noise_dbm }, "run": { "rounds": 10 } });
        simulate(&changed(field(4, 5), quiet))[0].warnings.join("")
    };
    assert!(!warnings(-140).contains("over the noise"));
    assert_has(&warnings(-174), "more than 110 dB over the noise");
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
        (count, spacing_m, seed) in (20..60_u32, 30..400_u32, any::<u32>()),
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

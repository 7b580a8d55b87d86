//! Sweeps that mix ranges and values, move keys together, and reach into lists by name.

use coopsim::{Loader, Metric, Scenario};
use serde_json::{Value, json};

use crate::support::*;

/// The swept values of each point, in order.
fn points(scenario: &Scenario) -> Value {
    let values = |index| Value::from_iter(scenario.point(index).parameters.into_values());
    (0..scenario.point_count()).map(values).collect()
}

fn swept(sweep: Value) -> Value {
    points(&load(&json!({ "sweep": sweep })))
}

fn refusal(scenario: &Value) -> String {
    let error = Scenario::from_json(&scenario.to_string()).err();
    error.expect("it is refused").to_string()
}

fn house() -> Value {
    json!({
        "nodes": [
            { "name": "1", "position_m": [0, 0] },
            { "name": "hall", "position_m": [10, 0] },
            { "name": "hall.2", "position_m": [0, 10] },
        ],
        "links": [{ "between": ["1", "hall.2"], "loss_db": 70 }],
        "traffic": { "arrivals": "poisson", "packets_per_s": 100, "flows": [
            { "from": "hall", "to": "1" },
            { "from": "hall.2", "to": "1" },
            { "from": "hall.2", "to": "hall" },
            { "from": "hall", "to": "1", "name": "video" },
        ] },
        "run": { "rounds": 50, "warmup_rounds": 0 },
    })
}

#[test]
fn a_list_mixes_ranges_and_values() {
    let mixed = json!([0, { "from": 2, "to": 4 }, 10, { "from": 30, "to": 20, "step": -10 }]);
    assert_eq!(
        swept(json!({ "relays": mixed })),
        json!([[0], [2], [3], [4], [10], [30], [20]])
    );
}

#[test]
fn a_flow_is_not_taken_for_a_range() {
    let flows = json!([{ "from": "1", "to": "hall" }, { "from": "hall", "to": "1" }]);
    let scenario = changed(
        house(),
        json!({ "sweep": { "traffic.flows.video": flows } }),
    );
    assert_eq!(points(&load(&scenario)), json!([[flows[0]], [flows[1]]]));
}

#[test]
fn keys_move_together_and_cross_with_the_others() {
    let rows = json!([[1, 10], [{ "from": 2, "to": 3 }, 4]]);
    assert_eq!(
        swept(json!({ "run.seed": [7, 8], "relays, channel.sigma_db": rows, "rules": ["ideal"] })),
        json!([
            [7, 1, 10, "ideal"],
            [7, 2, 4, "ideal"],
            [7, 3, 4, "ideal"],
            [8, 1, 10, "ideal"],
            [8, 2, 4, "ideal"],
            [8, 3, 4, "ideal"],
        ])
    );
}

#[test]
fn a_point_of_keys_that_move_together_is_the_run_with_those_values() {
    let sweep = json!({ "relays,channel.sigma_db": [[1, 10], [3, 2]] });
    let results = run(&json!({ "run": { "rounds": 500 }, "sweep": sweep }));
    let alone = json!({ "run": { "rounds": 500 }, "relays": 3, "channel": { "sigma_db": 2 } });
    assert_eq!(results.points[1].simulated, simulate(&alone)[0].simulated);
    assert_eq!(run(&results.scenario).points, results.points);
}

#[test]
fn keys_that_move_together_are_compared_and_pooled_as_one() {
    let results = run(&json!({
        "run": { "rounds": 200 },
        "sweep": {
            "protocol,relays": [["carq", 1], ["nccarq", 3]],
            "run.seed,channel.sigma_db": [[1, 2], [2, 4], [3, 6]],
        },
        "compare": { "over": "channel.sigma_db" },
    }));
    let [baseline, other] = &results.pooled[..] else {
        panic!("there is a pool for each protocol");
    };
    assert_eq!(
        json!(other.parameters),
        json!({ "protocol": "nccarq", "relays": 3 })
    );
    let [own, theirs] = [other, baseline].map(|pool| mean(pool, Metric::ThroughputMbps));
    assert_eq!(
        other.difference(Metric::ThroughputMbps).unwrap().mean,
        own - theirs
    );
}

#[test]
fn a_name_stands_for_its_position_in_sweeps_and_in_set() {
    for (by_name, by_position, value) in [
        (
            "nodes.hall.position_m",
            "nodes[1].position_m",
            json!([45, 0]),
        ),
        (
            "nodes.hall.2.position_m[0]",
            "nodes[2].position_m[0]",
            json!(60),
        ),
        (
            "nodes.1.data_rate_mbps",
            "nodes[0].data_rate_mbps",
            json!(6),
        ),
        ("links.hall.2->1.loss_db", "links[0].loss_db", json!(120)),
        (
            "traffic.flows.hall.payload_bytes",
            "traffic.flows[0].payload_bytes",
            json!(9),
        ),
        (
            "traffic.flows.hall.2->hall.packets_per_s",
            "traffic.flows[2].packets_per_s",
            json!(9),
        ),
        (
            "traffic.flows.video.packets_per_s",
            "traffic.flows.3.packets_per_s",
            json!(9),
        ),
    ] {
        let set = |key| {
            let loader = Loader::default().set(format!("{key}={value}"));
            loader.text("house", &house().to_string()).unwrap()
        };
        assert_eq!(
            set(by_name).resolved(),
            set(by_position).resolved(),
            "{by_name}"
        );
        let swept = simulate(&changed(house(), json!({ "sweep": { by_name: [value] } })));
        let expected = coopsim::simulate(&set(by_position)).unwrap().points;
        assert_eq!(swept[0].simulated, expected[0].simulated, "{by_name}");
        assert_eq!(json!(swept[0].parameters), json!({ by_name: value }));
    }
}

#[test]
fn set_takes_one_key_out_of_those_that_move_together() {
    let rows = json!([[10, 6, 1], [20, 12, 2]]);
    let sweep = json!({ "nodes.hall.transmit_dbm,nodes.hall.data_rate_mbps,run.seed": rows });
    let text = changed(house(), json!({ "sweep": sweep })).to_string();
    let loader = Loader::default().set("nodes[1].data_rate_mbps=54");
    assert_eq!(
        points(&loader.text("s", &text).unwrap()),
        json!([[10, 1], [20, 2]])
    );
    let loader = loader.set("run.seed=5");
    assert_eq!(
        points(&loader.text("s", &text).unwrap()),
        json!([[10], [20]])
    );
}

#[test]
fn mistakes_are_named() {
    let range = |to| json!({ "from": 1, "to": to });
    for (sweep, message) in [
        (json!({ "nodes.hal.relay": [true] }), "did you mean `hall`?"),
        (
            json!({ "traffic.flows.hall.2.via": ["auto"] }),
            "fits 2 flows",
        ),
        (
            json!({ "nodes.hall.relay": [true], "nodes[1].relay": [false] }),
            "overlaps",
        ),
        (json!({ "run.seed,run.seed": [[1, 2]] }), "overlaps"),
        (
            json!({ "run.seed,run.ronds": [[1, 2]] }),
            "unknown key `run.ronds`",
        ),
        (
            json!({ "run.seed,run.rounds": [[1, 2], [3]] }),
            "a list of 2 values",
        ),
        (
            json!({ "run.seed,run.rounds": range(3) }),
            "a list of 2 values",
        ),
        (json!({ "run.seed,run.rounds": [[1, -2]] }), "not -2"),
        (
            json!({ "run.seed,run.rounds": [[range(2), range(3)]] }),
            "ranges of 2 and 3",
        ),
        (
            json!({ "run.seed": [1, { "from": 2 }] }),
            "needs the key `to`",
        ),
        (
            json!({ "run.seed": [range(90_000), range(90_000)] }),
            "the limit",
        ),
    ] {
        assert_has(
            &refusal(&changed(house(), json!({ "sweep": sweep }))),
            message,
        );
    }
}

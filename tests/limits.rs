//! Large scenarios are refused, or loaded, without the work that their size would take.

use std::sync::Arc;

use coopsim::Scenario;
use coopsim_radio::Metres;
use serde_json::{Value, json};

use crate::support::{assert_has, changed, load};

fn field(nodes: u32, flows: Value) -> Value {
    json!({ "layout": { "shape": "random", "count": nodes }, "traffic": { "flows": flows } })
}

fn refusal(scenario: &Value) -> String {
    Scenario::from_json(&scenario.to_string())
        .unwrap_err()
        .to_string()
}

/// Building these flows would fail with another message, so this one shows that none was built.
#[test]
fn flows_and_the_nodes_of_a_sweep_are_counted_before_they_are_built() {
    let flow = json!({ "from": "*", "to": "nearest", "beyond_m": 1e5 });
    assert_has(
        &refusal(&field(10_000, json!([flow, flow]))),
        "leaves no node",
    );
    assert_has(
        &refusal(&field(
            10_000,
            json!([flow, flow, { "from": "N1", "to": "N2" }]),
        )),
        "`traffic.flows[2]` brings the flows past the limit of 20000",
    );
    let swept = |sweep| {
        refusal(&changed(
            field(10_000, json!([flow])),
            json!({ "sweep": sweep }),
        ))
    };
    let seeds = |last: u32| json!({ "from": 1, "to": last });
    assert_has(
        &swept(json!({ "layout.seed": seeds(200) })),
        "leaves no node",
    );
    let layouts = [9000, 10_000].map(|count| json!({ "shape": "grid", "count": count }));
    for sweep in [
        json!({ "layout.seed": seeds(201) }),
        json!({ "layout.count": { "from": 9000, "to": 9300 } }),
        json!({ "layout": layouts, "run.seed": seeds(106) }),
    ] {
        assert_has(&swept(sweep), "more than 2000000 nodes");
    }
}

#[test]
fn long_automatic_routes_to_thousands_of_destinations_are_refused() {
    let flows =
        json!([{ "from": "*", "to": "nearest", "beyond_m": 300, "count": 5000, "via": "auto" }]);
    assert_has(
        &refusal(&field(10_000, flows)),
        "too many long automatic routes",
    );
}

#[test]
fn the_nearest_node_is_the_one_that_trying_all_finds() {
    for (shape, beyond_m) in [
        ("random", 0.0),
        ("random", 70.0),
        ("grid", 0.0),
        ("grid", 40.0),
        ("line", 0.0),
    ] {
        let flow = json!({ "from": "*", "to": "nearest", "beyond_m": (beyond_m > 0.0).then_some(beyond_m) });
        let mut scenario = field(150, json!([changed(json!({}), flow)]));
        scenario["layout"]["shape"] = shape.into();
        if shape == "random" {
            scenario["nodes"] = json!([{ "name": "wired" }]);
            scenario["links"] = json!([{ "between": ["wired", "N7"], "loss_db": 20 }]);
        }
        let network = load(&scenario).point(0).network;
        assert!(network.flows.len() >= 150);
        for flow in &network.flows {
            let nearest = network.topology.nearest(flow.from, Metres(beyond_m));
            assert_eq!(Some(flow.to), nearest, "{shape}, beyond {beyond_m} m");
        }
    }
}

#[test]
fn a_single_point_is_built_once() {
    let scenario = load(&field(50, json!([{ "from": "*", "to": "nearest" }])));
    assert!(Arc::ptr_eq(
        &scenario.point(0).network,
        &scenario.point(0).network
    ));
}

#[test]
fn a_mistake_on_a_huge_line_is_placed_but_not_quoted() {
    let nodes = vec![json!({ "name": "n" }); 10_001];
    let message = refusal(&json!({ "nodes": nodes }));
    assert_has(&message, "at most 10000, but has 10001");
    assert!(message.ends_with("scenario:1:10"), "{message}");
}

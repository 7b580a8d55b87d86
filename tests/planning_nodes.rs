//! `plan` on named nodes.

use serde_json::{Value, json};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::support::*;

fn at(name: &str, x: i32, y: i32) -> Value {
    json!({ "name": name, "position_m": [x, y] })
}

/// One light flow from `s` to `d`, and the fewest relays that deliver nine packets in ten.
fn one_flow(nodes: Value) -> Value {
    json!({
        "nodes": nodes,
        "channel": { "sigma_db": 0 },
        "traffic": { "arrivals": "periodic", "packets_per_s": 50, "flows": [{ "from": "s", "to": "d" }] },
        "plan": { "objective": "fewest_relays", "min_delivery": 0.9 },
    })
}

#[test]
fn every_flow_gets_its_relay_and_the_map_shows_them() {
    let links = ["s-=x <1>", "=x <1>-d", "t-y", "y-d", "s-z", "t-z"]
        .map(|pair| json!({ "between": pair.split('-').collect::<Vec<_>>(), "loss_db": 70 }));
    let nodes = ["s", "z", "=x <1>", "t", "y", "d"].map(|name| json!({ "name": name }));
    let flows =
        json!([{ "from": "s", "to": "d" }, { "from": "t", "to": "last", "packets_per_s": 2 }]);
    let changes = json!({ "links": links, "traffic": { "flows": flows } });
    let desk = Desk::with(&changed(one_flow(json!(nodes)), changes));
    let plan = desk.json("plan s.json --output out");
    assert_eq!(plan["recommended"]["relays"], 2);
    assert_eq!(
        desk.json("run out/recommended.json")["points"],
        plan["confirmation"]["points"]
    );

    // Through z, one of the flows would take three hops, and longer than this.
    let plan = desk.json("plan s.json --max-delay-us 1200 --output out");
    assert_eq!(plan["recommended"]["sites"], json!(["=x <1>", "y"]));
    assert_has(&desk.read("out/pareto.csv"), "'=x <1>, y");
    let map = desk.read("out/map.svg");
    let map = roxmltree::Document::parse(&map).unwrap();
    let rings = map
        .descendants()
        .filter(|it| it.has_tag_name("circle") && it.attribute("stroke-width") == Some("3"));
    let titles: Vec<_> = rings
        .filter_map(|ring| ring.first_element_child()?.text())
        .collect();
    assert_eq!(titles, ["=x <1>", "y"]);
    assert_has(&desk.exits(1, "plan s.json --max-relays 1").0, "Not met.");
}

#[test]
fn a_chain_is_found_among_too_many_sites_to_try_all() {
    // 54 Mb/s reaches 31 m, so 110 m take four hops, and fewer relays deliver nothing.
    let layout = json!({ "shape": "grid", "count": 36, "area_m": [135, 135] });
    let scenario = one_flow(json!([at("s", 0, 55), at("d", 110, 55)]));
    let plan = Desk::with(&changed(scenario, json!({ "layout": layout }))).json("plan s.json");
    assert_eq!(plan["recommended"]["sites"], json!(["N14", "N15", "N16"]));
    assert_eq!(plan["exhaustive"], false);
}

#[test]
fn a_helper_is_chosen_without_a_route() {
    let nodes = json!([
        at("s", 0, 0),
        at("d", 50, 0),
        at("aside", 0, 30),
        at("between", 25, 0)
    ]);
    let plan =
        Desk::with(&changed(one_flow(nodes), json!({ "protocol": "carq" }))).json("plan s.json");
    assert_eq!(plan["recommended"]["sites"], json!(["between"]));
    assert_eq!(
        plan["confirmation"]["points"][0]["flows"][0]["via"],
        json!([])
    );
}

#[test]
fn under_fixed_shadowing_the_share_of_deployments_decides() {
    // The direct link is dead. A relay serves if both its links, of 30 m, are above 16.14 dB.
    let nodes = json!([
        at("s", 0, 0),
        at("d", 36, 0),
        at("north", 18, 24),
        at("south", 18, -24)
    ]);
    let desk = Desk::with(&changed(
        one_flow(nodes),
        json!({
            "links": [{ "between": ["s", "d"], "loss_db": 200 }],
            "reception": { "model": "threshold", "threshold_db": 16.14 },
            "placement": { "correlation_distance_m": 0 },
            "channel": { "sigma_db": 6 },
        }),
    ));
    let margin_db = 20.0 + 94.0 - 46.7 - 30.0 * 30_f64.log10() - 16.14;
    let one_relay = Normal::standard().cdf(margin_db / 6.0).powi(2);
    assert_near(one_relay, 0.76, 0.01);

    let plan = desk.json("plan s.json --min-share 0.5");
    let interval = &plan["trials"][0]["checks"][0]["interval"];
    assert_eq!(plan["recommended"]["relays"], 1);
    assert!(interval[0].as_f64().unwrap() < one_relay && one_relay < interval[1].as_f64().unwrap());
    assert_eq!(
        desk.json("plan s.json --min-share 0.82")["recommended"]["relays"],
        2
    );
    desk.exits(1, "plan s.json --max-relays 1");
}

#[test]
fn nodes_that_all_have_a_part_leave_nothing_to_plan() {
    let mut nodes = json!([at("s", 0, 0), at("d", 50, 0), at("x", 25, 0)]);
    nodes[2]["relay"] = json!(false);
    assert_has(
        &Desk::with(&one_flow(nodes)).refusal("plan s.json"),
        "no node is a candidate site",
    );
}

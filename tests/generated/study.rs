//! Draws what is done with a network: a very short run, a script, a sweep, comparisons and figures.

use coopsim::Metric;
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Map, Value, json};

use super::draft::Draft;
use super::network::Network;

pub fn draw(draft: &mut Draft, network: &Network) {
    for (key, value) in [
        ("$schema", json!("coopsim.schema.json")),
        ("version", json!(1)),
        ("name", json!("</title> & \"名\"")),
        ("description", json!("Two\nlines")),
        (
            "plan",
            json!({ "objective": "fewest_relays", "max_relays": 2 }),
        ),
    ] {
        if draft.chance(draft.boldness) {
            draft.set(key, value);
        }
    }
    run(draft, network);
    if draft.chance(0.3) {
        let swept = sweep(draft, network);
        figures(draft, &swept);
    }
}

fn run(draft: &mut Draft, network: &Network) {
    match draft.chance(0.6) {
        true => draft.give("run.rounds", json!([1, 2, 30, 100, 200])),
        false => draft.give("run.duration_s", json!([1e-6, 0.003, 0.03])),
    }
    draft.offer("run", json!({
        "seed": [0, 7, u64::MAX], "precision": [null, 0.01, 1], "event_queue": ["adaptive", "priority_queue"],
        "precision_metrics": [["delivery_ratio"], ["relay_outage", "delay_p99_us"]], "extend_warmup": [true, false],
    }));
    draft.offer("theory", json!({ "method": ["exact", "paper"] }));
    if network.is_fixed {
        draft.offer("run", json!({ "deployments": [1, 2, 3] }));
    }
    if draft.chance(0.1) {
        let pair = draft.some_of(&network.names, 2);
        let outcome = draft.pick(&json!(["decodes", "fails", 17.5]));
        let round =
            json!({ "links": { pair.join("-"): outcome }, "backoffs": { &pair[0]: [0, 1] } });
        draft.set("script", json!([round, {}, round]));
    } else if network.names.len() > 4 || draft.chance(0.9) {
        draft.give("run.warmup_rounds", json!([0, 1, 20]));
    }
}

/// Returns the swept keys.
fn sweep(draft: &mut Draft, network: &Network) -> Vec<String> {
    let two_of = |draft: &mut Draft, values: &Value| {
        Value::from_iter(
            values
                .as_array()
                .unwrap()
                .sample(&mut draft.random, 2)
                .cloned(),
        )
    };
    let (mut sweep, mut compare) = (Map::new(), Map::new());
    let (key, values) = draft.offered.choose(&mut draft.random).unwrap().clone();
    sweep.insert(key.clone(), two_of(draft, &values));
    if draft.chance(0.3) {
        sweep.insert("protocol".into(), two_of(draft, &network.protocols));
        if draft.chance(0.7) {
            compare.insert("baseline".into(), sweep["protocol"][1].clone());
        }
    } else if draft.chance(0.5) {
        compare.insert("key".into(), key.into());
    }
    if draft.chance(0.3) {
        sweep.insert(
            "run.seed".into(),
            json!([{ "from": 1, "to": 3, "step": 2 }, 9]),
        );
        compare.insert("over".into(), "run.seed".into());
    }
    if !compare.is_empty() {
        draft.set("compare", compare.into());
    }
    let keys = sweep.keys().cloned().collect();
    draft.set("sweep", sweep.into());
    keys
}

fn figures(draft: &mut Draft, swept: &[String]) {
    if draft.chance(0.4) {
        return;
    }
    let metric = Metric::ALL.choose(&mut draft.random).unwrap().name();
    draft.set(
        "report.figures",
        json!([{ "metric": metric, "title": "<i>" }]),
    );
    let first = draft.random.random_range(0..3);
    for (role, key) in ["x", "series", "panels"]
        .iter()
        .cycle()
        .skip(first)
        .zip(swept)
    {
        draft.set(&format!("report.figures.0.{role}"), key.as_str().into());
    }
    draft.decide("report.figures.0.x_scale", json!(["linear", "log"]));
    if draft.decide(
        "report.figures.0.show",
        json!(["value", "value", "difference", "gain"]),
    ) == "value"
    {
        draft.decide("report.figures.0.y_scale", json!(["linear", "log"]));
        draft.decide("report.figures.0.per_flow", json!([true, false]));
    }
}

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
    let at = |key: &str| format!("report.figures.0.{key}");
    draft.set("report.figures", json!([{ "title": "<i>" }]));
    let kind = draft.pick(&json!([
        null,
        null,
        "curves",
        "bars",
        "heat_map",
        "delay_cdf",
        "delay_tail"
    ]));
    let (roles, axes, scale): (&[&str], &[&str], _) = match kind.as_str() {
        Some("heat_map") => (&["x", "y", "panels"], &["x", "y", "z"], "z_scale"),
        Some("delay_cdf" | "delay_tail") => (&["series", "panels"], &["x", "y"], "y_scale"),
        _ => (&["x", "series", "panels"], &["x", "y"], "y_scale"),
    };
    let first = draft.random.random_range(0..roles.len());
    for (role, key) in roles
        .iter()
        .cycle()
        .skip(first)
        .take(roles.len())
        .zip(swept)
    {
        draft.set(&at(role), key.as_str().into());
    }
    let mut show = json!("value");
    if roles.contains(&"x") {
        let metric = Metric::ALL.choose(&mut draft.random).unwrap().name();
        draft.set(&at("metric"), metric.into());
        show = draft.decide(&at("show"), json!(["value", "value", "difference", "gain"]));
    }
    if show == "value" {
        draft.decide(&at(scale), json!(["linear", "log"]));
        draft.decide(&at("per_flow"), json!([true, false]));
    }
    if kind != "heat_map" {
        draft.decide(&at("x_scale"), json!(["linear", "log"]));
    }
    if !kind.is_null() {
        draft.set(&at("kind"), kind);
    }
    let names = json!([{ "nccarq": "<b> 中", "1": "", "simulation": "w".repeat(500) }]);
    let mut choices = vec![
        (at("delay_unit"), json!(["us", "ms", "s"])),
        (at("heading"), json!(["", "a long heading ".repeat(30)])),
        (at("names"), names.clone()),
        (at("width_mm"), json!([50, 500])),
        (at("height_mm"), json!([30, 500])),
        ("report.names".into(), names),
        ("report.width_mm".into(), json!([50, 120])),
    ];
    for axis in axes {
        let limits = json!([
            [0.5, 2],
            [1e-300, 1e15],
            [1, 1.000_000_000_001],
            [1e-9, 2e-9]
        ]);
        choices.push((at(&format!("{axis}_limits")), limits));
        choices.push((at(&format!("{axis}_label")), json!(["", "</text>"])));
    }
    for (key, values) in choices {
        if draft.chance(0.4) {
            draft.decide(&key, values);
        }
    }
}

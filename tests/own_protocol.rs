//! A protocol that was written against the first release. Never edit `released/`.

#[expect(dead_code, reason = "its main is the example's")]
#[path = "released/best_link.rs"]
mod best_link;

use coopsim::{Loader, Metric, Scenario, ScenarioError};
use coopsim_network::{Detail, Event, FrameKind};
use serde_json::{Value, json};

use crate::support::*;

fn load(changes: Value) -> Result<Scenario, ScenarioError> {
    let scenario = changed(
        json!({ "protocol": "best_link", "run": { "rounds": 20_000 } }),
        changes,
    );
    Loader::default()
        .protocols(best_link::protocols())
        .text("s.json", &scenario.to_string())
}

#[test]
fn the_relay_with_the_best_weaker_link_sends() {
    let links = json!({ "A-B": "fails", "A-R1": 40, "B-R1": 18, "A-R2": 22, "B-R2": 23, "A-R3": 20, "B-R3": 20 });
    let point = load(json!({ "relays": 3, "script": [{ "links": links }] }))
        .unwrap()
        .point(0);
    let mut network = coopsim::network(&point, 0, Detail::Full);
    let records = network.next_round().unwrap().records;
    let coded = records.iter().filter(
        |record| matches!(&record.event, Event::Frame(frame) if frame.kind == FrameKind::Coded),
    );
    assert_eq!(
        coded
            .map(|record| point.network.name(record.node))
            .collect::<Vec<_>>(),
        ["R2"]
    );
}

#[test]
fn it_faces_the_same_channel_as_nccarq_and_runs_under_any_rules_and_traffic() {
    let scenario = load(json!({ "sweep": { "protocol": ["nccarq", "best_link"] } })).unwrap();
    let points = coopsim::run(&scenario).unwrap().points;
    assert_eq!(
        mean(&points[0], Metric::ActiveRelays),
        mean(&points[1], Metric::ActiveRelays)
    );
    assert_has(&points[1].theory.notes[0], "this protocol has none");

    let light = json!({ "traffic": { "arrivals": "poisson", "packets_per_s": 100 }, "sweep": { "rules": ["ideal", "standard"] } });
    for point in coopsim::run(&load(light).unwrap()).unwrap().points {
        assert!(mean(&point, Metric::DeliveryRatio) > 0.99);
    }
}

#[test]
fn it_has_the_throughput_that_it_had_in_that_release() {
    let study = read_json(repository("crates/coopsim/examples/best_link.json"));
    let sweep = json!({ "protocol": null, "relays": [1, 5, 20, 50] });
    let changes = json!({ "protocol": "best_link", "sweep": sweep, "report": null, "run": { "rounds": 50_000 } });
    let points = coopsim::simulate(&load(changed(study, changes)).unwrap())
        .unwrap()
        .points;
    // Its tutorial gave these, to ± 0.02 Mb/s.
    for (point, released) in points.iter().zip([10.91, 13.26, 14.15, 14.50]) {
        let estimate = point.estimate(Metric::ThroughputMbps).unwrap();
        assert!(is_consistent(estimate, released, 0.02, 4), "{estimate:?}");
    }
}

#[test]
fn its_options_are_swept_echoed_and_checked_like_other_keys() {
    let scenario = load(json!({ "relays": 1, "channel": { "sigma_db": 0 }, "sweep": { "protocol_options.span_db": [1, 1000] } })).unwrap();
    // The one relay waits 0 slots, then 31.
    for (point, slots) in coopsim::simulate(&scenario)
        .unwrap()
        .points
        .iter()
        .zip([0.0, 31.0])
    {
        let round = 3.0 * (DATA_US + 10.0 + CONTROL_US) + 50.0 + 20.0 * slots;
        assert_near(mean(point, Metric::ThroughputMbps), 24_000.0 / round, 1e-6);
    }
    assert_eq!(
        load(json!({})).unwrap().resolved()["protocol_options"]["span_db"].as_f64(),
        Some(12.0)
    );
    assert_has(
        &load(json!({ "protocol_options": { "span": 3 } }))
            .unwrap_err()
            .to_string(),
        "did you mean `span_db`?",
    );
}

#[test]
fn it_shares_the_options_of_a_sweep_with_another_protocol_that_has_some() {
    let both = json!({ "protocol_options": { "span_db": 3, "slotted": true }, "sweep": { "protocol": ["best_link", "aloha"] } });
    let scenario = load(both.clone()).unwrap();
    let options = [0, 1].map(|index| Value::Object(scenario.point(index).protocol_options));
    assert_eq!(
        options,
        [json!({ "span_db": 3.0 }), json!({ "slotted": true })]
    );

    let mistake = load(changed(both, json!({ "protocol_options": { "span": 3 } })));
    assert_has(
        &mistake.unwrap_err().to_string(),
        "unknown key `protocol_options.span`",
    );
}

//! The tutorial's ALOHA: a protocol without backoffs, with a frame, a metric and a theory of its own.

#[expect(dead_code, reason = "its main is the example's")]
#[path = "../crates/coopsim/examples/aloha.rs"]
pub mod example;

use coopsim::{Loader, Metric, Outcome, Results, Verdict};
use serde_json::{Value, json};

use crate::support::*;

fn run(changes: Value) -> Results {
    let study = read_json(repository("crates/coopsim/examples/aloha.json"));
    let loader = Loader::default().protocols(example::protocols());
    coopsim::run(
        &loader
            .text("s.json", &changed(study, changes).to_string())
            .unwrap(),
    )
    .unwrap()
}

#[test]
fn it_peaks_at_the_textbook_shares_and_agrees_with_its_own_theory() {
    let results = run(json!({ "sweep": { "traffic.packets_per_s": [25, 50] } }));
    assert_eq!(
        Verdict::of(&results.points, Verdict::DEFAULT_LEVEL).outcome,
        Outcome::Agree
    );
    let peak = |slotted: bool, rate: f64| {
        let is_it = |point: &&coopsim::PointResult| {
            point.parameters["protocol_options.slotted"] == slotted
                && point.parameters["traffic.packets_per_s"].as_f64() == Some(rate)
        };
        let point = results.points.iter().find(is_it).unwrap();
        assert!(mean(point, Metric::CollisionProbability) < 1.0);
        // 666 bytes in 200 µs are 26.64 Mb/s.
        assert_near(
            mean(point, Metric::ThroughputMbps) / 26.64,
            mean(point, point.own_metrics().next().unwrap()),
            1e-9,
        );
        mean(point, Metric::ThroughputMbps) / 26.64
    };
    assert_near(peak(false, 25.0), 0.184, 0.04 * 0.184);
    assert_near(peak(true, 50.0), 0.368, 0.04 * 0.368);
}

#[test]
fn its_metric_and_its_theory_are_in_the_table_and_the_report() {
    let results = run(
        json!({ "run": { "duration_s": 0.5 }, "sweep": { "traffic.packets_per_s": [25, 50] } }),
    );
    assert_has(
        &coopsim_report::table::render(&results, None),
        "channel_use",
    );
    let files = coopsim_report::page::files(&[(String::new(), results)], 0.01);
    let text = |ending: &str| {
        let found = files
            .iter()
            .find(|(name, _)| name.contains("channel") && name.ends_with(ending));
        std::str::from_utf8(&found.unwrap().1).unwrap()
    };
    assert_has(text(".svg"), "Channel use");
    assert_has(text(".csv"), "refined");
}

#[test]
fn it_takes_the_place_of_the_built_in_aloha() {
    let short = json!({ "run": { "duration_s": 0.1 }, "sweep": { "traffic.packets_per_s": [25] } });
    let own = run(short).points.remove(0);
    assert_eq!(own.own_metrics().next().unwrap().name(), "channel_use");
    assert_eq!(own.refined(Metric::ThroughputMbps), None);
}

//! Networks of named nodes against ns-3's values in `reference/networks.json`.

use coopsim::{Estimate, Metric};
use serde_json::{Value, json};

use crate::support::*;

/// They take too long for the tests. `tools/ns3/agreement` runs every row.
const MOST_NODES: usize = 10;

/// Whether `ours` is within `share` or `least` of `theirs`, beyond twice the standard error of each.
fn agrees(ours: Option<Estimate>, theirs: &Value, share: f64, least: f64) -> bool {
    let (ours, mean) = (ours.unwrap(), theirs["mean"].as_f64().unwrap());
    let noise = (2.0 * theirs["se"].as_f64().unwrap()).hypot(ours.ci95.unwrap());
    (ours.mean - mean).abs() <= (share * mean).max(least) + noise
}

#[test]
fn totals_flows_and_delays_are_those_of_ns3() {
    let reference = read_json(repository("tests/reference/networks.json"));
    let is_small = |row: &&Value| row["scenario"]["nodes"].as_array().unwrap().len() <= MOST_NODES;
    let rows: Vec<_> = reference["rows"]
        .as_array()
        .unwrap()
        .iter()
        .filter(is_small)
        .collect();
    assert_eq!(rows.len(), 50);
    for row in rows {
        let (name, length) = (&row["name"], json!({ "run": { "duration_s": 15 } }));
        let point = simulate(&changed(row["scenario"].clone(), length)).remove(0);
        let total = point.estimate(Metric::ThroughputMbps);
        assert!(
            agrees(total, &row["total_mbps"], 0.02, 0.0),
            "{name}: {total:?}"
        );
        assert_eq!(point.flows.len(), row["flows"].as_array().unwrap().len());
        for (ours, theirs) in point.flows.iter().zip(row["flows"].as_array().unwrap()) {
            let [throughput, delay] =
                [Metric::ThroughputMbps, Metric::DelayMeanUs].map(|metric| ours.estimate(metric));
            assert!(
                agrees(throughput, &theirs["throughput_mbps"], 0.05, 0.1),
                "{name}: {throughput:?}"
            );
            if let Some(expected) = theirs.get("delay_us") {
                assert!(agrees(delay, expected, 0.05, 0.0), "{name}: {delay:?}");
            }
        }
    }
}

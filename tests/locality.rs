//! What happens far away, or what a node is called, does not matter to a link.

use coopsim::{FlowResult, Metric};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

const CASES: u32 = 3;
const METRICS: [Metric; 2] = [Metric::ThroughputMbps, Metric::DeliveryRatio];

/// The flow of a pair `length` apart. The others are 10 km away each, and the list of all nodes is
/// turned by `turn` places.
fn link(settings: &Value, length: u32, far_pairs: u32, turn: usize) -> FlowResult {
    let (mut nodes, mut flows) = (Vec::new(), Vec::new());
    for pair in 0..=far_pairs {
        let (x, apart) = (10_000 * pair, if pair == 0 { length } else { 5 });
        let [from, to] = ["a", "b"].map(|end| format!("{end}{pair}"));
        nodes.push(json!({ "name": from, "position_m": [x, 0] }));
        nodes.push(json!({ "name": to, "position_m": [x + apart, 0] }));
        flows.push(json!({ "from": from, "to": to }));
    }
    nodes.rotate_left(turn);
    let network =
        json!({ "nodes": nodes, "traffic": { "flows": flows }, "mac": { "max_attempts": 3 } });
    simulate(&changed(settings.clone(), network))
        .remove(0)
        .flows
        .remove(0)
}

proptest! {
    #![proptest_config(cases(CASES))]

    #[test]
    fn far_pairs_and_other_labels_leave_a_link_as_it_was(
        (length, sigma_db, seed) in (14..24_u32, 4..9, any::<u32>()),
        (far_pairs, turn) in (1..3_u32, 1..4_usize),
    ) {
        let kinds = [
            json!({ "channel": { "shadowing": "exchange" } }),
            json!({ "channel": { "shadowing": "exchange", "time_correlation": 0.8 } }),
            json!({ "channel": { "shadowing": "timed", "coherence_time_ms": 2 } }),
            json!({ "channel": { "shadowing": "fixed" }, "run": { "duration_s": 0.02, "deployments": 200, "warmup_rounds": 0 } }),
        ];
        let comparisons = CASES as usize * kinds.len() * 2 * METRICS.len();
        for kind in kinds {
            let common = json!({ "channel": { "sigma_db": sigma_db }, "run": { "duration_s": 5, "seed": seed } });
            let settings = changed(common, kind);
            let alone = link(&settings, length, 0, 0);
            for other in [link(&settings, length, far_pairs, 0), link(&settings, length, 1, turn)] {
                for metric in METRICS {
                    let [a, b] = [&alone, &other].map(|flow| flow.estimate(metric).unwrap());
                    prop_assert!(are_consistent(a, b, comparisons), "{settings}: {a:?} and {b:?}");
                    // The fault that this guards against moved a link by a quarter.
                    prop_assert!(a.ci95.unwrap() < 0.25 * a.mean, "{settings}: {a:?}");
                }
            }
        }
    }
}

/// The pair 10 km away is nearly always on the air.
#[test]
fn a_scripted_link_holds_while_a_far_frame_is_on_the_air() {
    let desk = Desk::with(&json!({
        "protocol": "dcf", "channel": { "sigma_db": 1 }, "reception": { "model": "threshold" },
        "placement": { "stations_m": [[0, 0], [5, 0], [10_000, 0], [10_005, 0]] },
        "traffic": { "flows": [{ "from": "S1", "to": "S2" }, { "from": "S3", "to": "S4" }] },
        "script": [{ "backoffs": { "S3": [0], "S1": [3] } }, { "links": { "S1-S2": "fails" } }],
    }));
    let lines = desk.trace("--rounds 6");
    let mut at_s2 =
        of_type(&lines, "reception").filter(|line| line["node"] == "S2" && line["from"] == "S1");
    assert_eq!(at_s2.next().unwrap()["fate"], "weak");
    assert_eq!(at_s2.next().unwrap()["fate"], "decoded");
}

//! Easy mistakes that would otherwise pass in silence, or mislead.

use coopsim::Metric::DirectOutage;
use serde_json::json;

use crate::support::*;

#[test]
fn networks_that_are_probably_not_meant_get_a_warning() {
    let slow = json!({ "rules": "standard", "phy": { "data_rate_mbps": 6 } });
    let faded = json!({
        "script": [{ "links": { "A-B": "fails" } }],
        "reception": { "model": "fading", "coherence": "frame" }
    });
    let hidden =
        json!({ "protocol": "dcf", "stations": 3, "channel": { "hidden_pairs": [["S1", "S3"]] } });
    for (scenario, warning, remedy) in [
        (
            slow,
            "does not follow",
            json!({ "reception": { "threshold_db": 7, "control_gain_db": 3 } }),
        ),
        (
            faded,
            "a fade can overturn",
            json!({ "script": [{ "links": { "A-B": -20 } }] }),
        ),
        (
            hidden,
            "S3 sends to S1",
            json!({ "traffic": { "flows": [{ "from": "S1", "to": "S2" }] } }),
        ),
    ] {
        assert_has(&load(&scenario).warnings().concat(), warning);
        assert!(load(&changed(scenario, remedy)).warnings().is_empty());
    }
}

#[test]
fn a_misshapen_sweep_is_shown_the_right_shape() {
    for (scenario, advice) in [
        (
            json!({ "sweep": { "channel.correlation": { "from": 0, "to": 0.9 } } }),
            "needs a `step`",
        ),
        (
            json!({ "sweep": { "channel": { "sigma_db": [2, 4] } } }),
            r#"{ "channel.sigma_db": […] }"#,
        ),
        (json!({ "relays": [1, 2] }), r#""sweep": { "relays": […] }"#),
        (
            json!({ "channel": { "relay_snr_db": [20, 18] } }),
            "channel.a_side",
        ),
    ] {
        assert_has(&Desk::with(&scenario).refusal("check s.json"), advice);
    }
}

#[test]
fn an_output_name_that_promises_another_format_is_refused() {
    let desk = Desk::with(&json!({}));
    assert_has(&desk.refusal("trace s.json --output t.json"), ".jsonl");
    assert_has(&desk.refusal("run s.json --output t.csv"), "`> t.csv`");
    assert!(!desk.path("t.json").exists() && !desk.path("t.csv").exists());
}

#[test]
fn one_observation_of_a_probability_leaves_just_0_to_1_open() {
    let point = &simulate(&json!({ "run": { "rounds": 1 } }))[0];
    assert_eq!(point.estimate(DirectOutage).unwrap().ci95, Some(1.0));
}

#[test]
fn a_plan_buys_no_relay_for_a_gain_that_is_noise() {
    // One relay already carries the 2.4 Mb/s that are offered.
    let traffic = json!({ "arrivals": "poisson", "packets_per_s": 100 });
    let desk = Desk::with(&json!({ "traffic": traffic, "run": { "rounds": 5000 } }));
    let plan = desk.json("plan s.json --max-relays 4");
    assert_eq!(plan["recommended"]["relays"], 1);
}

#[test]
fn a_plan_over_listed_relays_does_not_claim_to_be_exhaustive() {
    let channel = json!({ "a_side": { "snr_db": [14, 22] } });
    let desk = Desk::with(&json!({ "relays": 2, "channel": channel, "run": { "rounds": 5000 } }));
    assert_has(&desk.output("plan s.json"), "in the order listed");
    assert_eq!(desk.json("plan s.json")["exhaustive"], false);
}

//! `plan` confirms what it has shown, and nothing else.

use serde_json::{Value, json};

use crate::support::*;

/// The plan of a command that confirms nothing.
fn unconfirmed(desk: &Desk, arguments: &str) -> Value {
    let (text, _) = desk.exits(1, &format!("plan s.json --format json {arguments}"));
    let plan: Value = serde_json::from_str(&text).unwrap();
    assert_ne!(plan["confirmed"], true);
    plan
}

fn reference_rows() -> Vec<Value> {
    let rows = read_json(repository("tests/reference/placed_outage.json"))["rows"].take();
    serde_json::from_value(rows).unwrap()
}

/// A relay is always active, and no packet is ever given up.
fn steady() -> Value {
    json!({
        "channel": { "sigma_db": 0 },
        "run": { "rounds": 2000 },
        "plan": { "objective": "fewest_relays", "max_relays": 1 },
    })
}

#[test]
fn an_outage_that_is_never_observed_meets_no_limit() {
    // No header outlives its body, so no relay is ever asked, and 65% of the packets are lost.
    let desk = Desk::with(&json!({
        "rules": "standard",
        "reception": { "control_gain_db": 0 },
        "channel": { "direct_snr_db": 10 },
        "run": { "rounds": 20000 },
        "plan": { "objective": "fewest_relays", "max_outage": 0.01, "max_relays": 1 },
    }));
    let (table, _) = desk.exits(1, "plan s.json");
    assert_has(&table, "Not met.");
    assert_has(&table, "relay_outage was never observed");
}

#[test]
fn a_rare_outage_is_confirmed_above_its_true_value_and_not_below() {
    for row in reference_rows().into_iter().step_by(2) {
        let truth = row["relay_outage"]["mean"].as_f64().unwrap();
        let study = json!({ "run": { "rounds": 2000 }, "plan": { "objective": "fewest_relays" } });
        let desk = Desk::with(&changed(row["scenario"].clone(), study));
        let plan = desk.json(&format!("plan s.json --max-outage {}", 1.2 * truth));
        assert_eq!(plan["confirmed"], true);
        assert_near(
            plan["recommended"]["relay_outage"].as_f64().unwrap(),
            truth,
            0.02 * truth,
        );
        let plan = unconfirmed(&desk, &format!("--max-outage {}", 0.85 * truth));
        assert_eq!(plan["finding"], "not_met");
        assert_near(
            plan["nearest_miss"]["relay_outage"].as_f64().unwrap(),
            truth,
            0.02 * truth,
        );
    }
}

#[test]
fn an_outage_that_no_simulation_sees_is_judged_by_the_theory_under_any_traffic() {
    // A relay fails with 1 − Φ(3.86)² = 1.134e-4, so two fail with 1.29e-8.
    let desk = Desk::with(&json!({
        "channel": { "sigma_db": 1 },
        "traffic": { "arrivals": "poisson", "packets_per_s": 100 },
        "run": { "rounds": 2000 },
        "plan": { "objective": "fewest_relays", "max_relays": 2 },
    }));
    assert_eq!(
        desk.json("plan s.json --max-outage 1.4e-8")["recommended"]["relays"],
        2
    );
    assert_eq!(
        unconfirmed(&desk, "--max-outage 1.2e-8")["finding"],
        "not_met"
    );
}

#[test]
fn a_limit_that_no_run_can_show_stays_undecided() {
    let (table, _) = Desk::with(&steady()).exits(1, "plan s.json --min-delivery 1 --effort 0.01");
    assert_has(&table, "Undecided: 1 relay");
    assert_has(&table, "No effort would decide it");
}

#[test]
fn the_effort_that_an_undecided_plan_asks_for_decides_it() {
    // Nothing is ever lost, but it takes some hundred thousand packets to show this.
    let desk = Desk::with(&changed(
        steady(),
        json!({ "plan": { "min_delivery": 0.99996 } }),
    ));
    let plan = unconfirmed(&desk, "--effort 0.01");
    assert_eq!(
        (&plan["finding"], &plan["confirmed"]),
        (&json!("undecided"), &json!(false))
    );
    let plan = desk.json(&format!(
        "plan s.json --effort {}",
        plan["trials"][0]["needs_effort"]
    ));
    assert!(
        plan["trials"][0]["checks"][0]["interval"][0]
            .as_f64()
            .unwrap()
            >= 0.99996
    );
    assert!(
        plan["confirmation"]["points"][0]["run"]["rounds"]
            .as_u64()
            .unwrap()
            > 90_000
    );
}

/// The sites have no links, and the source has a single attempt at one that fails
/// half the time. So no choice delivers more than 0.5.
fn coin_tosses(seed: u64) -> Value {
    json!({
        "nodes": [{ "name": "s" }, { "name": "d" }, { "name": "x" }, { "name": "y" }],
        "links": [{ "between": ["s", "d"], "loss_db": 60 }],
        "reception": { "model": "threshold", "loss_probability": 0.5 },
        "mac": { "max_attempts": 1 },
        "traffic": { "flows": [{ "from": "s", "to": "d" }] },
        "run": { "duration_s": 0.5, "seed": seed },
        "plan": { "objective": "fewest_relays", "min_delivery": 0.5001, "effort": 0.01 },
    })
}

#[test]
#[ignore = "takes a minute"]
fn many_looks_at_many_choices_rarely_confirm_a_limit_that_is_just_missed() {
    let is_confirmed = |&seed: &u64| {
        let output = Desk::with(&coin_tosses(seed))
            .command("plan s.json")
            .output();
        output.unwrap().status.success()
    };
    let confirmed = (1..=100).filter(is_confirmed).count();
    assert!(confirmed <= 5, "{confirmed} in 100");
}

#[test]
fn a_close_limit_is_tried_on_several_choices_with_ever_wider_intervals() {
    let plan = unconfirmed(&Desk::with(&coin_tosses(1)), "--min-delivery 0.501");
    assert!(plan["trials"].as_array().unwrap().len() > 1);
    let simulated = &plan["confirmation"]["points"][0]["flows"][0]["delivery_ratio"];
    let [low, high] = [0, 1].map(|end| {
        plan["trials"][0]["checks"][0]["interval"][end]
            .as_f64()
            .unwrap()
    });
    assert!(low < 0.5 && 0.501 < high && high - low > 2.0 * simulated["ci95"].as_f64().unwrap());
}

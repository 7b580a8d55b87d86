//! The command line as a whole.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn the_table_of_the_main_job() {
    insta::assert_snapshot!(
        "table",
        Desk::with(&shipped("nccarq")).output("run s.json --set run.rounds=2e4")
    );
}

#[test]
fn results_have_the_promised_fields() {
    let desk = Desk::with(&json!({ "run": { "rounds": 1000 }, "sweep": { "relays": [2] } }));
    let results = desk.json("run s.json --set channel.direct_snr_db=90");
    assert_eq!(
        (
            &results["version"],
            &results["scenario"]["mac"]["min_window_slots"]
        ),
        (&json!(1), &json!(32))
    );
    let point = &results["points"][0];
    assert_eq!(point["parameters"], json!({ "relays": 2 }));
    for field in [
        "/simulated/throughput_mbps/ci95",
        "/theory/refined/throughput_mbps",
        "/theory/published/energy_efficiency_mbit_per_j",
    ] {
        assert!(point.pointer(field).unwrap().is_number(), "{field}");
    }
    assert_eq!(point.pointer("/simulated/relay_outage"), Some(&Value::Null));
    let only = desk.json("theory s.json --only relay_outage");
    assert_eq!(
        only["points"][0]["theory"]["refined"]
            .as_object()
            .unwrap()
            .keys()
            .collect::<Vec<_>>(),
        ["relay_outage"]
    );
}

#[test]
fn bad_input_exits_2_before_anything_runs() {
    let desk = Desk::with(&json!({ "run": { "rounds": 1e12 } }));
    assert_has(
        &desk.refusal("run s.json --set sweep.channel.correlation=[0,0.5,2] --output c"),
        "from 0 to 1, not 2",
    );
    assert!(!desk.path("c").exists());
    assert_has(
        &desk.refusal("run s.json --set channel.sigma=4"),
        "did you mean `sigma_db`?",
    );
    assert_has(
        &desk.refusal("run s.json --set relays=40 --set theory.method=paper"),
        "cannot be paper here",
    );
    assert_has(&desk.refusal("run absent.json"), "absent.json");
    assert_has(
        &desk.refusal("run s.json --output c --shard 3/3"),
        "from 0 to N − 1",
    );
}

#[test]
fn a_theory_that_would_take_too_long_says_so_and_the_simulation_goes_on() {
    let point = run(
        &json!({ "relays": 10_000, "channel": { "correlation": 0.9 }, "run": { "rounds": 4 } }),
    )
    .points
    .remove(0);
    assert_has(&point.theory.notes[0], "only part of the theory applies");
    assert!(mean(&point, coopsim::Metric::ThroughputMbps) > 0.0);
}

#[test]
fn init_lists_and_writes_every_shipped_scenario_and_overwrites_nothing() {
    let desk = Desk::with(&json!({}));
    let list = desk.output("init --list");
    for (name, scenario) in scenarios_in("scenarios") {
        assert_has(&list, &name);
        desk.output(&format!("init {name}"));
        assert_eq!(read_json(desk.path(&format!("{name}.json"))), scenario);
        assert_eq!(
            desk.exits(0, &format!("check {name}.json")).1,
            "",
            "{name} warns"
        );
    }
    desk.output("init paper");
    assert_eq!(std::fs::read_dir(desk.path("paper")).unwrap().count(), 8);
    assert_has(&desk.refusal("init s.json"), "--force");
    assert_eq!(desk.read("s.json"), "{}");
}

#[test]
fn help_completions_schema_and_logs() {
    let desk = Desk::with(&json!({ "run": { "rounds": 10 } }));
    for command in [
        "run", "theory", "validate", "trace", "report", "plan", "merge", "submit", "check", "init",
        "schema",
    ] {
        assert_has(
            &desk.output(&format!("help {command}")),
            &format!("  coopsim {command}"),
        );
    }
    assert_has(&desk.output("completions zsh"), "--give-up-after");
    let schema: Value = serde_json::from_str(&desk.output("schema")).unwrap();
    assert_eq!(
        schema["properties"]["channel"]["properties"]["correlation"]["maximum"],
        1
    );
    let logged = desk
        .command("run s.json --format json")
        .env("RUST_LOG", "info")
        .output()
        .unwrap();
    assert_has(&String::from_utf8_lossy(&logged.stderr), "point finished");
    assert_eq!(
        serde_json::from_slice::<Value>(&logged.stdout).unwrap(),
        desk.json("run s.json")
    );
}

/// Every numeric key outside `run`, at each end of its range.
fn extremes(schema: &Value, path: &str) -> Vec<String> {
    let ends = ["minimum", "maximum"].iter().filter_map(|end| {
        Some(format!(
            "{}={}",
            path.trim_start_matches('.'),
            schema.get(end)?
        ))
    });
    let keys = schema["properties"]
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(key, _)| !["run", "relays", "stations"].contains(&key.as_str()));
    ends.chain(keys.flat_map(|(key, inner)| extremes(inner, &format!("{path}.{key}"))))
        .collect()
}

fn has_only_finite_numbers(results: &coopsim::Results) -> bool {
    let text = format!("{:?}", results.points);
    !text.contains("NaN")
        && !text.contains(": inf")
        && !text.contains("(inf")
        && !text.contains("-inf")
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn extreme_values_give_an_error_or_finite_results(
        name in select(&["nccarq", "standard-rules", "dcf", "placed", "fading", "poisson", "chain"][..]),
        assignments in prop::collection::vec(select(extremes(&coopsim_scenario::schema(&Default::default()), "")), 1..5),
    ) {
        let short = json!({ "sweep": null, "report": null, "run": { "rounds": 30, "duration_s": null, "warmup_rounds": 0 } });
        let mut scenario = changed(shipped(name), short);
        if name == "poisson" {
            scenario["traffic"]["packets_per_s"] = json!(300);
        }
        let loader = assignments.iter().fold(coopsim::Loader::default(), coopsim::Loader::set);
        if let Some(results) = loader.text(name, &scenario.to_string()).ok().and_then(|scenario| coopsim::run(&scenario).ok()) {
            prop_assert!(has_only_finite_numbers(&results));
            prop_assert!(!coopsim_report::table::render(&results, None).contains("NaN"));
            prop_assert!(coopsim_report::page::files(&[(String::new(), results)], 0.01).len() > 1);
        }
    }
}

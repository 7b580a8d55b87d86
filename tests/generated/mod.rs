//! Valid scenarios drawn from all keys, each of which must run and keep every identity.
//!
//! `tools/generated` runs many more of them, or one by its number.

mod draft;
mod identities;
mod network;
mod study;

use std::collections::BTreeSet;
use std::panic;

use coopsim::Scenario;
use serde_json::Value;

use crate::books::audit;
use crate::support::*;
use draft::Draft;

const USUAL_CASES: u64 = 300;
/// The command takes longer, so only one case in so many goes through it.
const CASES_PER_COMMAND: u64 = 8;

/// Case `number`: the first of its drafts whose keys do not contradict each other.
pub fn scenario(number: u64) -> Value {
    let drafts = (0..20).map(|attempt| {
        let mut draft = Draft::new(number << 8 | attempt);
        let network = network::draw(&mut draft);
        study::draw(&mut draft, &network);
        draft.scenario
    });
    let is_valid = |scenario: &Value| Scenario::from_json(&scenario.to_string()).is_ok();
    { drafts }.find(is_valid).expect("most drafts are valid")
}

fn check(number: u64, scenario: &Value) {
    let results = run(scenario);
    identities::check(&results);
    audit(scenario, 40).unwrap();
    if number.is_multiple_of(CASES_PER_COMMAND) {
        assert!(
            run(&results.scenario).points == results.points,
            "the resolved scenario differs"
        );
        check_files(scenario);
    }
}

fn check_files(scenario: &Value) {
    let desk = Desk::with(scenario);
    for file in ["t.jsonl", "t.html", "t.pcap"] {
        desk.output(&format!("trace s.json --rounds 6 --output {file}"));
    }
    // Six rounds may well disagree with the theory.
    let checked = desk
        .command("validate s.json --trace t.jsonl")
        .output()
        .unwrap();
    let said = [checked.stdout, checked.stderr].concat();
    assert_has(&String::from_utf8(said).unwrap(), "All invariants hold");
    desk.output("report s.json --output report");
    for page in ["t.html", "report/index.html"] {
        assert!(!desk.read(page).contains("NaN"), "{page} has a NaN");
    }
}

#[test]
fn each_case_runs_and_keeps_every_identity() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (first, count) = (
        setting("COOPSIM_FIRST_CASE", 0),
        setting("COOPSIM_CASES", USUAL_CASES),
    );
    let fails = |&number: &u64| {
        let scenario = scenario(number);
        let outcome = panic::catch_unwind(|| check(number, &scenario));
        outcome
            .inspect_err(|_| eprintln!("case {number}: {scenario}"))
            .is_err()
    };
    let failed: Vec<_> = (first..first + count).filter(fails).collect();
    assert!(failed.is_empty(), "cases {failed:?} of {count} failed");
}

/// Takes from `unseen` the keys and words that `value`, which lies at `path`, has.
fn strike(value: &Value, path: &str, unseen: &mut BTreeSet<String>) {
    unseen.remove(path);
    match value {
        Value::String(word) => _ = unseen.remove(&format!("{path}={word}")),
        Value::Array(items) => items.iter().for_each(|item| strike(item, path, unseen)),
        Value::Object(keys) => keys
            .iter()
            .for_each(|(key, part)| strike(part, &format!("{path}.{key}"), unseen)),
        _ => {}
    }
}

fn list_keys_and_words(schema: &Value, path: &str, all: &mut BTreeSet<String>) {
    let words = schema["enum"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str);
    // Metrics only choose among the results.
    all.extend(
        words
            .filter(|_| !path.contains("metric"))
            .map(|word| format!("{path}={word}")),
    );
    let forms = schema["anyOf"].as_array().into_iter().flatten();
    for form in forms.chain(schema.get("items")) {
        list_keys_and_words(form, path, all);
    }
    for (key, part) in schema["properties"].as_object().into_iter().flatten() {
        all.insert(format!("{path}.{key}"));
        list_keys_and_words(part, &format!("{path}.{key}"), all);
    }
}

#[test]
fn the_cases_use_every_key_and_word() {
    let schema = serde_json::from_str(&Desk::with(&Value::Null).output("schema")).unwrap();
    let mut unseen = BTreeSet::new();
    list_keys_and_words(&schema, "", &mut unseen);
    // Swept keys are the same again, no run reads `plan`, and the built-in models have no options.
    unseen.retain(|key| {
        !key.starts_with(".sweep.") && !key.starts_with(".plan.") && !key.ends_with("_options")
    });
    assert!(unseen.len() > 150);
    for number in 0..USUAL_CASES {
        if !unseen.is_empty() {
            strike(&scenario(number), "", &mut unseen);
        }
    }
    assert!(unseen.is_empty(), "{unseen:?}");
}

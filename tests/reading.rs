//! What a scenario may look like, and what is said of one that is wrong.

use coopsim::{Loader, Scenario};
use coopsim_scenario::limits;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

const PLAIN: &str =
    r#"{ "name": "σ", "protocol": "nccarq", "relays": 5, "run": { "rounds": 1000000 } }"#;

fn resolved(text: &str) -> Value {
    Scenario::from_json(text)
        .unwrap_or_else(|error| panic!("{error}"))
        .resolved()
        .clone()
}

fn refusal(text: &str) -> String {
    Loader::default()
        .text("s.json", text)
        .unwrap_err()
        .to_string()
}

#[test]
fn any_editors_file_reads_alike() {
    let relaxed = "// A study\r\n{ \"$schema\": \"schema.json\", \"name\": \"σ\", /* upper case */ \"protocol\": \"NCCARQ\",\r\n\
        \"relays\": 5.0, \"run\": { \"rounds\": 1e6, }, }\r\n";
    let marked = format!("\u{feff}{relaxed}");
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in [
        relaxed.into(),
        marked.clone().into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        std::fs::write(&file, bytes).unwrap();
        let mut read = Scenario::from_file(&file).unwrap().resolved().clone();
        read.as_object_mut().unwrap().shift_remove("$schema");
        assert_eq!(read, resolved(PLAIN));
    }
}

#[test]
fn each_mistake_gets_its_place_its_reason_and_advice() {
    let mistakes = [
        "{\n  \"channel\": { \"sigma\": 4 }\n}",
        r#"{ "mac": { "cw_min": 31 } }"#,
        r#"{ "sigma_db": 4 }"#,
        "{ \"relays\": 2,\n  \"relays\": 3 }",
        r#"{ "relays": 2, "channel": { "a_side": { "snr_db": [1, 2, 3] } } }"#,
        r#"{ "channel": { "correlation": 1.5 } }"#,
        r#"{ "version": 2, "new_key": 1 }"#,
        r#"{ "protocol": "ncarq" }"#,
        r#"{ "relays": "5" }"#,
        r#"{ "relays": 2.5 }"#,
        r#"{ "relays": 5 "name": "x" }"#,
        r#"{ "run": { "rounds": 10, "duration_s": 1 } }"#,
        r#"{ "mac": { "min_window_slots": 64, "max_window_slots": 32 } }"#,
        r#"{ "reception": { "target_error_rate": 0.1 } }"#,
        r#"{ "relays": 1, "script": [{ "links": { "A-R2": "fails" } }] }"#,
        r#"{ "sweep": { "channel.sigma": [1] } }"#,
        r#"{ "sweep": { "relays": [1, -2] } }"#,
        r#"{ "sweep": { "relays": { "from": 1, "to": 5, "step": 0 } } }"#,
        r#"{ "sweep": { "mac.max_window_slots": [64, 16] } }"#,
        "",
    ];
    insta::assert_snapshot!("mistakes", mistakes.map(refusal).join("\n\n"));
}

#[test]
fn each_limit_is_stated_when_it_is_passed() {
    let relays = |count: u32| json!({ "relays": count }).to_string();
    assert_eq!(resolved(&relays(limits::RELAYS))["relays"], 20_000);
    let too_much = [
        (relays(limits::RELAYS + 1), "20000"),
        (" ".repeat(limits::FILE_BYTES as usize) + "{}", "8 MiB"),
        ("[".repeat(1_000_000), "16"),
        (
            json!({ "sweep": { "run.seed": { "from": 0, "to": 1e15 } } }).to_string(),
            "100000",
        ),
    ];
    for (text, limit) in too_much {
        let message = refusal(&text);
        assert!(message.contains(limit) && message.len() < 1000, "{message}");
    }
}

#[test]
fn set_overrides_a_key_or_its_sweep_and_null_restores_the_default() {
    let text = r#"{ "channel": { "sigma_db": 9 }, "sweep": { "relays": [1, 2] } }"#;
    let loader = Loader::default()
        .set("relays=7")
        .set("channel.sigma_db=null")
        .set("sweep.rules=[\"Ideal\",\"standard\"]");
    let scenario = loader.text("s.json", text).unwrap();
    assert_eq!(scenario.point_count(), 2);
    let last = scenario.resolved();
    assert_eq!(
        [
            &last["relays"],
            &last["channel"]["sigma_db"],
            &scenario.point(1).parameters["rules"]
        ],
        [&json!(7), &json!(4), &json!("standard")]
    );
}

#[test]
fn the_points_are_the_cross_product_with_the_last_key_fastest() {
    let scenario = Scenario::from_json(r#"{ "sweep": { "relays": [3, 1], "channel.correlation": { "from": 0.3, "to": 0.1, "step": -0.1 } } }"#).unwrap();
    let values = |index| {
        scenario
            .point(index)
            .parameters
            .values()
            .map(Value::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        (0..scenario.point_count()).map(values).collect::<Vec<_>>(),
        ["3 0.3", "3 0.2", "3 0.1", "1 0.3", "1 0.2", "1 0.1"]
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_mangled_scenario_is_refused_in_words_or_resolves_to_itself(
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..3_usize, r#"[\[\]{}",:\\/*eE.\-0-9 \nσ\x00]{0,3}|null|1e999"#), 1..3),
    ) {
        let mut text: Vec<char> = r#"{"relays":2,"channel":{"a_side":{"snr_db":[19,21]}},"sweep":{"mac.slot_us":{"from":9,"to":20,"step":5.5}}}"#.chars().collect();
        for (place, removed, inserted) in edits {
            let at = place.index(text.len() - removed);
            text.splice(at..at + removed, inserted.chars());
        }
        match Scenario::from_json(&String::from_iter(text)) {
            Ok(scenario) => prop_assert_eq!(&resolved(&scenario.resolved().to_string()), scenario.resolved()),
            Err(error) => prop_assert!(error.to_string().starts_with("error: ")),
        }
    }

    #[test]
    fn a_decimal_range_has_exactly_its_decimal_points(first in 0..500_u32, step in 1..50_u32, steps in 0..40_u32) {
        let hundredths = |count: u32| format!("{}.{:02}", count / 100, count % 100).parse::<f64>().unwrap();
        let range = json!({ "from": hundredths(first), "to": hundredths(first + step * steps), "step": hundredths(step) });
        let scenario = Scenario::from_json(&json!({ "sweep": { "channel.sigma_db": range } }).to_string()).unwrap();
        let swept = (0..scenario.point_count()).map(|index| scenario.point(index).parameters["channel.sigma_db"].as_f64().unwrap());
        prop_assert_eq!(swept.collect::<Vec<_>>(), (0..=steps).map(|index| hundredths(first + step * index)).collect::<Vec<_>>());
    }
}

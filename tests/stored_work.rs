//! A campaign loses nothing that it has stored, and passes nothing off as another scenario's.

use std::fs;

use serde_json::{Value, json};

use crate::support::*;

fn short() -> Value {
    json!({ "run": { "rounds": 100 }, "sweep": { "relays": [1, 2] } })
}

#[test]
fn stored_results_gain_theory_and_a_comparison_and_lose_neither() {
    let desk = Desk::with(&short());
    let stored = || read_json(desk.path("c/results.json"));
    let bare = desk.json("run s.json --output c --no-theory");
    assert_eq!(stored(), bare);
    let full = desk.json("run s.json --output c --compare relays");
    for less in ["--compare relays --no-theory", "--threads 1"] {
        let printed = desk.json(&format!("run s.json --output c {less}"));
        assert_eq!(printed, desk.json(&format!("run s.json {less}")));
        assert_eq!(stored(), full);
    }
    assert!(!desk.path("c/set-aside").exists());
}

#[test]
fn another_file_in_the_place_of_the_results_is_set_aside() {
    let desk = Desk::with(&short());
    let results = desk.json("run s.json --output c");
    let other = desk.output("run s.json --set run.seed=2 --format json");
    for (text, kept) in [("mine", "results"), (&other, "results-again")] {
        desk.write("c/results.json", text);
        desk.output("run s.json --output c");
        assert_eq!(read_json(desk.path("c/results.json")), results);
        assert_eq!(
            desk.read(&format!("c/set-aside/other-results/{kept}.json")),
            text
        );
    }
}

#[test]
fn an_edited_manifest_is_refused_until_the_edit_is_undone() {
    for is_of_first_release in [false, true] {
        let desk = Desk::with(&short());
        desk.output("run s.json --output c");
        let mut manifest = read_json(desk.path("c/campaign.json"));
        if is_of_first_release {
            manifest.as_object_mut().unwrap().shift_remove("made_by");
        }
        let original = manifest.to_string();
        manifest["scenario"]["channel"]["sigma_db"] = 9.into();
        desk.write("c/campaign.json", manifest.to_string());
        let before = contents(&desk.path(""));
        for command in [
            "run s.json --set channel.sigma_db=9 --output c",
            "merge c",
            "report c --output out",
        ] {
            assert_has(&desk.refusal(command), "c/campaign.json was edited");
        }
        assert!(contents(&desk.path("")) == before);
        // An editor on Windows may add a byte-order mark.
        desk.write("c/campaign.json", format!("\u{feff}{original}"));
        desk.output("run s.json --output c");
    }
}

#[test]
fn pieces_under_another_campaigns_manifest_are_set_aside() {
    let desk = Desk::with(&short());
    desk.output("run s.json --output c");
    let other = desk.json("run s.json --set run.seed=2 --output d");
    let piece = fs::read(desk.path("c/pieces/0-0.json")).unwrap();
    desk.write("c/campaign.json", desk.read("d/campaign.json"));
    assert_eq!(desk.json("run s.json --set run.seed=2 --output c"), other);
    let aside = contents(&desk.path("c/set-aside"));
    assert!(aside.len() == 3 && aside.values().any(|kept| *kept == piece));
}

#[test]
fn a_trace_is_read_as_powershell_saves_it() {
    let desk = Desk::with(&json!({ "name": "Zürich 📡", "run": { "rounds": 100 } }));
    let text = desk.output("trace s.json --rounds 100 --format jsonl");
    desk.write("t.jsonl", &text);
    let expected = desk.json("validate s.json --trace t.jsonl");
    for mark in ["\u{feff}", ""] {
        let text = format!("{mark}{}", text.replace('\n', "\r\n"));
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let forms: [Vec<u8>; 3] = [
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            text.clone().into(),
        ];
        for bytes in forms {
            desk.write("t.jsonl", &bytes);
            assert_eq!(desk.json("validate s.json --trace t.jsonl"), expected);
            desk.write("t.jsonl", &bytes[..bytes.len() - 15]);
            assert_has(
                &desk.refusal("validate s.json --trace t.jsonl"),
                "truncated",
            );
        }
    }
}

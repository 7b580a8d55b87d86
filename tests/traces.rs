//! Choosing rounds, and measuring a trace.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn metrics_from_a_trace_equal_those_of_run() {
    for name in [
        "nccarq",
        "standard-rules",
        "dcf",
        "hidden-terminals",
        "poisson",
        "fading",
        "placed",
    ] {
        let rate = (name == "poisson").then(|| json!({ "traffic": { "packets_per_s": 700 } }));
        let fixed =
            json!({ "sweep": null, "report": null, "run": { "rounds": 400, "duration_s": null } });
        let desk = Desk::with(&changed(
            changed(shipped(name), fixed),
            rate.unwrap_or(json!({})),
        ));
        desk.output("trace s.json --rounds 400 --output t.jsonl");
        assert_eq!(
            desk.json("validate s.json --trace t.jsonl")["points"],
            desk.json("run s.json")["points"],
            "{name}"
        );
    }
}

#[test]
fn a_traced_round_is_the_one_that_run_simulates() {
    // This one lies in the second replication.
    let desk = Desk::with(&json!({ "relays": 1, "run": { "rounds": 70_000 } }));
    let round = &desk.trace("--round 70000")[1];
    assert_eq!(
        (&round["round"], &round["replication"]),
        (&json!(70_000), &json!(1))
    );
    assert_near(
        micros(&round["end_ps"]) / 1e6,
        desk.json("run s.json")["points"][0]["run"]["duration_s"]
            .as_f64()
            .unwrap(),
        1e-9,
    );
}

#[test]
fn rounds_are_chosen_by_outcome_and_by_node() {
    let desk = Desk::with(&shipped("nccarq"));
    let all = desk.trace("--rounds 200");
    let rounds = |lines: &mut dyn Iterator<Item = &Value>| {
        let mut numbers: Vec<_> = lines.map(|line| line["round"].as_u64().unwrap()).collect();
        numbers.dedup();
        numbers
    };
    let chosen = |flags| rounds(&mut of_type(&desk.trace(flags), "round"));
    assert_eq!(
        chosen("--outcome collision --rounds 3"),
        rounds(&mut of_type(&all, "collision"))[..3]
    );
    let outages = rounds(&mut of_type(&all, "request").filter(|line| line["active_relays"] == 0));
    assert_eq!(chosen("--outcome OUTAGE --rounds 1"), outages[..1]);
    assert_eq!(chosen("--from 7 --rounds 2"), [7, 8]);

    let of_r2 = desk.trace("--node r2 --rounds 5");
    assert!(
        of_type(&of_r2, "reception").all(|line| line["node"] == "R2")
            && of_type(&of_r2, "reception").count() >= 10
    );
    assert_has(&desk.refusal("trace s.json --node R6"), "from A to R5");
}

#[test]
fn a_hopeless_search_gives_up_and_leaves_the_old_file() {
    let desk = Desk::with(&json!({ "relays": 1 }));
    desk.output("trace s.json --output old.txt");
    let old = desk.read("old.txt");
    let (_, message) = desk.exits(
        1,
        "trace s.json --outcome collision --give-up-after 500 --output old.txt",
    );
    assert_has(&message, "gave up after 500 rounds");
    assert_eq!(desk.read("old.txt"), old);
    assert_has(
        &desk.refusal("trace s.json --output s.json"),
        "would overwrite",
    );
}

#[test]
fn a_reader_that_stops_ends_the_trace_quietly() {
    let desk = Desk::with(&shipped("nccarq"));
    for format in ["text", "jsonl", "pcap"] {
        let mut child = desk
            .command(&format!("trace s.json --rounds 1e9 --format {format}"))
            .spawn()
            .unwrap();
        BufReader::new(child.stdout.take().unwrap())
            .read_until(b'\n', &mut Vec::new())
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{format}: {output:?}"
        );
    }
}

#[test]
fn the_text_tells_why_each_node_acted() {
    insta::assert_snapshot!(
        "first_example",
        Desk::with(&shipped("example-collision")).output("trace s.json")
    );
}

#[test]
fn a_truncated_or_foreign_trace_is_named_as_such() {
    let desk = Desk::with(&shipped("nccarq"));
    let whole = desk.output("trace s.json --format jsonl");
    let without_line = |gone: usize| {
        whole
            .split_inclusive('\n')
            .enumerate()
            .filter(|line| line.0 != gone)
            .map(|line| line.1)
            .collect::<String>()
    };
    let damaged = [
        (whole[..whole.len() / 2].to_owned(), "truncated"),
        (without_line(whole.lines().count() - 1), "truncated"),
        (without_line(2), "records"),
        (String::new(), "not a coopsim trace"),
        ("a,b\n1,2\n".into(), "not a coopsim trace"),
        (
            whole.replacen(r#""version":1"#, r#""version":99"#, 1),
            "install a newer",
        ),
        (
            whole.replacen(r#""relays":5"#, r#""relays":6"#, 1),
            "another scenario: `relays` is 6",
        ),
    ];
    for (text, message) in damaged {
        desk.write("t.jsonl", text);
        assert_has(&desk.refusal("validate s.json --trace t.jsonl"), message);
    }
}

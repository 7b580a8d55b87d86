//! One planted violation of each invariant, in the trace of the paper's first example.

use serde_json::{Value, json};

use crate::support::*;

const MICROSECOND: i64 = 1_000_000;

fn position(lines: &[Value], wanted: Value) -> usize {
    let matches = |line: &Value| {
        wanted
            .as_object()
            .unwrap()
            .iter()
            .all(|(key, value)| line[key] == *value)
    };
    lines.iter().position(matches).unwrap()
}

fn shift(line: &mut Value, columns: &[&str], micros: i64) {
    columns.iter().for_each(|&column| {
        line[column] = json!(line[column].as_i64().unwrap() + micros * MICROSECOND)
    });
}

/// `plant` changes the trace and returns the index of the line that must be blamed.
#[track_caller]
fn assert_caught(invariant: &str, plant: impl FnOnce(&mut Vec<Value>) -> usize) {
    let desk = Desk::with(&shipped("example-collision"));
    let mut lines = desk.trace("");
    desk.store_trace(&lines);
    assert_has(
        &desk.output("validate s.json --trace t.jsonl"),
        "All invariants hold",
    );
    let blamed = plant(&mut lines);
    lines.last_mut().unwrap()["records"] = json!(lines.len() - 3);
    desk.store_trace(&lines);
    let (_, message) = desk.exits(1, "validate s.json --trace t.jsonl");
    assert_has(
        &message,
        &format!("line {}, breaks the invariant \"{invariant}\"", blamed + 1),
    );
}

fn move_frame(id: u32, micros: i64) -> impl FnOnce(&mut Vec<Value>) -> usize {
    move |lines| {
        let at = position(lines, json!({ "type": "frame", "frame": id }));
        shift(&mut lines[at], &["time_ps", "end_ps"], micros);
        at
    }
}

#[test]
fn a_short_sifs_a_long_sifs_and_a_short_difs() {
    assert_caught("interframe spaces", move_frame(2, -1));
    assert_caught("interframe spaces", move_frame(7, 1));
    assert_caught("interframe spaces", move_frame(4, -41));
}

#[test]
fn a_send_on_a_busy_medium() {
    assert_caught("no send on a busy medium", move_frame(5, 20));
}

#[test]
fn coding_without_holding_both_packets() {
    for frame in [1, 3] {
        assert_caught("relaying only what is held", |lines| {
            let reception = position(
                lines,
                json!({ "type": "reception", "frame": frame, "node": "R3" }),
            );
            lines[reception]["fate"] = json!("weak");
            position(lines, json!({ "type": "frame", "node": "R3" }))
        });
    }
}

#[test]
fn a_double_delivery_and_a_wrong_byte() {
    assert_caught("one intact delivery", |lines| {
        let at = position(lines, json!({ "type": "delivered" }));
        lines.insert(at, lines[at].clone());
        at + 1
    });
    assert_caught("one intact delivery", |lines| {
        let at = position(lines, json!({ "type": "delivered" }));
        lines[at]["intact"] = json!(false);
        at
    });
}

#[test]
fn a_wrong_airtime_and_a_step_back_in_time() {
    for (invariant, record, column) in [
        ("airtime", "frame", "end_ps"),
        ("time order", "request", "time_ps"),
    ] {
        assert_caught(invariant, |lines| {
            let at = position(lines, json!({ "type": record }));
            shift(&mut lines[at], &[column], -1);
            at
        });
    }
}

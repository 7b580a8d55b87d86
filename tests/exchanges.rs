//! Frame orders and times, worked out by hand.

use serde_json::{Value, json};

use crate::support::*;

/// Checks each frame's sender and kind, and its gap after the latest end so far. A negative gap
/// means that it starts together with the frame before.
#[track_caller]
pub fn assert_frames(scenario: &Value, expected: &[(&str, &str, f64)]) -> Vec<Value> {
    let lines = Desk::with(scenario).trace("");
    let frames: Vec<_> = of_type(&lines, "frame").collect();
    let seen: Vec<_> = frames
        .iter()
        .map(|frame| {
            (
                frame["node"].as_str().unwrap(),
                frame["kind"].as_str().unwrap(),
            )
        })
        .collect();
    assert_eq!(
        seen,
        expected
            .iter()
            .map(|&(node, kind, _)| (node, kind))
            .collect::<Vec<_>>()
    );
    let (mut start, mut end) = (0.0, 0.0);
    for (frame, &(_, kind, gap)) in frames.iter().zip(expected) {
        start = if gap < 0.0 { start } else { end + gap };
        end = start
            + if matches!(kind, "rfc" | "ack") {
                CONTROL_US
            } else {
                DATA_US
            };
        assert_near(micros(&frame["time_ps"]), start, 1e-5);
        assert_near(micros(&frame["end_ps"]), end, 1e-5);
    }
    lines
}

pub const TOGETHER: f64 = -1.0;

/// One scripted round with one relay, which decodes both end nodes while they miss each other.
fn relayed(protocol: &str, rules: &str) -> Value {
    let links = json!({ "A-B": "fails", "A-R1": "decodes", "B-R1": "decodes" });
    let backoffs = if rules == "ideal" {
        json!({ "R1": [4] })
    } else {
        json!({ "A": [1], "B": [9], "R1": [4] })
    };
    json!({ "protocol": protocol, "rules": rules, "relays": 1, "script": [{ "links": links, "backoffs": backoffs }] })
}

fn deliveries(lines: &[Value]) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let one = |line: &Value| {
        assert_eq!(line["intact"], true);
        format!(
            "{}{} to {}",
            text(&line["source"]),
            line["sequence"],
            text(&line["node"])
        )
    };
    of_type(lines, "delivered").map(one).collect()
}

#[test]
fn the_papers_first_example() {
    let lines = assert_frames(
        &shipped("example-collision"),
        &[
            ("A", "data", 0.0),
            ("B", "rfc", 10.0),
            ("B", "piggyback", 0.0),
            // DIFS and two slots.
            ("R1", "coded", 50.0 + 40.0),
            ("R2", "coded", TOGETHER),
            // SIFS, DIFS, and the last of R3's three slots.
            ("R3", "coded", 10.0 + 50.0 + 20.0),
            ("B", "ack", 10.0),
            ("A", "ack", 10.0),
        ],
    );
    assert_near(micros(&lines[1]["end_ps"]), 1837.037, 1e-3);
    assert_eq!(deliveries(&lines), ["B1 to A", "A1 to B"]);
    let windows: Vec<_> = of_type(&lines, "backoff")
        .map(|line| &line["window_slots"])
        .collect();
    assert_eq!(windows, [32, 32, 32, 64, 64]);
}

#[test]
fn the_papers_second_example() {
    let lines = assert_frames(
        &shipped("example-outage"),
        &[
            ("A", "data", 0.0),
            ("B", "rfc", 10.0),
            ("B", "piggyback", 0.0),
            // The timeout.
            ("A", "data", 80.0),
            ("B", "rfc", 10.0),
            ("B", "piggyback", 0.0),
            ("R1", "coded", 50.0 + 40.0),
            ("B", "ack", 10.0),
            ("A", "ack", 10.0),
        ],
    );
    assert_eq!(deliveries(&lines), ["B1 to A", "A1 to B"]);
}

#[test]
fn carq_forwards_one_packet() {
    for (rules, first_gap) in [("ideal", 0.0), ("standard", 50.0 + 20.0)] {
        let frames = [
            ("A", "data", first_gap),
            ("B", "rfc", 10.0),
            ("R1", "forward", 50.0 + 80.0),
            ("B", "ack", 10.0),
        ];
        assert_eq!(
            deliveries(&assert_frames(&relayed("carq", rules), &frames)),
            ["A1 to B"]
        );
    }
}

#[test]
fn under_the_standard_rules_the_source_contends_first() {
    let mut scenario = relayed("nccarq", "standard");
    scenario["mac"] = json!({ "coding_us": 7 });
    assert_frames(
        &scenario,
        &[
            ("A", "data", 50.0 + 20.0),
            ("B", "rfc", 10.0),
            ("B", "piggyback", 0.0),
            ("R1", "coded", 7.0 + 50.0 + 80.0),
            ("B", "ack", 10.0),
            ("A", "ack", 10.0),
        ],
    );
}

#[test]
fn arq_repeats_after_its_timeout() {
    let script = json!([{ "links": { "A-B": "fails" } }, { "links": { "A-B": "decodes" } }]);
    let lines = assert_frames(
        &json!({ "protocol": "arq", "script": script }),
        &[("A", "data", 0.0), ("A", "data", 80.0)],
    );
    assert_eq!(deliveries(&lines), ["A1 to B"]);

    let mut standard = json!({ "protocol": "arq", "rules": "standard", "script": script });
    standard["script"][0]["backoffs"] = json!({ "A": [0, 2], "B": [31] });
    // The ACK timeout is SIFS, a slot and a PHY header.
    assert_frames(
        &standard,
        &[
            ("A", "data", 50.0),
            ("A", "data", 126.0 + 50.0 + 40.0),
            ("B", "ack", 10.0),
        ],
    );
}

#[test]
fn packets_of_unequal_length_come_back_whole() {
    for (a, b) in [(100, 1500), (1500, 1)] {
        let traffic = json!({ "traffic": { "payload_bytes": a, "b_payload_bytes": b } });
        let lines = Desk::with(&changed(relayed("nccarq", "ideal"), traffic)).trace("");
        assert_eq!(deliveries(&lines), ["B1 to A", "A1 to B"]);
        assert_eq!(
            of_type(&lines, "delivered")
                .map(|line| &line["bytes"])
                .collect::<Vec<_>>(),
            [b, a]
        );
        assert_eq!(
            of_type(&lines, "frame")
                .find(|frame| frame["kind"] == "coded")
                .unwrap()["bytes"],
            1534
        );
    }
}

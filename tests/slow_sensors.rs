//! Sensors that report once an hour or a day, whose runs outlast one replication's clock.

use coopsim::Metric;
use serde_json::{Value, json};

use crate::support::*;

const DAY_S: f64 = 86_400.0;
/// 1,528 bytes at 54 Mb/s are 57 symbols of 4 µs, behind a header of 20 µs.
const FRAME_PS: u64 = 248_000_000;

fn sensor(arrivals: &str, gap_s: f64, run: Value) -> Value {
    json!({
        "protocol": "dcf",
        "stations": 2,
        "traffic": { "flows": [{ "from": "S1", "to": "S2" }], "arrivals": arrivals, "packets_per_s": 1.0 / gap_s },
        "phy": { "preset": "802.11a" },
        "run": run,
    })
}

fn picos(line: &Value, column: &str) -> u64 {
    line[column].as_u64().unwrap()
}

#[test]
fn years_of_packets_are_delivered_at_their_rate() {
    for (arrivals, gap_s) in [
        ("poisson", 3600.0),
        ("poisson", DAY_S),
        ("periodic", DAY_S),
        ("poisson", 7.0 * DAY_S),
    ] {
        let point = &simulate(&sensor(arrivals, gap_s, json!({ "rounds": 6000 })))[0];
        let run = point.run.as_ref().unwrap();
        assert!(run.replications > 1 && run.duration_s > 213.0 * DAY_S);
        let throughput = point.estimate(Metric::ThroughputMbps).unwrap();
        assert!(
            is_consistent(throughput, 0.012 / gap_s, 1e-9 / gap_s, 4),
            "{gap_s}: {throughput:?}"
        );
        assert_near(point.nodes[0].transmit_s, 6000.0 * 248e-6, 1e-6);
        assert_eq!(mean(point, Metric::DeliveryRatio), 1.0);
    }
}

#[test]
fn a_field_runs_for_months_under_each_kind_of_shadowing() {
    for channel in [
        json!({ "shadowing": "fixed" }),
        json!({ "shadowing": "exchange" }),
        json!({ "shadowing": "timed", "coherence_time_ms": 100 }),
    ] {
        let scenario = json!({
            "layout": { "shape": "grid", "count": 4, "spacing_m": 3 },
            "channel": channel,
            "traffic": { "flows": [{ "from": "*", "to": "N1", "via": "auto" }], "arrivals": "periodic", "packets_per_s": 1.0 / DAY_S },
            "run": { "duration_s": 100.0 * DAY_S },
        });
        let point = &simulate(&scenario)[0];
        assert_near(
            point.run.as_ref().unwrap().packets.delivered as f64,
            300.0,
            3.0,
        );
        assert!((248.0..500.0).contains(&mean(point, Metric::DelayMeanUs)));
        let usual_length = load(&changed(scenario, json!({ "run": null })));
        assert_has(&usual_length.warnings()[0], "a packet every 86400 s");
    }
}

#[test]
fn frames_keep_their_length_in_every_replication() {
    for (gap_s, rounds) in [(100.0, "--round 190000"), (DAY_S, "--rounds 400")] {
        let desk = Desk::with(&sensor("poisson", gap_s, json!({})));
        let lines = desk.trace(rounds);
        assert!(of_type(&lines, "round").last().unwrap()["replication"].as_u64() >= Some(2));
        let data = of_type(&lines, "frame").filter(|frame| frame["kind"] == "data");
        let lengths: Vec<_> = data
            .map(|frame| picos(frame, "end_ps") - picos(frame, "time_ps"))
            .collect();
        assert!(!lengths.is_empty() && lengths.iter().all(|&length| length == FRAME_PS));
        desk.store_trace(&lines);
        assert_has(
            &desk.output("validate s.json --trace t.jsonl"),
            "All invariants hold",
        );
    }
}

#[test]
fn epochs_and_captures_give_the_time_of_the_whole_run() {
    let desk = Desk::with(&sensor("periodic", DAY_S, json!({})));
    let lines = desk.trace("--rounds 400");
    let start_s =
        |round: &Value| round["epoch_s"].as_f64().unwrap_or(0.0) + micros(&round["time_ps"]) / 1e6;
    let starts: Vec<_> = of_type(&lines, "round").map(start_s).collect();
    assert!(starts.is_sorted() && starts[399] > 400.0 * DAY_S);

    desk.output("trace s.json --rounds 400 --output t.pcap");
    let capture = std::fs::read(desk.path("t.pcap")).unwrap();
    let word = |at: usize| u32::from_le_bytes(capture[at..at + 4].try_into().unwrap());
    let next =
        |&at: &usize| Some(at + 16 + word(at + 8) as usize).filter(|&next| next < capture.len());
    let seconds: Vec<_> = std::iter::successors(Some(24), next).map(word).collect();
    assert!(seconds.is_sorted());
    assert_near(seconds[seconds.len() - 1].into(), starts[399], 1.0);
}

#[test]
fn the_check_refuses_a_frame_of_no_length_or_one_heard_to_another_end() {
    let desk = Desk::with(&sensor("poisson", DAY_S, json!({})));
    let whole = desk.trace("--round 300");
    let [frame, reception] = ["frame", "reception"]
        .map(|name| whole.iter().position(|line| line["type"] == name).unwrap());
    let start = picos(&whole[frame], "time_ps");
    for changes in [
        vec![(frame, "end_ps", start)],
        vec![(frame, "time_ps", u64::MAX), (frame, "end_ps", u64::MAX)],
        vec![(reception, "time_ps", start + FRAME_PS - 1)],
    ] {
        let mut lines = whole.clone();
        for (line, column, value) in changes {
            lines[line][column] = value.into();
        }
        desk.store_trace(&lines);
        assert_has(
            &desk.exits(1, "validate s.json --trace t.jsonl").1,
            "\"airtime\"",
        );
    }
}

#[test]
fn a_deployment_that_outlasts_the_clock_is_an_error() {
    let scenario = json!({
        "layout": { "shape": "line", "count": 2, "spacing_m": 3 },
        "traffic": { "arrivals": "periodic", "packets_per_s": 1.0 / DAY_S },
        "run": { "rounds": 1000, "deployments": 2 },
    });
    assert_has(&Desk::with(&scenario).exits(1, "run s.json").1, "213 days");
}

//! What holds for every protocol on any network, whatever frames are lost.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::books::audit;
use crate::support::*;

const PROTOCOLS: &[&str] = &["dcf", "aloha", "coopmac", "cope", "nccarq", "carq", "arq"];

/// A square with `count` nodes at random, a hub, and flows that cross it from side to side, so that
/// there is a use for helpers and for coding. Slow rates reach further than fast ones.
fn field(protocol: &str, count: u32, side_m: u32, seed: u32, via: &Value) -> Value {
    let node = |(name, x, y): (_, u32, u32)| json!({ "name": name, "position_m": [x * side_m / 2, y * side_m / 2] });
    let nodes = [
        ("hub", 1, 1),
        ("w", 0, 1),
        ("e", 2, 1),
        ("n", 1, 2),
        ("s", 1, 0),
    ]
    .map(node);
    let flow = |(from, to)| json!({ "from": from, "to": to, "via": via });
    let flows = [("w", "e"), ("e", "w"), ("n", "s"), ("s", "w")].map(flow);
    json!({
        "protocol": protocol, "nodes": nodes,
        "layout": { "shape": "random", "count": count, "area_m": [side_m, side_m], "seed": seed },
        "phy": { "data_rate_mbps": "auto" }, "reception": { "detection_dbm": -92 },
        "traffic": { "flows": flows },
        "run": { "seed": seed, "warmup_rounds": 0 },
    })
}

prop_compose! {
    fn lossy_network(protocol: &'static str)(
        (count, side_m, seed) in (2..8_u32, 60..150_u32, any::<u32>()),
        via in select(vec![json!([]), json!([]), json!("auto"), json!(["hub"]), json!(["hub", "N1"])]),
        preset in select(&["802.11a", "802.11b", "802.11g"][..]),
        model in select(&["sinr", "sinr", "sinr", "threshold", "threshold", "fading"][..]),
        shadowing in select(&["fixed", "exchange", "timed"][..]),
        arrivals in select(&["saturated", "poisson", "periodic"][..]),
        loss in select(&[0.0, 0.1, 0.3, 0.5][..]),
        (rts, slotted, hub_sends) in any::<(bool, bool, bool)>(),
        (rate, queue_packets, attempts) in (5..2000, 1..12, proptest::option::of(1..8)),
        payloads in proptest::array::uniform4(1..2000),
    ) -> Value {
        let mut scenario = changed(field(protocol, count, side_m, seed, &via), json!({
            "phy": { "preset": preset }, "channel": { "shadowing": shadowing },
            "reception": { "model": model, "loss_probability": loss },
            "traffic": { "arrivals": arrivals, "packets_per_s": rate, "queue_packets": queue_packets },
            "mac": { "rts": rts },
        }));
        scenario["mac"]["max_attempts"] = json!(attempts);
        for (index, payload) in payloads.into_iter().enumerate() {
            scenario["traffic"]["flows"][index]["payload_bytes"] = json!(payload);
        }
        if hub_sends {
            scenario["nodes"][0]["relay"] = json!(true);
            scenario["traffic"]["flows"][3] = json!({ "from": "hub", "to": "w" });
        }
        if shadowing == "timed" {
            scenario["channel"]["coherence_time_ms"] = json!(5);
        }
        if model == "fading" {
            scenario["reception"]["coherence"] = json!("frame");
        }
        if protocol == "aloha" {
            scenario["protocol_options"] = json!({ "slotted": slotted });
        }
        scenario
    }
}

#[test]
fn no_deadlock_no_double_delivery_no_wrong_byte_no_packet_uncounted() {
    for &protocol in PROTOCOLS {
        proptest!(cases(40), |(scenario in lossy_network(protocol))| audit(&scenario, 200)?);
    }
}

/// The peak of the memory that a run of so many `rounds` takes, in kilobytes.
#[cfg(target_os = "linux")]
fn peak_memory_kb(desk: &Desk, rounds: u32) -> f64 {
    let mut time = std::process::Command::new("time");
    time.args(["--format", "%M", "--output"])
        .arg(desk.path("peak"));
    time.args([env!("CARGO_BIN_EXE_coopsim"), "run"])
        .arg(desk.path("s.json"));
    time.args(["--threads", "1", "--set", &format!("run.rounds={rounds}")]);
    assert!(time.output().unwrap().status.success());
    desk.read("peak").trim().parse().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_flat_over_a_run_ten_times_as_long() {
    if !is_installed("time", "the memory of long runs") {
        return;
    }
    for protocol in PROTOCOLS {
        // With two deployments, each is one replication, however long it is.
        let desk = Desk::with(&changed(
            field(protocol, 3, 200, 1, &json!(["hub"])),
            json!({
                "traffic": { "arrivals": "poisson", "packets_per_s": 200, "queue_packets": 20 },
                "reception": { "loss_probability": 0.2 }, "run": { "deployments": 2 },
            }),
        ));
        let [short, long] = [5000, 50_000].map(|rounds| peak_memory_kb(&desk, rounds));
        // Keeping two dozen bytes per round would show.
        assert!(long < short + 1000.0, "{protocol}: {short} and {long} kB");
    }
}

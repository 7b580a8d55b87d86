//! Reported faults in reception, and the values that they must have.

use coopsim::Metric;
use serde_json::{Value, json};

use crate::support::*;

/// One BPSK link under fast Rayleigh fading, without shadowing.
fn fading_link(changes: Value) -> coopsim::PointResult {
    let link = json!({
        "protocol": "dcf", "channel": { "sigma_db": 0 }, "run": { "rounds": 60_000 },
        "placement": { "stations_m": [[0, 0], [30, 0]] },
        "reception": { "model": "fading", "modulation": "bpsk", "nakagami_m": 1, "coherence": "symbol" },
        "traffic": { "flows": [{ "from": "S1", "to": "S2" }] },
    });
    simulate(&changed(link, changes)).remove(0)
}

#[track_caller]
fn assert_share(point: &coopsim::PointResult, metric: Metric, expected: f64, rounding: f64) {
    let estimate = point.estimate(metric).unwrap();
    assert!(
        is_consistent(estimate, expected, rounding, 1),
        "{estimate:?} is not {expected}"
    );
}

#[test]
fn a_header_fails_like_a_payload_of_its_size() {
    let [header, payload] = [(13, 1), (0, 14)].map(|(header_bytes, payload_bytes)| {
        fading_link(json!({ "mac": { "header_bytes": header_bytes }, "traffic": { "payload_bytes": payload_bytes } }))
    });
    assert_share(&header, Metric::DirectOutage, 0.131, 0.0005);
    assert_share(&payload, Metric::DirectOutage, 0.131, 0.0005);
}

#[test]
fn an_ack_at_the_data_rate_fails_as_often_as_data_of_its_size() {
    let point = fading_link(json!({
        "traffic": { "payload_bytes": 14 }, "phy": { "ack_rate_mbps": 54 },
        "mac": { "header_bytes": 0, "max_attempts": null },
    }));
    let per_round = point.run.unwrap().packets.delivered as f64 / 60_000.0;
    // 0.869², within 3.3 standard errors.
    assert_near(
        per_round,
        0.755,
        0.0005 + 3.3 * (0.755 * 0.245 / 60_000.0_f64).sqrt(),
    );
}

#[test]
fn only_overlapped_bits_see_an_interferer_and_their_loss_is_a_collision() {
    let point = fading_link(json!({
        "placement": { "stations_m": [[0, 0], [70, 0], [250, 0], [251, 0]] },
        "reception": { "nakagami_m": 100 }, "phy": { "preset": "802.11a" }, "mac": { "max_attempts": 1 },
        "traffic": { "flows": [{ "from": "S1", "to": "S2" }, { "from": "S3", "to": "S4" }], "arrivals": "poisson", "packets_per_s": 400 },
    }));
    // From a separate Monte Carlo of the overlaps alone: 12,224 bits, against S3's data and S4's
    // ACKs, which fade too. The payload alone against steady interferers would give 4.4%.
    let delivered = point.flows[0].estimate(Metric::DeliveryRatio).unwrap();
    assert!(
        is_consistent(delivered, 1.0 - 0.0465, 0.0005, 1),
        "{delivered:?}"
    );
    assert!(mean(&point, Metric::DirectOutage) < 0.001);
}

#[test]
fn pairs_under_the_detection_level_do_not_share_the_channel() {
    let pairs = json!({
        "protocol": "dcf", "phy": { "preset": "802.11a" }, "channel": { "sigma_db": 0 }, "run": { "duration_s": 2 },
        "placement": { "stations_m": [[0, 0], [10, 0], [130, 0], [140, 0]], "transmit_dbm": 16 },
        "traffic": { "flows": [{ "from": "S1", "to": "S2" }, { "from": "S3", "to": "S4" }] },
    });
    assert_has(&load(&pairs).warnings().concat(), "sinr");
    for flow in &simulate(&changed(pairs, json!({ "reception": { "model": "sinr" } })))[0].flows {
        // DIFS, 7.5 slots, data, SIFS and ACK.
        let alone = 12_000.0 / (34.0 + 67.5 + 248.0 + 16.0 + 28.0);
        assert!(
            is_consistent(
                flow.estimate(Metric::ThroughputMbps).unwrap(),
                alone,
                0.0,
                2
            ),
            "{flow:?}"
        );
    }
}

#[test]
fn the_theory_of_one_sender_is_exact() {
    let scenario = json!({ "protocol": "dcf", "stations": 2, "phy": { "preset": "802.11a" }, "traffic": { "flows": [{ "from": "S1", "to": "S2" }] } });
    let theory = coopsim::theory(&load(&scenario)).points[0].refined(Metric::ThroughputMbps);
    assert_near(
        theory.unwrap(),
        12_000.0 / (34.0 + 67.5 + 248.0 + 16.0 + 28.0),
        1e-6,
    );
}

#[test]
fn a_cts_is_sent_on_time_whatever_its_sender_senses() {
    let desk = Desk::with(&json!({
        "protocol": "dcf", "stations": 3, "channel": { "hidden_pairs": [["S1", "S3"]] },
        "mac": { "sifs_us": 32, "rts": true }, "phy": { "preset": "802.11a", "control_rate_mbps": 54 },
    }));
    desk.output("trace s.json --rounds 5000 --output t.jsonl");
    assert_eq!(
        desk.json("validate s.json --trace t.jsonl")["trace"]["rounds"],
        5000
    );
}

#[test]
fn settings_that_cannot_be_meant_are_warned_of() {
    let warnings = |scenario: Value| load(&scenario).warnings().concat();
    let impossible = warnings(json!({
        "protocol": "dcf", "phy": { "preset": "802.11a", "data_rate_mbps": 7 },
        "mac": { "slot_us": 20 }, "traffic": { "payload_bytes": 9000 },
    }));
    for key in ["phy.data_rate_mbps", "mac.difs_us", "traffic.payload_bytes"] {
        assert_has(&impossible, key);
    }
    let one_rate = json!({ "rules": "standard", "phy": { "data_rate_mbps": 6 } });
    assert_has(&warnings(one_rate), "no relay is ever asked");
}

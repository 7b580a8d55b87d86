//! Faults that other simulators have shipped. Those of the channel and the energy ledger are in
//! `crates/radio/tests`, and that of the capture's checksum in `wireshark.rs`.

use coopsim::Metric::{EnergyEfficiencyMbitPerJ, Fairness, RelayOutage, ThroughputMbps};
use coopsim::protocol::{
    Builtin, Context, Decibels, Duration, Family, Frame, Node, Protocol, Role, Rules, TimerId,
};
use coopsim::{Estimate, Loader, Protocols};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::exchanges::{TOGETHER, assert_frames};
use crate::support::*;

/// Two stations with the paper's timing, whose first draws are `backoffs`.
fn stations(backoffs: Value, rounds: usize) -> Value {
    let mut script = vec![json!({}); rounds];
    script[0] = json!({ "backoffs": backoffs });
    json!({ "protocol": "dcf", "stations": 2, "script": script })
}

#[test]
fn sending_an_ack_does_not_reset_a_frozen_backoff() {
    let frames = [
        ("S1", "data", 50.0 + 40.0),
        ("S2", "ack", 10.0),
        ("S2", "data", 50.0 + 60.0),
        ("S1", "ack", 10.0),
    ];
    assert_frames(&stations(json!({ "S1": [2, 20], "S2": [5] }), 2), &frames);
}

#[test]
fn counters_that_end_in_one_slot_collide() {
    let lines = assert_frames(
        &stations(json!({ "S1": [3], "S2": [3] }), 1),
        &[("S1", "data", 50.0 + 60.0), ("S2", "data", TOGETHER)],
    );
    assert_eq!(
        (
            of_type(&lines, "collision").count(),
            of_type(&lines, "delivered").count()
        ),
        (2, 0)
    );
}

#[test]
fn sending_an_ack_does_not_reset_the_retry_count() {
    // Both collide; S2 acknowledges S1's retry; then both collide again.
    let mut scenario = stations(json!({ "S1": [3, 1], "S2": [3, 5] }), 3);
    scenario["script"][1] = json!({ "backoffs": { "S1": [4] } });
    let lines = Desk::with(&scenario).trace("");
    let windows: Vec<_> = of_type(&lines, "backoff")
        .filter(|line| line["node"] == "S2")
        .map(|line| &line["window_slots"])
        .collect();
    assert_eq!(windows, [32, 64, 128]);
}

/// Equal nodes have equal variances, so their intervals are pooled.
#[track_caller]
fn assert_equal(shares: Vec<Estimate>) {
    let average =
        |of: fn(&Estimate) -> f64| shares.iter().map(of).sum::<f64>() / shares.len() as f64;
    let (common, variance) = (
        average(|share| share.mean),
        average(|share| share.ci95.unwrap().powi(2)),
    );
    for mut share in shares.iter().copied() {
        share.ci95 = Some(variance.sqrt());
        assert!(
            is_consistent(share, common, 0.0, shares.len()),
            "{shares:?}"
        );
    }
}

#[test]
fn identical_stations_and_relays_get_equal_shares() {
    let dcf = simulate(&changed(shipped("dcf"), json!({ "stations": 5 }))).remove(0);
    assert_equal(
        dcf.nodes
            .iter()
            .map(|node| node.throughput_mbps.unwrap())
            .collect(),
    );
    assert!(mean(&dcf, Fairness) > 0.999);

    let relays = simulate(&json!({ "run": { "rounds": 200_000 } }))
        .remove(0)
        .nodes
        .split_off(2);
    assert_equal(relays.iter().map(|node| node.power_mw.unwrap()).collect());
}

#[test]
fn relabelling_the_relays_moves_no_result() {
    let [forward, backward] = [[14, 18, 22], [22, 18, 14]].map(|snr_db| {
        let channel = json!({ "correlation": 0.6, "a_side": { "snr_db": snr_db } });
        simulate(&json!({ "relays": 3, "channel": channel, "run": { "rounds": 200_000, "seed": snr_db[0] } })).remove(0)
    });
    for metric in [ThroughputMbps, EnergyEfficiencyMbitPerJ, RelayOutage] {
        assert!(are_consistent(
            forward.estimate(metric).unwrap(),
            backward.estimate(metric).unwrap(),
            4
        ));
    }
    assert!(are_consistent(
        forward.nodes[2].power_mw.unwrap(),
        backward.nodes[4].power_mw.unwrap(),
        4
    ));
}

/// DCF whose stations also keep a timer ticking that does nothing.
#[derive(Serialize, Deserialize)]
struct Ticking;
struct TickingStation(Box<dyn Node>);
const TICK: TimerId = TimerId(9);

impl Protocol for Ticking {
    fn family(&self) -> Family {
        Family::Stations
    }

    fn node(&self, role: Role, rules: Rules) -> Box<dyn Node> {
        Box::new(TickingStation(Builtin::Dcf.node(role, rules)))
    }
}

impl Node for TickingStation {
    fn on_start(&mut self, context: &mut Context<'_>) {
        self.on_timer(context, TICK);
        self.0.on_start(context);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {
        self.0.on_frame(context, frame, snr);
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        self.0.on_access(context);
    }

    fn on_timer(&mut self, context: &mut Context<'_>, timer: TimerId) {
        match timer {
            // All of 802.11a's times are whole microseconds, so ticks tie with every kind of event.
            TICK => context.set_timer(TICK, context.now() + Duration::from_micros(7.0)),
            _ => self.0.on_timer(context, timer),
        }
    }
}

#[test]
fn events_that_do_nothing_move_no_result() {
    let scenario = changed(
        shipped("dcf"),
        json!({ "stations": 4, "run": { "duration_s": 1 } }),
    );
    let loader = Loader::default()
        .protocols(Protocols::default().with::<Ticking>("ticking"))
        .set("protocol=ticking");
    let ticking =
        coopsim::simulate(&loader.text("ticking", &scenario.to_string()).unwrap()).unwrap();
    assert_eq!(ticking.points, simulate(&scenario));
}

#[test]
fn an_impossible_timeout_is_not_accepted_in_silence() {
    let desk = Desk::with(&json!({ "rules": "standard", "mac": { "timeout_us": 80 } }));
    // DIFS and 31 slots.
    assert_has(
        &desk.exits(0, "check s.json").1,
        "the least that can work is 670",
    );
    assert_eq!(desk.exits(0, "check s.json --set mac.timeout_us=670").1, "");
}

#[test]
fn the_nav_counts_each_frame_at_its_own_rate() {
    let lines = Desk::with(&changed(shipped("dcf"), json!({ "mac": { "rts": true } })))
        .trace("--outcome direct --rounds 1");
    let reserved: Vec<_> = of_type(&lines, "frame")
        .map(|frame| micros(&frame["reserves_ps"]))
        .collect();
    // CTS at 6 Mb/s takes 44 µs, data at 54 Mb/s 248, and the ACK at 24 Mb/s 28.
    assert_eq!(
        reserved,
        [
            48.0 + 44.0 + 248.0 + 28.0,
            32.0 + 248.0 + 28.0,
            16.0 + 28.0,
            0.0
        ]
    );
}

#[test]
fn changing_the_protocol_leaves_the_shadowing_draws() {
    let desk = Desk::with(&shipped("nccarq"));
    let direct_snrs = |flags: &str| {
        let lines = desk.trace(&format!("--rounds 50 {flags}"));
        let direct = of_type(&lines, "reception")
            .filter(|line| line["kind"] == "data" && line["addressed"] == true);
        let mut snrs: Vec<_> = direct.map(|line| line["snr_db"].clone()).collect();
        snrs.dedup();
        snrs
    };
    let nccarq = direct_snrs("");
    assert_eq!(nccarq.len(), 50);
    for flags in [
        "--set protocol=carq",
        "--set protocol=arq",
        "--set relays=20",
        "--set rules=standard",
    ] {
        assert_eq!(direct_snrs(flags), nccarq, "{flags}");
    }
}

#[test]
fn a_sweep_from_1_to_4_by_a_fifth_keeps_its_last_point() {
    let desk = Desk::with(
        &json!({ "sweep": { "channel.sigma_db": { "from": 1, "to": 4, "step": 0.2 } } }),
    );
    let csv = desk.output("theory s.json --format csv");
    let swept: Vec<_> = csv
        .lines()
        .skip(1)
        .map(|row| row.split(',').next().unwrap())
        .collect();
    assert_eq!(
        swept.join(" "),
        "1 1.2 1.4 1.6 1.8 2 2.2 2.4 2.6 2.8 3 3.2 3.4 3.6 3.8 4"
    );
}

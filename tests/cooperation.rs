//! NCCARQ and its baselines on named nodes.

use coopsim::{Metric, PointResult};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::books::audit;
use crate::support::*;

const ENDS_M: [[i32; 2]; 2] = [[0, 0], [44, 0]];
const RELAYS_M: [[i32; 2]; 3] = [[20, 0], [24, 6], [22, -9]];
const COMPARED: [Metric; 7] = [
    Metric::ThroughputMbps,
    Metric::EnergyEfficiencyMbitPerJ,
    Metric::DirectOutage,
    Metric::RelayOutage,
    Metric::ActiveRelays,
    Metric::DelayMeanUs,
    Metric::DeliveryRatio,
];

fn settings(protocol: &str, model: &str) -> Value {
    let coherence = (model == "fading").then_some("frame");
    changed(
        json!({}),
        json!({
            "protocol": protocol, "rules": "standard", "phy": { "preset": "802.11g" },
            "channel": { "shadowing": "exchange", "sigma_db": 4 },
            "placement": { "transmit_dbm": if model == "sinr" { 20 } else { 14 } },
            "reception": { "model": model, "coherence": coherence }, "run": { "duration_s": 4 },
        }),
    )
}

/// So many copies of one pair with its relays, 50 km apart. The relays are listed first.
fn cells(count: i32) -> Value {
    let (mut nodes, mut flows) = (Vec::new(), Vec::new());
    for cell in 0..count {
        let names = ["R1", "R2", "R3", "A", "B"].map(|name| format!("{name} of {cell}"));
        for (name, [x, y]) in names.iter().zip(RELAYS_M.into_iter().chain(ENDS_M)) {
            nodes.push(json!({ "name": name, "position_m": [x, y + 50_000 * cell] }));
        }
        flows.push(json!({ "from": names[3], "to": names[4], "both_ways": true }));
    }
    json!({ "nodes": nodes, "traffic": { "flows": flows } })
}

fn one_point(scenario: Value) -> PointResult {
    simulate(&scenario).remove(0)
}

/// Nodes with only these links, each with its SNR in dB. 54 Mb/s needs 22.
fn linked(protocol: &str, names: &[&str], links: &[(&str, &str, i32)], flows: Value) -> Value {
    let link = |&(a, b, snr): &(_, _, i32)| json!({ "between": [a, b], "loss_db": 114 - snr });
    json!({
        "protocol": protocol,
        "nodes": names.iter().map(|name| json!({ "name": name })).collect::<Vec<_>>(),
        "links": links.iter().map(link).collect::<Vec<_>>(),
        "traffic": { "flows": flows }, "run": { "duration_s": 1 },
    })
}

#[test]
fn one_pair_of_named_nodes_agrees_with_the_papers_network() {
    for protocol in ["nccarq", "carq", "arq"] {
        for model in ["threshold", "fading", "sinr"] {
            let placement = json!({ "a_m": ENDS_M[0], "b_m": ENDS_M[1], "relays_m": RELAYS_M });
            let [named, papers] = [cells(1), json!({ "placement": placement })]
                .map(|network| one_point(changed(settings(protocol, model), network)));
            // The paper's network leaves out the relays that `arq` does not use, and their energy.
            let unlike = (protocol == "arq").then_some(Metric::EnergyEfficiencyMbitPerJ);
            for metric in COMPARED
                .into_iter()
                .filter(|&metric| Some(metric) != unlike)
            {
                match (named.estimate(metric), papers.estimate(metric)) {
                    (Some(named), Some(papers)) => assert!(
                        are_consistent(named, papers, 63),
                        "{protocol}, {model}, {metric:?}: {named:?} and {papers:?}"
                    ),
                    neither => assert_eq!((protocol, neither), ("arq", (None, None))),
                }
            }
        }
    }
}

#[test]
fn three_cells_far_apart_give_three_times_the_throughput() {
    for (protocol, model) in [
        ("nccarq", "sinr"),
        ("nccarq", "threshold"),
        ("carq", "sinr"),
    ] {
        let [one, three] =
            [1, 3].map(|count| one_point(changed(settings(protocol, model), cells(count))));
        for (metric, times) in [(Metric::ThroughputMbps, 3.0), (Metric::ActiveRelays, 1.0)] {
            let mut expected = one.estimate(metric).unwrap();
            (expected.mean, expected.ci95) = (
                times * expected.mean,
                expected.ci95.map(|half| times * half),
            );
            let seen = three.estimate(metric).unwrap();
            assert!(
                are_consistent(seen, expected, 6),
                "{protocol}, {model}: {seen:?}, {expected:?}"
            );
        }
    }
}

const TRIANGLE: [(&str, &str, i32); 3] = [("A", "B", 16), ("A", "R", 40), ("R", "B", 40)];

#[test]
fn one_way_traffic_is_forwarded_in_the_cycle_worked_by_hand() {
    let flows = json!([{ "from": "A", "to": "B" }]);
    let [coding, plain] = ["nccarq", "carq"]
        .map(|protocol| one_point(linked(protocol, &["A", "B", "R"], &TRIANGLE, flows.clone())));
    assert_eq!(coding.simulated, plain.simulated);
    // Twice DIFS, 7.5 slots, the data and SIFS; then the RFC at 6 Mb/s, or the ACK at 24.
    let cycle_us = 2.0 * (34.0 + 67.5 + 248.0 + 16.0) + 44.0 + 28.0;
    let throughput = coding.estimate(Metric::ThroughputMbps).unwrap();
    assert!(
        is_consistent(throughput, 12_000.0 / cycle_us, 0.0, 2),
        "{throughput:?}"
    );

    let helped = coding.nodes[2].helped.unwrap();
    assert!(is_consistent(helped.frames_per_s, 1e6 / cycle_us, 0.0, 2));
    assert_near(helped.transmit_s, helped.frames as f64 * 248e-6, 1e-9);
    assert_near(helped.energy_j, 1.9 * helped.transmit_s, 1e-9);
    assert_eq!([coding.nodes[0].helped, coding.nodes[1].helped], [None; 2]);
}

#[test]
fn only_a_node_that_may_help_does() {
    let own_flow = json!({ "from": "R", "to": "A", "arrivals": "periodic", "packets_per_s": 100 });
    let flows = json!([{ "from": "A", "to": "B" }, own_flow]);
    for (relay, helps) in [(None, false), (Some(false), false), (Some(true), true)] {
        let mut scenario = linked("carq", &["A", "B", "R"], &TRIANGLE, flows.clone());
        scenario["nodes"][2] = changed(json!({ "name": "R" }), json!({ "relay": relay }));
        let point = one_point(scenario);
        let [helped, own] =
            [0, 1].map(|flow| point.flows[flow].estimate(Metric::ThroughputMbps).unwrap());
        assert_eq!((helped.mean > 10.0, helped.mean == 0.0), (helps, !helps));
        assert_near(own.mean, 1.2, 0.05);
    }
}

#[test]
fn a_relay_judges_its_copy_by_its_own_power() {
    // Its link to B has 25 dB at 20 dBm, and 54 Mb/s needs 22.
    let links = [("A", "B", 16), ("A", "R", 40), ("R", "B", 25)];
    for (quieter, sends) in [(1, true), (2, false)] {
        let mut scenario = linked(
            "carq",
            &["A", "B", "R"],
            &links,
            json!([{ "from": "A", "to": "B" }]),
        );
        scenario["nodes"][quieter]["transmit_dbm"] = json!(16);
        let point = one_point(scenario);
        assert_eq!(point.nodes[2].helped.is_some(), sends);
        assert_eq!(mean(&point, Metric::ThroughputMbps) > 10.0, sends);
    }
}

#[test]
fn a_fast_ack_has_the_threshold_of_all_control_frames() {
    // The direct link's 8 dB is above the 6.6 dB of control frames, so no ACK is lost.
    let point = one_point(json!({
        "protocol": "carq", "rules": "standard", "relays": 1, "phy": { "preset": "802.11a" },
        "channel": { "sigma_db": 0 }, "run": { "rounds": 2000 },
    }));
    let (helped, delivered) = (
        point.nodes[2].helped.unwrap().frames,
        point.run.unwrap().packets.delivered,
    );
    assert!(
        helped > 1000 && helped.abs_diff(delivered) <= helped / 10,
        "{helped} and {delivered}"
    );
}

#[test]
fn two_pairs_share_one_relay_evenly() {
    let names = ["A", "B", "C", "D", "R"];
    let mut links = Vec::new();
    for (index, a) in names.into_iter().enumerate() {
        links.extend(
            names[index + 1..]
                .iter()
                .map(|&b| (a, b, if b == "R" { 40 } else { 17 })),
        );
    }
    let flows = [("A", "B"), ("C", "D")]
        .map(|(from, to)| json!({ "from": from, "to": to, "both_ways": true }));
    let [coding, plain] = ["nccarq", "carq"]
        .map(|protocol| one_point(linked(protocol, &names, &links, json!(flows))));
    for point in [&coding, &plain] {
        for flow in &point.flows {
            let own = flow.estimate(Metric::ThroughputMbps).unwrap();
            let quarter = mean(point, Metric::ThroughputMbps) / 4.0;
            assert!(is_consistent(own, quarter, 0.0, 8), "{own:?}");
        }
        assert!(mean(point, Metric::DeliveryRatio) > 0.9);
    }
    // No direct frame gets through, so a frame of the relay's delivers at most two packets, or one.
    let per_frame = |point: &PointResult| {
        point.run.as_ref().unwrap().packets.delivered as f64
            / point.nodes[4].helped.unwrap().frames as f64
    };
    assert!((1.0..=2.0).contains(&per_frame(&coding)) && per_frame(&plain) <= 1.0);
    assert!(mean(&coding, Metric::ThroughputMbps) > 1.2 * mean(&plain, Metric::ThroughputMbps));
}

#[test]
fn every_hop_of_a_route_can_ask_for_help_and_be_coded() {
    let names = ["A", "F", "G", "B", "R1", "R2", "R3"];
    let mut links = Vec::new();
    for (hop, relay) in names[..4].windows(2).zip(&names[4..]) {
        links.extend([
            (hop[0], hop[1], 17),
            (hop[0], *relay, 40),
            (hop[1], *relay, 40),
        ]);
    }
    let flows = json!([{ "from": "A", "to": "B", "via": ["F", "G"], "both_ways": true }]);
    let scenario = linked("nccarq", &names, &links, flows.clone());
    audit(&scenario, 2000).unwrap();
    let lines = Desk::with(&scenario).trace("--from-s 0 --to-s 0.2");
    let coded: Vec<_> = of_type(&lines, "frame")
        .filter(|frame| frame["kind"] == "coded")
        .collect();
    for relay in &names[4..] {
        assert!(coded.iter().any(|frame| frame["node"] == *relay), "{relay}");
    }
    for flow in one_point(scenario).flows {
        assert!(flow.estimate(Metric::ThroughputMbps).unwrap().mean > 0.0);
    }
    let unhelped = one_point(linked("arq", &names, &links, flows));
    assert_eq!(mean(&unhelped, Metric::ThroughputMbps), 0.0);
}

#[test]
fn a_neighbours_traffic_does_not_keep_a_pair_waiting_for_a_relay() {
    // At 40 dB the pair decodes the neighbours. At 3 dB it senses them, but decodes nothing.
    for snr in [40, 3] {
        let mut links = vec![("A", "B", 14), ("C", "D", 60)];
        links.extend([("A", "C"), ("A", "D"), ("B", "C"), ("B", "D")].map(|(a, b)| (a, b, snr)));
        let flows = json!([{ "from": "A", "to": "B" }, { "from": "C", "to": "D" }]);
        let mut scenario = linked("carq", &["A", "B", "C", "D"], &links, flows);
        scenario["reception"] = json!({ "model": "threshold" });
        // Seven attempts at windows of up to 1,024 slots, among the neighbour's frames, take 60 ms.
        let dropped = one_point(scenario).nodes[0].drops.unwrap().retry_limit;
        assert!(dropped > 8, "{dropped} at {snr} dB");
    }
}

#[test]
fn flows_can_pair_off_the_first_nodes_of_a_layout() {
    let flow =
        json!({ "from": "*", "count": 2, "to": "nearest", "beyond_m": 25, "both_ways": true });
    let scenario = json!({
        "layout": { "shape": "line", "count": 6, "spacing_m": 10 },
        "traffic": { "flows": [flow] }, "run": { "duration_s": 0.01 },
    });
    let ends = |flow: &coopsim::FlowResult| format!("{} {}", flow.from, flow.to);
    let flows: Vec<_> = one_point(scenario.clone()).flows.iter().map(ends).collect();
    assert_eq!(flows, ["N1 N4", "N4 N1", "N2 N5", "N5 N2"]);
    for (change, message) in [
        (json!({ "beyond_m": 45 }), "leaves no node for N2"),
        (json!({ "from": "N1" }), r#"needs "from": "*""#),
        (json!({ "to": "N6" }), r#"needs "to": "nearest""#),
    ] {
        let flows = json!({ "traffic": { "flows": [changed(flow.clone(), change)] } });
        assert_has(
            &Desk::with(&changed(scenario.clone(), flows)).refusal("run s.json"),
            message,
        );
    }
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn nodes_that_all_send_forward_and_help_keep_the_books(
        protocol in select(&["nccarq", "nccarq", "carq"][..]),
        (count, seed, beyond_m) in (8..20, any::<u32>(), 20..45),
        model in select(&["sinr", "sinr", "threshold"][..]),
        rate in select(vec![json!(54), json!(54), json!("auto")]),
        via in select(vec![json!([]), json!([]), json!("auto")]),
        shadowing in select(&["fixed", "exchange"][..]),
        arrivals in select(&["saturated", "poisson"][..]),
        loss in select(&[0.0, 0.1, 0.5][..]),
    ) {
        let flow = json!({ "from": "*", "to": "nearest", "beyond_m": beyond_m, "both_ways": true, "via": via });
        audit(&json!({
            "protocol": protocol, "phy": { "data_rate_mbps": rate }, "channel": { "shadowing": shadowing },
            "nodes": [{ "name": "west", "position_m": [-30, 30] }, { "name": "east", "position_m": [90, 30] }],
            "layout": { "shape": "random", "count": count, "area_m": [60, 60], "seed": seed, "relay": true },
            "reception": { "model": model, "loss_probability": loss },
            "traffic": { "flows": [flow], "arrivals": arrivals, "packets_per_s": 100, "queue_packets": 8 },
            "run": { "seed": seed },
        }), 400)?;
    }
}

//! `run` freezes backoffs together and skips bystanders, where `trace` goes node by node. No node,
//! however it behaves, may be able to tell the two apart. In two settings `run` does without nodes,
//! and no result may tell.

use std::sync::{Arc, Mutex};

use coopsim::Loader;
use coopsim::engine::{Stream, Streams};
use coopsim::protocol::{
    Context, Decibels, Duration, Family, Frame, FrameKind, Node, NodeId, PacketId, Protocol, Role,
    Rules, Signal, TimerId,
};
use coopsim_network::Detail;
use proptest::prelude::*;
use rand::RngExt;
use serde_json::{Value, json};

use crate::support::*;
use crate::wrapped;

const NODES: u32 = 11;

/// Nodes that act at random, and write down all that they can observe.
#[derive(Clone)]
struct Erratic {
    family: Family,
    seed: u64,
    /// How often a node sends without contending.
    rudeness: f64,
    diary: Arc<Mutex<Vec<String>>>,
}

struct ErraticNode(Erratic, Stream);

impl Protocol for Erratic {
    fn family(&self) -> Family {
        self.family
    }

    fn node(&self, _: Role, _: Rules) -> Box<dyn Node> {
        Box::new(ErraticNode(self.clone(), Streams::new(0, 0).stream("", 0)))
    }
}

impl ErraticNode {
    /// Few distinct lengths, so that events often fall into one instant.
    fn pause(&mut self, most: u64) -> Duration {
        Duration::from_micros(4.0) * self.1.random_range(0..=most)
    }

    fn frame(&mut self, context: &Context<'_>) -> Frame {
        let kind = [FrameKind::Rts, FrameKind::Cts, FrameKind::Ack][self.1.random_range(0..3)];
        let to = NodeId((context.me().0 + self.1.random_range(1..3)) % NODES);
        let about = PacketId {
            source: to,
            sequence: 1,
        };
        let reserves = self.pause(40) * self.1.random_range(0..2);
        Frame::control(kind, to, about).reserving(reserves)
    }

    fn act(&mut self, context: &mut Context<'_>, cause: &str) {
        let left = self.1.random_bool(0.2).then(|| context.withdraw());
        let seen = (
            context.me(),
            context.now(),
            context.carrier_until(),
            context.nav_until(),
        );
        self.0
            .diary
            .lock()
            .unwrap()
            .push(format!("{cause} {seen:?} {left:?}"));
        if self.1.random_bool(self.0.rudeness) {
            let (frame, delay) = (self.frame(context), self.pause(3));
            _ = match self.1.random() {
                true => context.send(frame),
                false => context.send_after(delay, frame),
            };
        }
        if self.1.random_bool(0.4) {
            let delay = self.pause(5) * self.1.random_range(0..2);
            context.contend(delay, self.1.random_range(0..12));
        }
    }
}

impl Node for ErraticNode {
    fn on_start(&mut self, context: &mut Context<'_>) {
        self.1 = Streams::new(self.0.seed, 0).stream("erratic", context.me().0.into());
        context.set_timer(TimerId(0), context.now());
    }

    fn overhears(&self, _: FrameKind) -> bool {
        self.1.clone().random_bool(0.3)
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {
        self.act(context, &format!("{frame:?} {snr:?}"));
    }

    fn on_garbled(&mut self, context: &mut Context<'_>, _: &Frame) {
        self.act(context, "garbled");
    }

    fn on_sent(&mut self, context: &mut Context<'_>, _: &Frame) {
        self.act(context, "sent");
        context.end_round();
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        let frame = self.frame(context);
        context.send(frame);
        self.act(context, "access");
    }

    fn on_timer(&mut self, context: &mut Context<'_>, timer: TimerId) {
        context.set_timer(timer, context.now() + self.pause(400));
        self.act(context, "timer");
    }

    fn on_signal(&mut self, context: &mut Context<'_>, signal: Signal) {
        self.act(context, signal.name());
    }
}

/// Checks that `protocol` gives the results that it gives under another name, by which it goes node
/// by node and event by event. Returns whether it took a shortcut.
fn equals_the_plain_path(protocol: &str, scenario: &Value) -> bool {
    let [own, renamed] = [protocol.into(), format!("my_{protocol}")].map(|name: String| {
        let text = changed(scenario.clone(), json!({ "protocol": name })).to_string();
        let loader = Loader::default().protocols(wrapped::protocols());
        loader.text("s.json", &text).unwrap()
    });
    let results = |scenario| {
        let point = coopsim::simulate(scenario).unwrap().points.remove(0);
        (point.simulated, point.run, point.nodes, point.flows)
    };
    assert!(!coopsim::takes_shortcut(&renamed.point(0)));
    assert_eq!(results(&own), results(&renamed), "{scenario}");
    coopsim::takes_shortcut(&own.point(0))
}

#[test]
fn dcf_takes_its_shortcut_in_bianchis_setting_alone() {
    let usual = json!({ "stations": 3, "phy": { "preset": "802.11a" }, "run": { "rounds": 300 } });
    assert!(equals_the_plain_path("dcf", &usual));
    let flows =
        |second: Value| json!({ "traffic": { "flows": [{ "from": "S1", "to": "S2" }, second] } });
    for change in [
        json!({ "channel": { "hidden_pairs": [["S1", "S3"]] } }),
        json!({ "reception": { "loss_probability": 0.1 } }),
        json!({ "traffic": { "arrivals": "poisson", "packets_per_s": 500 } }),
        json!({ "phy": { "data_rate_mbps": "auto" } }),
        json!({ "mac": { "difs_us": 24 } }),
        json!({ "mac": { "max_window_slots": 65_536 } }),
        flows(json!({ "from": "S1", "to": "S3" })),
        flows(json!({ "from": "S2", "to": "S3", "payload_bytes": 100 })),
        flows(json!({ "from": "S2", "to": "S1", "via": ["S3"] })),
    ] {
        let scenario = changed(usual.clone(), change);
        assert!(!equals_the_plain_path("dcf", &scenario), "{scenario}");
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn no_node_can_tell_a_run_from_a_trace(
        seed: u64,
        network in 0..5,
        rudeness in prop::sample::select(vec![0.0, 0.003, 0.03]),
    ) {
        let (family, network) = match network {
            0 => (Family::Relayed, json!({ "relays": NODES - 2, "mac": { "difs_us": seed % 2 * 8 } })),
            // Some links fail, and now and then one is not even sensed.
            1 | 2 => (Family::Relayed, json!({
                "relays": NODES - 2, "rules": "standard", "mac": { "difs_us": 8 },
                "channel": { "relay_snr_db": 5 + 5 * network, "shadowing": if seed % 2 == 0 { "exchange" } else { "fixed" } },
                "reception": { "threshold_db": 20 },
            })),
            _ => (Family::Stations, json!({ "protocol": "dcf", "stations": NODES, "mac": { "difs_us": 8 } })),
        };
        let grid = json!({ "phy": { "preset": "802.11a" }, "mac": { "slot_us": 4, "sifs_us": 4 } });
        let scenario = load(&changed(changed(network, grid), json!({ "run": { "seed": seed as u32 } })));
        let [run, trace] = [Detail::Metrics, Detail::Full].map(|detail| {
            let protocol = Erratic { family, seed, rudeness, diary: Arc::default() };
            let mut point = scenario.point(0);
            point.protocol = Arc::new(protocol.clone());
            let mut network = coopsim::network(&point, 0, detail);
            (0..60).for_each(|_| _ = network.next_round().unwrap());
            protocol.diary.lock().unwrap().clone()
        });
        prop_assert!(run.len() > 100);
        prop_assert_eq!(run.iter().zip(&trace).find(|(run, trace)| run != trace), None);
        prop_assert_eq!(run.len(), trace.len());
    }

    #[test]
    fn the_papers_rounds_equal_those_of_the_protocols_themselves(
        protocol in prop::sample::select(vec!["nccarq", "nccarq", "carq", "arq"]),
        (seed, relays, direct_snr_db, sigma_db) in (0..1000, 0..12_u32, 5..20, 0..8),
        (payload, b_payload, window, coding_us) in (1..2000, 1..2000, 1..40, 0..30),
        (sifs_us, difs_us, warmup_rounds) in (0..20, 0..60, 0..3),
        shadowing in 0..4_usize,
        is_placed: bool,
    ) {
        let channel = [
            json!({}),
            json!({ "time_correlation": 0.7 }),
            json!({ "shadowing": "fixed" }),
            json!({ "shadowing": "timed", "coherence_time_ms": 1 }),
        ];
        let mut scenario = json!({
            "channel": changed(channel[shadowing].clone(), json!({ "sigma_db": sigma_db })),
            "traffic": { "payload_bytes": payload, "b_payload_bytes": b_payload },
            "mac": { "min_window_slots": window, "coding_us": coding_us, "sifs_us": sifs_us, "difs_us": difs_us },
            "run": { "rounds": 300, "seed": seed, "warmup_rounds": warmup_rounds },
        });
        let relays_m: Vec<_> = (0..relays).map(|relay| [40 + 3 * relay, 5 * relay]).collect();
        scenario = changed(scenario, match is_placed {
            true => json!({ "placement": { "a_m": [0, 0], "b_m": [50 + 3 * direct_snr_db, 0], "relays_m": relays_m } }),
            false => json!({ "relays": relays, "channel": { "direct_snr_db": direct_snr_db, "correlation": 0.5 } }),
        });
        prop_assert!(equals_the_plain_path(protocol, &scenario));
    }

    /// Times are few microseconds, so that a timeout falls now on the others' slots, now between.
    #[test]
    fn bianchis_rounds_equal_those_of_dcf_itself(
        (seed, stations, senders) in (0..1000, prop_oneof![2..6, 2..60], prop::option::of(1..60)),
        preset in prop::sample::select(vec!["paper", "802.11a", "802.11b", "802.11g"]),
        (payload, rts) in (prop_oneof![1..20, 1..2000], any::<bool>()),
        (window, doublings, max_attempts) in (prop_oneof![1..5, 1..40], 0..6, prop::option::of(1..8)),
        times_us in prop::option::weighted(0.8, (1..10, 0..12, 0..12, 0..60, 0..25)),
        (warmup_rounds, is_timed) in (0..3, any::<bool>()),
    ) {
        let mut scenario = json!({
            "stations": stations,
            "phy": { "preset": preset },
            "traffic": { "payload_bytes": payload },
            "mac": { "rts": rts, "min_window_slots": window, "max_window_slots": window << doublings },
            "run": { "seed": seed, "warmup_rounds": warmup_rounds },
        });
        scenario["mac"]["max_attempts"] = json!(max_attempts);
        match is_timed {
            true => scenario["run"]["duration_s"] = json!(0.03),
            false => scenario["run"]["rounds"] = json!(400),
        }
        if let Some(count) = senders {
            scenario["traffic"]["flows"] = json!([{ "from": "*", "count": count, "to": "last" }]);
        }
        if let Some((slot, sifs, beyond_slot, beyond_difs, header)) = times_us {
            // 802.11b and g allow no other DIFS than the standard's.
            let difs = sifs + slot + if ["paper", "802.11a"].contains(&preset) { beyond_slot } else { slot };
            scenario = changed(scenario, json!({
                "phy": { "header_us": header },
                "mac": { "slot_us": slot, "sifs_us": sifs, "difs_us": difs, "eifs_us": difs + beyond_difs },
            }));
        }
        prop_assert!(equals_the_plain_path("dcf", &scenario));
    }
}

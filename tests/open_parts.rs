//! What an outside crate can add and reuse, through the public interface alone.

use coopsim::model::{ErrorModel, PathLoss, Position, Traffic};
use coopsim::protocol::*;
use coopsim::{Loader, Metric, PointResult, Protocols};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::*;
use crate::wrapped;

fn try_run(protocols: &Protocols, scenario: Value) -> Result<Vec<PointResult>, String> {
    let loader = Loader::default().protocols(protocols.clone());
    let scenario = loader
        .text("s.json", &scenario.to_string())
        .map_err(|error| error.to_string())?;
    Ok(coopsim::simulate(&scenario)
        .map_err(|error| error.to_string())?
        .points)
}

#[test]
fn built_in_nodes_give_the_same_results_from_outside() {
    let protocols = wrapped::protocols();
    for name in ["nccarq", "carq", "arq", "dcf"] {
        for rules in ["ideal", "standard"]
            .into_iter()
            .skip(usize::from(name == "dcf"))
        {
            let [inside, outside] = [name.into(), format!("my_{name}")].map(|name: String| {
                try_run(
                    &protocols,
                    json!({ "protocol": name, "rules": rules, "run": { "rounds": 2000 } }),
                )
                .unwrap()
                .remove(0)
            });
            assert_eq!(
                (inside.simulated, inside.nodes),
                (outside.simulated, outside.nodes),
                "{name}, {rules}"
            );
        }
    }
}

/// Stations that make one mistake each.
#[derive(Clone, Serialize, Deserialize)]
struct Clumsy {
    mistake: u32,
    #[serde(default)]
    nested: Nested,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Nested {
    depth: u32,
}

impl Protocol for Clumsy {
    fn family(&self) -> Family {
        Family::Stations
    }

    fn node(&self, _: Role, _: Rules) -> Box<dyn Node> {
        Box::new(self.clone())
    }
}

impl Node for Clumsy {
    fn on_start(&mut self, context: &mut Context<'_>) {
        const UNLISTED: Metric = Metric::Own(&OwnMetric::mean("unlisted", "Unlisted"));
        const SPACED: FrameKind = FrameKind::Own(&FrameFormat::control("a b", Bytes(1)));
        let packet = context.packet().unwrap().clone();
        let data = Frame::carrying(FrameKind::Data, packet.clone());
        match self.mistake {
            0 => _ = context.send(data.addressed_to(NodeId(99))),
            1 => _ = context.send_after(Duration::ZERO, data.at_rate(MegabitsPerSecond(0.0))),
            2 => _ = context.send(Frame::new(SPACED, None, Content::Empty)),
            3 => context.deliver(&packet),
            4 => context.forward(&packet),
            5 => context.observe(UNLISTED, 1.0),
            _ => context.release(PacketId {
                sequence: 9,
                ..packet.id()
            }),
        }
    }
}

#[test]
fn misuse_names_the_node_and_the_call() {
    let protocols = Protocols::default().with::<Clumsy>("clumsy");
    let refusal = |options: Value| {
        try_run(
            &protocols,
            json!({ "protocol": "clumsy", "protocol_options": options }),
        )
        .unwrap_err()
    };
    let calls = [
        "send",
        "send_after",
        "send",
        "deliver",
        "forward",
        "observe",
        "release",
    ];
    for (mistake, call) in calls.into_iter().enumerate() {
        let message = refusal(json!({ "mistake": mistake }));
        assert_has(&message, "S1");
        assert_has(&message, &format!("`{call}`"));
    }
    assert_has(
        &refusal(json!({ "mistake": 0, "nested": { "dept": 1 } })),
        "did you mean `depth`?",
    );
}

/// Its stations send only in answer to the frame before, so no frame but the first marks a round.
#[derive(Serialize, Deserialize)]
struct TokenRing;

impl Protocol for TokenRing {
    fn family(&self) -> Family {
        Family::Stations
    }

    fn node(&self, _: Role, _: Rules) -> Box<dyn Node> {
        Box::new(TokenRing)
    }
}

impl TokenRing {
    fn pass(context: &mut Context<'_>) {
        let frame = Frame::carrying(FrameKind::Data, context.packet().unwrap().clone());
        let pause = context.random("pause").uniform() * 20.0;
        context.send_after(
            Duration::from_micros(pause),
            frame.beginning_exchange(false),
        );
    }
}

impl Node for TokenRing {
    fn on_start(&mut self, context: &mut Context<'_>) {
        if context.me() == NodeId(0) {
            Self::pass(context);
        }
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        context.deliver(frame.packet().unwrap());
        Self::pass(context);
    }

    fn on_sent(&mut self, context: &mut Context<'_>, _: &Frame) {
        context.release_packet();
    }
}

#[test]
fn a_protocol_that_marks_nothing_runs_and_gets_intervals() {
    let protocols = Protocols::default().with::<TokenRing>("ring");
    for run in [json!({ "duration_s": 5 }), json!({ "rounds": 10_000 })] {
        let points = try_run(
            &protocols,
            json!({ "protocol": "ring", "stations": 4, "run": run }),
        )
        .unwrap();
        let throughput = points[0].estimate(Metric::ThroughputMbps).unwrap();
        assert!(
            is_consistent(throughput, 12_000.0 / (DATA_US + 10.0), 0.0, 2),
            "{throughput:?}"
        );
        assert!(throughput.ci95.unwrap() < 0.5);
    }
}

/// NCCARQ, but a relay waits on a timer for as many slots as its number, and not on a backoff.
#[derive(Serialize, Deserialize)]
struct InTurn;

#[derive(Default)]
struct TimedRelay(Option<Packet>, Option<Frame>);

impl Protocol for InTurn {
    fn node(&self, role: Role, rules: Rules) -> Box<dyn Node> {
        match role {
            Role::Relay => Box::<TimedRelay>::default(),
            _ => Builtin::Nccarq.node(role, rules),
        }
    }
}

impl Node for TimedRelay {
    fn overhears(&self, kind: FrameKind) -> bool {
        kind.has_payload()
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        context.cancel_timer(TimerId(0));
        match (frame.kind, self.0.take(), frame.packet()) {
            (FrameKind::Data, _, packet) => self.0 = packet.cloned(),
            (FrameKind::Piggyback, Some(held), Some(packet)) => {
                self.1 = Some(Frame::coded(Coded::new(&held, packet)));
                context.set_timer(
                    TimerId(0),
                    context.now() + context.mac().slot * context.me().0.into(),
                );
            }
            _ => {}
        }
    }

    fn on_timer(&mut self, context: &mut Context<'_>, _: TimerId) {
        if context.carrier_until() <= context.now() {
            context.send(self.1.take().unwrap());
        }
    }
}

#[test]
fn relays_that_wait_on_timers_count_as_active() {
    let protocols = Protocols::default().with::<InTurn>("in_turn");
    let channel = json!({ "sigma_db": 0, "direct_snr_db": 0, "a_side": { "snr_db": [30, 30, 30, 0] }, "b_side": { "snr_db": [0, 30, 30, 30] } });
    let points = try_run(
        &protocols,
        json!({ "protocol": "in_turn", "relays": 4, "channel": channel, "run": { "rounds": 100 } }),
    )
    .unwrap();
    assert_eq!(mean(&points[0], Metric::ActiveRelays), 2.0);
    assert_eq!(mean(&points[0], Metric::DeliveryRatio), 1.0);
}

/// The same loss at any distance, the same error rate at any SINR, and packets in pairs.
#[derive(Serialize, Deserialize)]
struct Flat {
    value: f64,
}

impl PathLoss for Flat {
    fn loss(&self, _: Position, _: Position) -> Decibels {
        Decibels(self.value)
    }
}

impl ErrorModel for Flat {
    fn bit_error_rate(&self, _: f64, rate: MegabitsPerSecond) -> f64 {
        if rate.0 == 54.0 { self.value } else { 0.0 }
    }
}

#[derive(Serialize, Deserialize)]
struct Pairs;

impl Traffic for Pairs {
    fn gaps(&self, packets_per_s: f64, _: Random) -> Box<dyn Iterator<Item = Duration>> {
        Box::new(
            [Duration::from_secs(2.0 / packets_per_s), Duration::ZERO]
                .into_iter()
                .cycle(),
        )
    }
}

#[test]
fn models_of_ones_own_are_chosen_by_name() {
    let protocols = Protocols::default()
        .with_path_loss::<Flat>("flat")
        .with_error_model::<Flat>("flat")
        .with_traffic::<Pairs>("pairs");
    let point = try_run(&protocols, json!({
        "nodes": [{ "name": "a", "position_m": [0, 0] }, { "name": "b", "position_m": [5000, 0] }],
        "channel": { "sigma_db": 0 },
        "placement": { "transmit_dbm": 16, "noise_dbm": -94, "path_loss": "flat", "path_loss_options": { "value": 70 } },
        "reception": { "error_model": "flat", "error_model_options": { "value": 1e-5 } },
        "traffic": { "arrivals": "pairs", "packets_per_s": 500, "queue_packets": 1, "flows": [{ "from": "a", "to": "b" }] },
        "mac": { "max_attempts": 1 }, "run": { "duration_s": 20 },
    })).unwrap().remove(0);
    assert_near(point.links[0].snr_db, 40.0, 1e-9);
    // The second of each pair finds the queue full. The first is 57 symbols of 216 bits.
    let expected = 0.5 * (1.0 - 1e-5_f64).powi(57 * 216);
    let delivered = point.estimate(Metric::DeliveryRatio).unwrap();
    assert!(is_consistent(delivered, expected, 0.0, 1), "{delivered:?}");
}

#[test]
fn the_debug_log_places_each_decision() {
    let desk = Desk::with(&json!({ "relays": 1, "run": { "rounds": 3 } }));
    let output = desk
        .command("run s.json")
        .env("RUST_LOG", "debug")
        .output()
        .unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    let decision = log.lines().find(|line| line.contains("sends")).unwrap();
    for part in ["point", "replication", "node", "time_us"] {
        assert_has(decision, part);
    }
}

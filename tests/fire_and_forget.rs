//! A protocol without carrier sense or ACKs is counted, and checked, by what it does.

use coopsim::engine::Instant;
use coopsim::protocol::*;
use coopsim::{Loader, Protocols, Scenario};
use coopsim_network::Detail;
use coopsim_trace::{Checker, Names, TracedRound};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::*;

/// Sends each packet at once and releases it at once, and falsely claims to listen first.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Blurter {
    delivers_twice: bool,
}

impl Protocol for Blurter {
    fn family(&self) -> Family {
        Family::Stations
    }

    fn node(&self, _: Role, _: Rules) -> Box<dyn Node> {
        Box::new(self.clone())
    }

    fn trace_rules(&self, _: &Description) -> TraceRules {
        TraceRules::default().never_sends_on_busy_medium()
    }
}

impl Node for Blurter {
    fn on_packet_queued(&mut self, context: &mut Context<'_>) {
        let packet = context.packet().unwrap().clone();
        let next_hop = context.next_hop(&packet);
        context.send(Frame::carrying(FrameKind::Data, packet).addressed_to(next_hop));
        context.release_packet();
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        for _ in 0..=u32::from(self.delivers_twice) {
            context.accept(frame.packet().unwrap());
        }
    }
}

/// `a` and `b` are close, and `c` is out of their reach.
fn scenario(changes: Value) -> Scenario {
    let node = |(name, x)| json!({ "name": name, "position_m": [x, 0] });
    let nodes = [("a", 0), ("b", 10), ("c", 5000)].map(node);
    let network = json!({
        "protocol": "blurter", "nodes": nodes, "channel": { "sigma_db": 0 },
        "traffic": { "arrivals": "periodic", "packets_per_s": 100, "flows": [{ "from": "a", "to": "b" }] },
        "run": { "duration_s": 1, "warmup_rounds": 0 },
    });
    let loader = Loader::default().protocols(Protocols::default().with::<Blurter>("blurter"));
    loader
        .text("s.json", &changed(network, changes).to_string())
        .unwrap()
}

#[test]
fn a_packet_is_dropped_by_the_last_node_that_had_it() {
    let routed = json!({ "traffic": { "flows": [{ "from": "a", "to": "c", "via": ["b"] }] } });
    let point = coopsim::simulate(&scenario(routed))
        .unwrap()
        .points
        .remove(0);
    let drops = point
        .nodes
        .iter()
        .map(|node| node.drops.unwrap_or_default().retry_limit);
    assert_eq!(Vec::from_iter(drops), [0, 100, 0]);
}

#[test]
fn delivering_twice_is_warned_of() {
    let twice = json!({ "protocol_options": { "delivers_twice": true } });
    let point = coopsim::simulate(&scenario(twice))
        .unwrap()
        .points
        .remove(0);
    assert_has(
        &point.warnings.concat(),
        "delivered a packet again 100 times",
    );
}

#[test]
fn sending_into_a_plain_frame_fails_the_check_under_any_reception() {
    for model in ["threshold", "sinr"] {
        let flows = json!([{ "from": "a", "to": "b" }, { "from": "b", "to": "a" }]);
        let traffic = json!({ "arrivals": "poisson", "packets_per_s": 500, "flows": flows });
        let point =
            scenario(json!({ "traffic": traffic, "reception": { "model": model } })).point(0);
        let (mut network, names) = (
            coopsim::network(&point, 0, Detail::Full),
            Names::of(&point.network),
        );
        let mut checker = Checker::new(
            &names,
            point.protocol.trace_rules(&point.network),
            Instant::ZERO,
        );
        let mut traced = TracedRound::default();
        let violation = (1..200).find_map(|number| {
            traced.fill(&network.next_round().unwrap(), Duration::ZERO);
            traced.number = number;
            checker.check(&traced).err()
        });
        assert_has(&violation.unwrap().account, "while the medium is busy");
    }
}

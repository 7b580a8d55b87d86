//! What a node can ask of the network from the start.

use std::cell::Cell;
use std::rc::Rc;

use coopsim::protocol::{Context, Duration, MegabitsPerSecond, Node, NodeId};
use coopsim_network::{Detail, Network, Seeds};
use serde_json::{Value, json};

use crate::support::*;

/// Asks its questions at the start.
struct Asks(Box<dyn Fn(&Context<'_>)>);

impl Node for Asks {
    fn on_start(&mut self, context: &mut Context<'_>) {
        self.0(context);
    }
}

/// Has the first node of a line ask its `questions`. The nodes are 30 m apart.
fn ask(changes: Value, questions: impl Fn(&Context<'_>) + 'static) {
    let line = json!({
        "layout": { "shape": "line", "count": 4, "spacing_m": 30 }, "phy": { "data_rate_mbps": "auto" },
        "traffic": { "flows": [{ "from": "N3", "to": "N1", "arrivals": "poisson", "packets_per_s": 1 }] },
    });
    let was_asked = Rc::new(Cell::new(false));
    let flag = was_asked.clone();
    let first = Asks(Box::new(move |context| {
        questions(context);
        flag.set(true);
    }));
    let mut nodes: Vec<Box<dyn Node>> = vec![Box::new(first)];
    nodes.resize_with(4, || Box::new(Asks(Box::new(|_| {}))));
    let network = load(&changed(line, changes)).point(0).network;
    let mut network = Network::new(network, nodes, None, Seeds::first_of(1), Detail::Metrics);
    network.next_round().unwrap();
    assert!(was_asked.get());
}

#[test]
fn under_changing_shadowing_links_are_known_by_their_means() {
    let timed = json!({ "channel": { "shadowing": "timed", "coherence_time_ms": 5 } });
    ask(timed, |context| {
        let [n1, n2, n3, n4, absent] = [0, 1, 2, 3, 4].map(NodeId);
        assert!(context.neighbours().eq([n2, n3]));
        assert_eq!(context.helpers(), [n2, n4]);
        assert_eq!(context.previous_hops(), [n3]);
        // The manual's table: 54 Mb/s needs 22.6 dB and reaches 31 m, 24 reach 62 m, and none 90.
        assert_near(context.needed_snr(MegabitsPerSecond(54.0)).0, 22.6, 0.05);
        let rates = [n1, n2, n3, n4, absent].map(|to| Some(context.link_rate(n1, to)?.0));
        assert_eq!(rates, [None, Some(54.0), Some(24.0), None, None]);
        assert_eq!(context.link_snr(n1, n2), context.link_snr(n4, n3));
        assert_eq!(context.longest_data_frame(), Duration::from_micros(532.0));
    });
}

#[test]
fn under_fixed_shadowing_they_are_known_as_drawn() {
    ask(json!({}), |context| {
        let snr = |from, to| context.link_snr(NodeId(from), NodeId(to));
        assert_eq!(snr(0, 1), snr(1, 0));
        assert_ne!(snr(0, 1), snr(3, 2));
    });
}

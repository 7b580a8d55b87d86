//! The test bench, and what a node that misuses its context is told.

mod bench;
mod misuse;

use std::sync::Arc;

use coopsim_network::{
    Bench, Bytes, Content, Description, Duration, Family, Flow, Frame, FrameKind, Load,
    MegabitsPerSecond, Node, NodeId, Poisson,
};

/// Called S1 and S2.
const ME: NodeId = NodeId(0);
const PEER: NodeId = NodeId(1);

fn micros(micros: u32) -> Duration {
    Duration::from_micros(micros.into())
}

/// Three stations and a flow each way between two. Data lasts 600 µs, and an ACK 156.
fn network() -> Description {
    let mut network = Description::new(Family::Stations, 3);
    network.phy.header = micros(100);
    network.phy.data_rate = MegabitsPerSecond(8.0);
    network.phy.control_rate = MegabitsPerSecond(2.0);
    network.flows = vec![
        Flow::new(ME, PEER, Bytes(466)),
        Flow::new(PEER, ME, Bytes(466)),
    ];
    network
}

/// As [`network`], with no packet at the start.
fn unsaturated() -> Description {
    let mut network = network();
    network.flows[0].load = Some(Load::new(1000.0, "poisson", Arc::new(Poisson)));
    network
}

fn bench_of(network: Description, node: impl Node + 'static) -> Bench {
    Bench::new(network, ME, Box::new(node)).unwrap()
}

fn ack_to(to: NodeId) -> Frame {
    Frame::new(FrameKind::Ack, Some(to), Content::Empty)
}

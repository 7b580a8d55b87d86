//! One station on the bench, with round times in µs. Data takes 4100 from the source to the
//! destination, 600 to and from `FAST`, and 1100 to and from `SLOW`. RTS 180; HTS, CTS and ACK 156;
//! SIFS 10, DIFS 50.

mod others;
mod source;

use coopsim_network::FrameKind::{Ack, Cts, Data, Forward, Rts};
use coopsim_network::{
    Bench, Bytes, DataRate, Description, Family, Flow, Frame, MegabitsPerSecond, NodeId, PacketId,
};

use super::Station;
use super::frames::{Agreement, HTS, Hop, Request};
use crate::bench_steps::{assert_silent, hear_after, micros, sends_at};

const SOURCE: NodeId = NodeId(0);
const DESTINATION: NodeId = NodeId(1);
const SLOW: NodeId = NodeId(2);
const FAST: NodeId = NodeId(3);

/// What each frame of an exchange through `FAST` reserves.
const AFTER_FORWARD: u32 = 10 + 156;
const AFTER_DATA: u32 = 10 + 600 + AFTER_FORWARD;
const AFTER_CTS: u32 = 10 + 600 + AFTER_DATA;
const AFTER_HTS: u32 = 10 + 156 + AFTER_CTS;
const AFTER_RTS: u32 = 10 + 156 + AFTER_HTS;

fn network() -> Description {
    let mut network = Description::new(Family::Stations, 4);
    network.phy.header = micros(100);
    network.phy.data_rate = MegabitsPerSecond(8.0);
    network.phy.control_rate = MegabitsPerSecond(2.0);
    for node in &mut network.nodes {
        node.data_rate = Some(DataRate::Auto);
    }
    network.flows = vec![Flow::new(SOURCE, DESTINATION, Bytes(466))];
    network
}

fn station(network: Description, me: NodeId, direct_mbps: f64) -> Bench {
    let mut bench = Bench::new(network, me, Box::<Station>::default()).unwrap();
    for (from, to, mbps) in [
        (SOURCE, DESTINATION, direct_mbps),
        (SOURCE, SLOW, 4.0),
        (SLOW, DESTINATION, 4.0),
    ] {
        bench.fix_rate(from, to, MegabitsPerSecond(mbps)).unwrap();
    }
    bench.fix_backoffs([0; 100]);
    bench
}

fn hts(id: PacketId) -> Frame {
    Frame::control(HTS, SOURCE, id).reserving(micros(AFTER_HTS))
}

//! One station on the bench. Its data frames last 600 µs, and those of `OTHER` 1000.

use std::sync::Arc;

use coopsim_network::FrameKind::Data;
use coopsim_network::{
    Bench, Bytes, Decibels, Flow, Frame, Load, MegabitsPerSecond, NodeId, Poisson, Route,
};

use super::*;
use crate::bench_steps::{assert_silent, micros, sends_at};

const ME: NodeId = NodeId(0);
const PEER: NodeId = NodeId(1);
const OTHER: NodeId = NodeId(2);

fn station(slotted: bool) -> Bench {
    let mut network = Description::new(Family::Stations, 3);
    (network.phy.header, network.phy.data_rate) = (micros(100), MegabitsPerSecond(8.0));
    let mut own = Flow::new(ME, PEER, Bytes(466));
    own.load = Some(Load::new(1.0, "poisson", Arc::new(Poisson)));
    let mut passing = Flow::new(OTHER, PEER, Bytes(866));
    passing.route = Route::Via(vec![ME]);
    network.flows = vec![own, passing, Flow::new(PEER, ME, Bytes(466))];
    let node = Aloha { slotted }.node(Role::Station, Rules::Standard);
    Bench::new(network, ME, node).unwrap()
}

fn data_from(bench: &mut Bench, source: NodeId) -> Frame {
    Frame::carrying(Data, bench.packet_from(source).unwrap()).addressed_to(ME)
}

#[test]
fn it_sends_each_packet_once_and_at_once_even_on_a_busy_medium() {
    let mut bench = station(false);
    let busy = data_from(&mut bench, OTHER);
    bench.begin_to_hear(OTHER, busy, Decibels(50.0)).unwrap();
    bench.advance(micros(250)).unwrap();
    bench.offer().unwrap();
    bench.offer().unwrap();
    let sent = [250, 850].map(|start| sends_at(&mut bench, Data, start).packet_id());
    assert_silent(&mut bench);
    assert_eq!(bench.released(), sent);
}

#[test]
fn a_slot_is_the_longest_frame_of_any_flow() {
    let mut bench = station(true);
    bench.offer().unwrap();
    bench.offer().unwrap();
    sends_at(&mut bench, Data, 0);
    sends_at(&mut bench, Data, 1000);
    bench.advance(micros(401)).unwrap();
    bench.offer().unwrap();
    sends_at(&mut bench, Data, 3000);
}

#[test]
fn it_forwards_and_delivers_without_an_ack() {
    let mut bench = station(false);
    let passing = data_from(&mut bench, OTHER);
    bench.hear(OTHER, passing.clone()).unwrap();
    let onward = sends_at(&mut bench, Data, 1000);
    assert_eq!(
        (onward.to, onward.packet_id()),
        (Some(PEER), passing.packet_id())
    );
    let own = data_from(&mut bench, PEER);
    bench.hear(PEER, own.clone()).unwrap();
    assert_silent(&mut bench);
    assert_eq!(bench.delivered(), [own.packet_id()]);
}

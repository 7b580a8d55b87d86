//! One station on the bench, with round times in µs: data 600, RTS 180, CTS and ACK 156, slot 20,
//! SIFS 10, DIFS 50, EIFS 216. An answer's header is due 130 after a frame.

mod basic;
mod forwarding;
mod rts;

use std::sync::Arc;

use coopsim_network::FrameKind::{Ack, Data};
use coopsim_network::{
    Bench, Bytes, Description, Family, Flow, Frame, FrameKind, Load, MegabitsPerSecond, NodeId,
    PacketId, Poisson,
};

use super::Station;
use crate::bench_steps::{assert_silent, hear_after, micros, sends_at};

const ME: NodeId = NodeId(0);
const PEER: NodeId = NodeId(1);
const OTHER: NodeId = NodeId(2);

/// Saturated flows of 500 bytes with the header.
fn network(flows: &[(NodeId, NodeId)]) -> Description {
    let mut network = Description::new(Family::Stations, 3);
    network.phy.header = micros(100);
    network.phy.data_rate = MegabitsPerSecond(8.0);
    network.phy.control_rate = MegabitsPerSecond(2.0);
    network.mac.eifs = micros(216);
    (network.mac.max_attempts, network.mac.max_long_attempts) = (Some(7), Some(4));
    network.flows = flows
        .iter()
        .map(|&(from, to)| Flow::new(from, to, Bytes(466)))
        .collect();
    network
}

/// The station's own flow, and one that passes it by.
fn sending() -> Description {
    network(&[(ME, PEER), (OTHER, PEER)])
}

/// As [`sending`], but the station has only the packets that the test offers.
fn idle() -> Description {
    let mut network = sending();
    network.flows[0].load = Some(Load::new(1.0, "poisson", Arc::new(Poisson)));
    network
}

fn station(network: Description, backoffs: &[u32]) -> Bench {
    let mut bench = Bench::new(network, ME, Box::<Station>::default()).unwrap();
    bench.fix_backoffs(backoffs.iter().copied());
    bench
}

fn id(source: NodeId, sequence: u64) -> PacketId {
    PacketId { source, sequence }
}

fn data_from(bench: &mut Bench, source: NodeId) -> Frame {
    Frame::carrying(Data, bench.packet_from(source).unwrap())
}

/// The addressee of `frame` answers it with one of `kind`, after SIFS.
fn answer(bench: &mut Bench, frame: &Frame, kind: FrameKind) {
    let answer = Frame::control(kind, ME, frame.packet_id());
    hear_after(bench, 10, frame.to.unwrap(), answer);
}

fn acknowledge(bench: &mut Bench, data: &Frame) {
    answer(bench, data, Ack);
}

#[track_caller]
fn sends(bench: &mut Bench, kind: FrameKind) -> Frame {
    let frame = bench.next_sent().unwrap().expect("it sends nothing").frame;
    assert_eq!(frame.kind, kind);
    frame
}

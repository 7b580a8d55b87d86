//! One node on the bench, with round times in µs: any payload 600, RFC and ACK 156, slot 20,
//! SIFS 10, DIFS 50, timeout 700. An answer's header is due 130 after a frame.

mod ideal_end;
mod relay;
mod standard_end;

use coopsim_network::FrameKind::{Ack, Coded, Data, Forward, Piggyback, Rfc};
use coopsim_network::{
    Bench, Bytes, Description, Family, Flow, Frame, FrameKind, MegabitsPerSecond, NodeId, Packet,
    PacketId, Protocol, Role, Rules, Signal,
};

use crate::Builtin::{self, Arq, Carq, Nccarq};
use crate::bench_steps::{assert_silent, hear_after, micros, sends_at};

const A: NodeId = NodeId::A;
const B: NodeId = NodeId::B;
const R1: NodeId = NodeId(2);
const R2: NodeId = NodeId(3);

/// Two relays, and a saturated flow each way.
fn network(rules: Rules) -> Description {
    let mut network = Description::new(Family::Relayed, 4);
    network.rules = rules;
    network.phy.header = micros(100);
    network.phy.data_rate = MegabitsPerSecond(8.0);
    network.phy.control_rate = MegabitsPerSecond(2.0);
    network.mac.timeout = micros(700);
    network.flows = vec![Flow::new(A, B, Bytes(466)), Flow::new(B, A, Bytes(466))];
    network
}

fn node(protocol: Builtin, network: Description, me: NodeId, backoffs: &[u32]) -> Bench {
    let role = if me <= B { Role::EndNode } else { Role::Relay };
    let node = protocol.node(role, network.rules);
    let mut bench = Bench::new(network, me, node).unwrap();
    bench.fix_backoffs(backoffs.iter().copied());
    bench
}

fn id(source: NodeId, sequence: u64) -> PacketId {
    PacketId { source, sequence }
}

fn carrying(kind: FrameKind, packet: &Packet) -> Frame {
    Frame::carrying(kind, packet.clone())
}

fn coded(first: &Packet, second: &Packet) -> Frame {
    Frame::coded(coopsim_network::Coded::new(first, second))
}

fn ack(packet: &Packet) -> Frame {
    Frame::control(Ack, packet.id().source, packet.id())
}

fn rfc(packet: &Packet) -> Frame {
    Frame::control(Rfc, packet.id().source, packet.id())
}

fn rfc_before_piggyback(packet: &Packet) -> Frame {
    rfc(packet).followed(true).reserving(micros(600))
}

/// B makes out only the header of a new packet from A, which is returned.
fn miss_a(bench: &mut Bench) -> Packet {
    let a = bench.packet_from(A).unwrap();
    bench.hear_garbled(A, carrying(Data, &a)).unwrap();
    a
}

//! One station on the bench, with round times in µs: data 600, RTS 180, CTS and ACK 156, SIFS 10,
//! DIFS 50. Every backoff is 0 slots.

use coopsim_network::FrameKind::{Ack, Coded, Cts, Data, Rts};
use coopsim_network::{
    Bench, Bytes, Content, DataRate, Description, Family, Flow, Frame, FrameKind,
    MegabitsPerSecond, NodeId, PacketId, Route,
};

use super::Station;
use crate::bench_steps::{assert_silent, hear_after, micros, sends_at};

const RELAY: NodeId = NodeId(0);
const A: NodeId = NodeId(1);
const B: NodeId = NodeId(2);
const C: NodeId = NodeId(3);
const D: NodeId = NodeId(4);

fn network(flows: [(NodeId, NodeId); 2]) -> Description {
    let mut network = Description::new(Family::Stations, 5);
    network.phy.header = micros(100);
    network.phy.data_rate = MegabitsPerSecond(8.0);
    network.phy.control_rate = MegabitsPerSecond(2.0);
    network.mac.max_attempts = Some(7);
    for (from, to) in flows {
        let mut flow = Flow::new(from, to, Bytes(466));
        flow.route = Route::Via(vec![RELAY]);
        network.flows.push(flow);
    }
    network
}

fn two_way() -> Description {
    network([(A, B), (B, A)])
}

fn crossing() -> Description {
    network([(A, C), (B, D)])
}

fn station(network: Description, me: NodeId) -> Bench {
    let mut bench = Bench::new(network, me, Box::<Station>::default()).unwrap();
    bench.fix_backoffs([0; 100]);
    // Once it has started, the sources hold their first packets, so the test's count from 2.
    bench.advance(micros(0)).unwrap();
    bench
}

fn next(bench: &mut Bench) -> Frame {
    bench.next_sent().unwrap().unwrap().frame
}

fn to_relay(bench: &mut Bench, source: NodeId) -> Frame {
    Frame::carrying(Data, bench.packet_from(source).unwrap()).addressed_to(RELAY)
}

/// The relay, with a packet from each of `sources` in its queue.
fn relay<const N: usize>(network: Description, sources: [NodeId; N]) -> (Bench, [PacketId; N]) {
    let mut bench = station(network, RELAY);
    let ids = sources.map(|source| {
        let data = to_relay(&mut bench, source);
        bench.hear(source, data).unwrap();
        next(&mut bench).packet_id()
    });
    (bench, ids)
}

fn ack(bench: &mut Bench, gap: u32, from: NodeId, id: PacketId) {
    hear_after(bench, gap, from, Frame::control(Ack, RELAY, id));
}

fn packets(frame: &Frame) -> Vec<PacketId> {
    match &frame.content {
        Content::Coded(coded) => coded.ids().into(),
        _ => vec![frame.packet_id()],
    }
}

/// What the relay sends, on a bench of its own, if it holds a packet of both `sources`.
fn coded_by_relay(network: Description, sources: [NodeId; 2]) -> Frame {
    next(&mut relay(network, sources).0)
}

#[test]
fn a_lone_packet_is_not_delayed() {
    let (mut bench, [a]) = relay(two_way(), [A]);
    assert_eq!(sends_at(&mut bench, Data, 766 + 50).packet_id(), a);
}

#[test]
fn the_head_goes_with_the_oldest_packet_for_another_hop() {
    let (mut bench, [a1, a2, b1, b2]) = relay(two_way(), [A, A, B, B]);
    for (a, b) in [(a1, b1), (a2, b2)] {
        let coded = next(&mut bench);
        assert_eq!(packets(&coded), [b, a]);
        assert_eq!((coded.to, coded.reserves), (Some(A), micros(2 * 166)));
        ack(&mut bench, 10, B, a);
        ack(&mut bench, 10, A, b);
    }
    assert_silent(&mut bench);
}

#[test]
fn a_packet_without_its_ack_is_sent_again() {
    let (mut bench, [a, b]) = relay(two_way(), [A, B]);
    next(&mut bench);
    ack(&mut bench, 10, B, a);
    assert_eq!(bench.released(), [a]);
    // It has all its seven attempts, and is then counted as dropped.
    for _ in 0..7 {
        assert_eq!(packets(&next(&mut bench)), [b]);
    }
    assert_silent(&mut bench);
    assert_eq!(bench.released(), [a, b]);

    let (mut bench, [a, b]) = relay(two_way(), [A, B]);
    next(&mut bench);
    ack(&mut bench, 176, A, b);
    assert_eq!(packets(&next(&mut bench)), [a]);
    assert_eq!(
        (bench.released(), bench.windows().pop()),
        (vec![b], Some(64))
    );
}

#[test]
fn a_guess_is_given_up_sooner_than_knowledge() {
    for (network, coded) in [(crossing(), 2), (two_way(), 4)] {
        let (mut bench, _) = relay(network, [A, B]);
        for attempt in 0..7 {
            let kind = if attempt < coded { Coded } else { Data };
            assert_eq!(next(&mut bench).kind, kind);
        }
    }
}

#[test]
fn it_codes_at_the_slower_rate_unless_that_wastes_time() {
    for (b_bytes, kind) in [(466, Coded), (16, Data)] {
        let mut network = two_way();
        network.flows[1].payload = Bytes(b_bytes);
        network.nodes[RELAY.index()].data_rate = Some(DataRate::Auto);
        let (mut bench, _) = relay(network, [A, B]);
        bench.fix_rate(RELAY, A, MegabitsPerSecond(1.0)).unwrap();
        let sent = next(&mut bench);
        let mbps = if kind == Coded { 1.0 } else { 8.0 };
        assert_eq!(
            (sent.kind, sent.rate),
            (kind, Some(MegabitsPerSecond(mbps)))
        );
    }
}

#[test]
fn an_rts_reserves_the_medium_for_both_acks() {
    let mut network = two_way();
    network.mac.rts = true;
    let (mut bench, [a, _]) = relay(network, [A, B]);
    let rts = next(&mut bench);
    assert_eq!(
        (rts.kind, rts.to, rts.reserves),
        (Rts, Some(B), micros(166 + 610 + 2 * 166))
    );
    hear_after(&mut bench, 10, B, Frame::control(Cts, RELAY, a));
    assert_eq!(next(&mut bench).kind, Coded);
}

/// Node `me` of the crossing flows overhears a packet from `source`, and so many later ones.
fn bystander(me: NodeId, source: NodeId, later: usize) -> Bench {
    let mut network = crossing();
    network.queue_packets = 2;
    let mut bench = station(network, me);
    for _ in 0..=later {
        let data = to_relay(&mut bench, source);
        bench.hear(source, data).unwrap();
    }
    bench
}

/// The kind of the answer to `coded`, and the gap before it.
fn answer_to(bench: &mut Bench, coded: &Frame) -> Option<(FrameKind, f64)> {
    bench.hear(RELAY, coded.clone()).unwrap();
    let end = bench.now();
    let sent = bench.next_sent().unwrap()?;
    Some((sent.frame.kind, sent.start.since(end).as_micros()))
}

#[test]
fn the_next_hops_answer_in_turn_and_deliver_once() {
    for (me, overheard, source, gap) in [(C, B, A, 10.0), (D, A, B, 176.0)] {
        let (mut bench, coded) = (
            bystander(me, overheard, 0),
            coded_by_relay(crossing(), [A, B]),
        );
        for _ in 0..2 {
            assert_eq!(answer_to(&mut bench, &coded), Some((Ack, gap)));
        }
        let sequence = 2;
        assert_eq!(bench.delivered(), [PacketId { source, sequence }]);
    }
}

#[test]
fn a_copy_lasts_for_32_queues_of_packets() {
    for (later, answer) in [(63, Some((Ack, 10.0))), (64, None)] {
        let (mut bench, coded) = (bystander(C, B, later), coded_by_relay(crossing(), [A, B]));
        assert_eq!(answer_to(&mut bench, &coded), answer);
        assert_eq!(bench.delivered().len(), usize::from(answer.is_some()));
    }
}

#[test]
fn a_forwarder_counts_on_a_copy_for_16_queues_of_packets() {
    for (later, kind) in [(30, Coded), (31, Data)] {
        let mut network = two_way();
        network.queue_packets = 2;
        let (mut bench, _) = relay(network, [A, B]);
        for _ in 0..later {
            let passing = to_relay(&mut bench, B).addressed_to(B);
            bench.hear(C, passing).unwrap();
        }
        assert_eq!(next(&mut bench).kind, kind);
    }
}

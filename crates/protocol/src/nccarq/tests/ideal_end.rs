//! End nodes under the ideal rules.

use super::*;

fn end(protocol: Builtin, me: NodeId) -> Bench {
    node(protocol, network(Rules::Ideal), me, &[])
}

/// Gives A its turn now, and returns the frame that it must send at once.
#[track_caller]
fn take_turn(bench: &mut Bench) -> Frame {
    let now = bench.now().elapsed().as_micros() as u32;
    bench.signal(Signal::Turn).unwrap();
    sends_at(bench, Data, now)
}

#[test]
fn a_source_sends_only_in_its_turn_and_moves_on_after_a_direct_success() {
    let mut bench = end(Nccarq, A);
    assert_silent(&mut bench);
    assert_eq!(take_turn(&mut bench).packet_id(), id(A, 1));
    bench.signal(Signal::DirectSuccess).unwrap();
    assert_eq!(take_turn(&mut bench).packet_id(), id(A, 2));
    assert!(bench.windows().is_empty());
}

#[test]
fn a_direct_frame_is_delivered_once_and_not_acknowledged() {
    let mut bench = end(Nccarq, B);
    let a = bench.packet_from(A).unwrap();
    for _ in 0..2 {
        bench.hear(A, carrying(Data, &a)).unwrap();
    }
    assert_silent(&mut bench);
    assert_eq!(bench.delivered(), [a.id()]);
}

#[test]
fn a_garbled_frame_brings_an_rfc_with_the_own_packet_behind_it() {
    let mut bench = end(Nccarq, B);
    let a = miss_a(&mut bench);
    let rfc = sends_at(&mut bench, Rfc, 610);
    assert_eq!(
        (rfc.to, rfc.packet_id(), rfc.followed),
        (Some(A), a.id(), true)
    );
    assert_eq!(sends_at(&mut bench, Piggyback, 766).packet_id(), id(B, 1));
    assert_silent(&mut bench);
    assert_eq!(bench.delivered(), []);
}

#[test]
fn the_rfc_comes_alone_in_carq_and_when_there_is_nothing_to_add() {
    let mut one_way = network(Rules::Ideal);
    one_way.flows.pop();
    for mut bench in [end(Carq, B), node(Nccarq, one_way, B, &[])] {
        let a = miss_a(&mut bench);
        assert!(!sends_at(&mut bench, Rfc, 610).followed);
        hear_after(&mut bench, 50, R1, carrying(Forward, &a));
        assert_eq!(sends_at(&mut bench, Ack, 1416 + 10).to, Some(A));
        assert_eq!(bench.delivered(), [a.id()]);
    }
}

#[test]
fn in_arq_a_garbled_frame_brings_no_request() {
    let mut bench = end(Arq, B);
    miss_a(&mut bench);
    assert_silent(&mut bench);
}

#[test]
fn the_requester_decodes_the_xor_and_acknowledges_first() {
    let mut bench = end(Nccarq, B);
    let (a, b) = (miss_a(&mut bench), bench.packet().unwrap());
    sends_at(&mut bench, Rfc, 610);
    sends_at(&mut bench, Piggyback, 766);
    hear_after(&mut bench, 50, R1, coded(&a, &b));
    assert_eq!(bench.delivered(), [a.id()]);
    let first = sends_at(&mut bench, Ack, 2016 + 10);
    assert_eq!(
        (first.to, first.packet_id(), first.followed),
        (Some(A), a.id(), true)
    );
    assert_eq!(bench.released(), []);
    hear_after(&mut bench, 10, A, ack(&b));
    assert_eq!(bench.released(), [b.id()]);
}

#[test]
fn the_source_decodes_the_xor_and_acknowledges_second() {
    let mut bench = end(Nccarq, A);
    let (a, b) = (bench.packet().unwrap(), bench.packet_from(B).unwrap());
    take_turn(&mut bench);
    hear_after(&mut bench, 816, R1, coded(&a, &b));
    assert_eq!(bench.delivered(), [b.id()]);
    hear_after(&mut bench, 10, B, ack(&a).followed(true));
    let second = sends_at(&mut bench, Ack, 2016 + 166 + 10);
    assert_eq!(
        (second.to, second.packet_id(), second.followed),
        (Some(B), b.id(), false)
    );
    assert_eq!(bench.released(), [a.id()]);
}

#[test]
fn an_xor_of_a_packet_that_the_node_never_sent_is_of_no_use() {
    let mut bench = end(Nccarq, B);
    let (a, b) = (bench.packet_from(A).unwrap(), bench.packet().unwrap());
    bench.hear(R1, coded(&a, &b)).unwrap();
    assert_silent(&mut bench);
    assert_eq!(bench.delivered(), []);
}

#[test]
fn an_attempt_fails_one_timeout_after_the_source_learns_that_no_help_comes() {
    for (protocol, signal) in [(Nccarq, Signal::NoContender), (Arq, Signal::DirectFailure)] {
        let mut network = network(Rules::Ideal);
        network.mac.max_attempts = Some(2);
        let mut bench = node(protocol, network, A, &[]);
        for attempt in 0..2 {
            let data = take_turn(&mut bench);
            assert_eq!((data.packet_id(), data.retry), (id(A, 1), attempt > 0));
            bench.signal(signal).unwrap();
            bench.advance(micros(699)).unwrap();
            assert_eq!(bench.released(), []);
            bench.advance(micros(1)).unwrap();
        }
        assert_eq!(bench.released(), [id(A, 1)]);
    }
}

#[test]
fn with_relays_a_direct_failure_alone_does_not_end_the_attempt() {
    let mut network = network(Rules::Ideal);
    network.mac.max_attempts = Some(1);
    let mut bench = node(Carq, network, A, &[]);
    take_turn(&mut bench);
    bench.signal(Signal::DirectFailure).unwrap();
    assert_silent(&mut bench);
    assert_eq!(bench.released(), []);
}

//! End nodes under the standard rules.

use super::*;

fn end(protocol: Builtin, me: NodeId, backoffs: &[u32]) -> Bench {
    node(protocol, network(Rules::Standard), me, backoffs)
}

/// B, with five slots of backoff left, has asked for a and sent b behind that, until 1366.
fn requester() -> (Bench, Packet, Packet) {
    let mut bench = end(Nccarq, B, &[5]);
    let (a, b) = (miss_a(&mut bench), bench.packet().unwrap());
    let rfc = sends_at(&mut bench, Rfc, 610);
    assert_eq!(
        (rfc.packet_id(), rfc.followed, rfc.reserves),
        (a.id(), true, micros(600))
    );
    assert_eq!(sends_at(&mut bench, Piggyback, 766).packet(), Some(&b));
    (bench, a, b)
}

/// A has sent a, and heard B's request for it but not b, until 1416. Its next backoff is one slot.
fn asked_source() -> (Bench, Packet, Packet) {
    let mut bench = end(Nccarq, A, &[0, 1]);
    let (a, b) = (bench.packet().unwrap(), bench.packet_from(B).unwrap());
    sends_at(&mut bench, Data, 50);
    hear_after(&mut bench, 10, B, rfc_before_piggyback(&a));
    bench.hear_garbled(B, carrying(Piggyback, &b)).unwrap();
    (bench, a, b)
}

#[test]
fn a_source_contends_and_moves_on_after_an_ack() {
    for protocol in [Nccarq, Carq, Arq] {
        let mut bench = end(protocol, A, &[2, 1]);
        let a = bench.packet().unwrap();
        assert_eq!(sends_at(&mut bench, Data, 90).reserves, micros(166));
        hear_after(&mut bench, 10, B, ack(&a));
        assert_eq!(sends_at(&mut bench, Data, 856 + 70).packet_id(), id(A, 2));
        assert_eq!(bench.windows(), [32, 32]);
    }
}

#[test]
fn an_unanswered_source_doubles_its_window_and_drops_the_packet_at_the_limit() {
    for protocol in [Nccarq, Carq, Arq] {
        let mut network = network(Rules::Standard);
        network.mac.max_attempts = Some(2);
        let mut bench = node(protocol, network, A, &[0; 3]);
        let frames = [0, 1, 2].map(|n| sends_at(&mut bench, Data, 50 + n * (600 + 130 + 50)));
        let attempts = frames.map(|frame| (frame.packet_id().sequence, frame.retry));
        assert_eq!(attempts, [(1, false), (1, true), (2, false)]);
        assert_eq!(bench.windows(), [32, 64, 32]);
    }
}

#[test]
fn a_duplicate_is_acknowledged_but_not_delivered_twice() {
    let mut bench = end(Nccarq, B, &[5]);
    let a = bench.packet_from(A).unwrap();
    for start in [610, 766 + 610] {
        bench.hear(A, carrying(Data, &a)).unwrap();
        assert_eq!(sends_at(&mut bench, Ack, start).packet_id(), a.id());
    }
    assert_eq!(bench.delivered(), [a.id()]);
}

#[test]
fn a_garbled_duplicate_gets_an_ack_and_no_request() {
    let mut bench = end(Nccarq, B, &[5]);
    let a = bench.packet_from(A).unwrap();
    bench.hear(A, carrying(Data, &a)).unwrap();
    sends_at(&mut bench, Ack, 610);
    bench
        .hear_garbled(A, carrying(Data, &a).retry(true))
        .unwrap();
    assert_eq!(sends_at(&mut bench, Ack, 766 + 610).packet_id(), a.id());
}

#[test]
fn no_request_follows_a_frame_whose_header_was_lost_or_any_frame_in_arq() {
    for (protocol, snr) in [(Nccarq, 5.0), (Arq, 15.0)] {
        let mut bench = end(protocol, B, &[5]);
        let a = bench.packet_from(A).unwrap();
        bench
            .hear_at(A, carrying(Data, &a), coopsim_network::Decibels(snr))
            .unwrap();
        sends_at(&mut bench, Data, 600 + 50 + 100);
    }
}

#[test]
fn the_requester_decodes_the_xor_and_then_goes_on_with_the_backoff_that_it_had() {
    let (mut bench, a, b) = requester();
    // The longest first backoff of a relay.
    hear_after(&mut bench, 50 + 31 * 20, R1, coded(&a, &b));
    assert_eq!(bench.delivered(), [a.id()]);
    assert_eq!(sends_at(&mut bench, Ack, 2636 + 10).reserves, micros(166));
    hear_after(&mut bench, 10, A, ack(&b));
    assert_eq!(
        sends_at(&mut bench, Data, 2968 + 50 + 100).packet_id(),
        id(B, 2)
    );
    assert_eq!(bench.windows(), [32]);
}

#[test]
fn a_requester_that_no_relay_answers_sends_its_packet_itself_after_the_timeout() {
    let (mut bench, _, b) = requester();
    let data = sends_at(&mut bench, Data, 1366 + 700 + 50 + 100);
    assert_eq!((data.packet_id(), data.retry), (b.id(), true));
    assert_eq!(bench.windows(), [32]);
}

#[test]
fn in_carq_the_relays_copy_is_acknowledged_to_the_source() {
    let mut bench = end(Carq, B, &[5]);
    let a = miss_a(&mut bench);
    assert!(!sends_at(&mut bench, Rfc, 610).followed);
    hear_after(&mut bench, 50, R1, carrying(Forward, &a));
    assert_eq!(sends_at(&mut bench, Ack, 1416 + 10).to, Some(A));
    assert_eq!(bench.delivered(), [a.id()]);
    sends_at(&mut bench, Data, 1582 + 50 + 100);
}

#[test]
fn the_source_decodes_the_xor_and_acknowledges_second() {
    let (mut bench, a, b) = asked_source();
    hear_after(&mut bench, 50, R1, coded(&a, &b));
    assert_eq!(bench.delivered(), [b.id()]);
    hear_after(&mut bench, 10, B, ack(&a).followed(true));
    assert_eq!(
        sends_at(&mut bench, Ack, 2066 + 166 + 10).packet_id(),
        b.id()
    );
    assert_eq!(
        sends_at(&mut bench, Data, 2398 + 50 + 20).packet_id(),
        id(A, 2)
    );
}

#[test]
fn a_piggyback_that_arrives_directly_is_not_delivered_again_from_the_xor() {
    let mut bench = end(Nccarq, A, &[0]);
    let (a, b) = (bench.packet().unwrap(), bench.packet_from(B).unwrap());
    sends_at(&mut bench, Data, 50);
    hear_after(&mut bench, 10, B, rfc_before_piggyback(&a));
    bench.hear(B, carrying(Piggyback, &b)).unwrap();
    assert_eq!(bench.delivered(), [b.id()]);
    hear_after(&mut bench, 50, R1, coded(&a, &b));
    assert_eq!(
        sends_at(&mut bench, Ack, 2066 + 166 + 10).packet_id(),
        b.id()
    );
    assert_eq!(bench.delivered(), [b.id()]);
}

#[test]
fn a_source_that_no_relay_helps_tries_again_after_the_timeout() {
    let (mut bench, a, _) = asked_source();
    let again = sends_at(&mut bench, Data, 1416 + 700 + 50 + 20);
    assert_eq!((again.packet_id(), again.retry), (a.id(), true));
    assert_eq!(bench.windows(), [32, 64]);
}

#[test]
fn the_timeout_measures_silence() {
    let (mut bench, a, b) = asked_source();
    bench.advance(micros(50)).unwrap();
    bench.hear_garbled(R1, coded(&a, &b)).unwrap();
    sends_at(&mut bench, Data, 2066 + 700 + 50 + 20);
}

//! A relay. A's data ends at 600, B's RFC at 766, and B's packet behind that at 1366.

use coopsim_network::{Content, Decibels};

use super::*;

const BOTH_RULES: [Rules; 2] = [Rules::Ideal, Rules::Standard];
/// Either side of γ* = 16.14 dB. Control frames get through both.
const GOOD: Decibels = Decibels(16.2);
const POOR: Decibels = Decibels(16.1);

fn relay(protocol: Builtin, rules: Rules, backoffs: &[u32]) -> Bench {
    node(protocol, network(rules), R1, backoffs)
}

/// A sends a, and B asks for it with b. Returns both.
fn request_coding(bench: &mut Bench, [from_a, from_b]: [Decibels; 2]) -> [Packet; 2] {
    let [a, b] = [A, B].map(|source| bench.packet_from(source).unwrap());
    bench.hear_at(A, carrying(Data, &a), from_a).unwrap();
    bench.advance(micros(10)).unwrap();
    bench.hear_at(B, rfc_before_piggyback(&a), from_b).unwrap();
    bench.hear_at(B, carrying(Piggyback, &b), from_b).unwrap();
    [a, b]
}

/// A sends a, which is returned, and B asks for it with a bare RFC.
fn request_copy(bench: &mut Bench, [from_a, from_b]: [Decibels; 2]) -> Packet {
    let a = bench.packet_from(A).unwrap();
    bench.hear_at(A, carrying(Data, &a), from_a).unwrap();
    bench.advance(micros(10)).unwrap();
    bench.hear_at(B, rfc(&a), from_b).unwrap();
    a
}

#[test]
fn a_relay_with_both_packets_sends_their_xor_after_coding_difs_and_its_backoff() {
    for rules in BOTH_RULES {
        let mut network = network(rules);
        network.mac.coding = micros(7);
        let mut bench = node(Nccarq, network, R1, &[3]);
        let [a, b] = request_coding(&mut bench, [GOOD; 2]);
        let frame = sends_at(&mut bench, Coded, 1366 + 7 + 50 + 60);
        assert_eq!(
            (frame.to, frame.reserves, frame.retry),
            (None, micros(2 * 166), false)
        );
        let Content::Coded(xor) = frame.content else {
            panic!("{frame:?}")
        };
        assert_eq!(xor.ids(), [a.id(), b.id()]);
        assert_eq!((xor.recover(&a), xor.recover(&b)), (Some(b), Some(a)));
    }
}

#[test]
fn a_relay_that_lacks_either_packet_stays_silent() {
    for rules in BOTH_RULES {
        for links in [[GOOD, POOR], [POOR, GOOD]] {
            let mut bench = relay(Nccarq, rules, &[]);
            request_coding(&mut bench, links);
            assert_silent(&mut bench);
        }
    }
}

#[test]
fn a_copy_from_an_earlier_exchange_answers_no_request() {
    for rules in BOTH_RULES {
        let mut bench = relay(Nccarq, rules, &[]);
        request_coding(&mut bench, [GOOD, POOR]);
        request_coding(&mut bench, [POOR, GOOD]);
        assert_silent(&mut bench);
    }
}

#[test]
fn in_carq_a_relay_sends_its_copy_to_the_destination() {
    for rules in BOTH_RULES {
        let mut bench = relay(Carq, rules, &[2]);
        let a = request_copy(&mut bench, [GOOD; 2]);
        let copy = sends_at(&mut bench, Forward, 766 + 50 + 40);
        assert_eq!(
            (copy.to, copy.packet(), copy.reserves),
            (Some(B), Some(&a), micros(166))
        );
    }
}

#[test]
fn in_carq_a_relay_needs_the_packet_and_a_good_link_to_the_destination() {
    for rules in BOTH_RULES {
        for links in [[GOOD, POOR], [POOR, GOOD]] {
            let mut bench = relay(Carq, rules, &[]);
            request_copy(&mut bench, links);
            assert_silent(&mut bench);
        }
    }
}

#[test]
fn in_nccarq_a_bare_request_gets_a_plain_copy() {
    let mut network = network(Rules::Ideal);
    let arrivals = std::sync::Arc::new(coopsim_network::Poisson);
    network.flows[1].load = Some(coopsim_network::Load::new(1.0, "poisson", arrivals));
    let mut bench = node(Nccarq, network, R1, &[0, 0]);
    // Its piggyback of the exchange before must not be coded again.
    request_coding(&mut bench, [GOOD; 2]);
    sends_at(&mut bench, Coded, 1416);
    let a = request_copy(&mut bench, [GOOD; 2]);
    assert_eq!(sends_at(&mut bench, Forward, 2016 + 816).packet(), Some(&a));
}

#[test]
fn arq_has_no_relays() {
    let takes_part = |protocol: Builtin| {
        protocol
            .node(Role::Relay, Rules::Ideal)
            .profile()
            .takes_part
    };
    assert_eq!([Nccarq, Carq, Arq].map(takes_part), [true, true, false]);
}

#[test]
fn a_relay_stands_down_when_another_is_quicker() {
    for rules in BOTH_RULES {
        let mut bench = relay(Nccarq, rules, &[3]);
        let [a, b] = request_coding(&mut bench, [GOOD; 2]);
        hear_after(&mut bench, 50 + 40, R2, coded(&a, &b));
        assert_silent(&mut bench);
    }
}

#[test]
fn a_relay_that_missed_the_winners_frame_stands_down_at_the_ack() {
    let mut bench = relay(Nccarq, Rules::Standard, &[3]);
    let [a, b] = request_coding(&mut bench, [GOOD; 2]);
    bench.advance(micros(50)).unwrap();
    bench.hear_garbled(R2, coded(&a, &b)).unwrap();
    hear_after(&mut bench, 10, B, ack(&a));
    assert_silent(&mut bench);
}

#[test]
fn a_relay_that_is_told_of_a_collision_doubles_its_window() {
    let mut bench = relay(Nccarq, Rules::Ideal, &[0, 40]);
    request_coding(&mut bench, [GOOD; 2]);
    sends_at(&mut bench, Coded, 1416);
    bench.signal(Signal::Collision).unwrap();
    assert!(sends_at(&mut bench, Coded, 2016 + 50 + 800).retry);
    assert_silent(&mut bench);
    assert_eq!(bench.windows(), [32, 64]);
}

#[test]
fn either_ack_ends_a_relays_attempts() {
    for (gap, from, acknowledged) in [(10, B, 0), (176, A, 1)] {
        let mut bench = relay(Nccarq, Rules::Standard, &[0]);
        let packets = request_coding(&mut bench, [GOOD; 2]);
        sends_at(&mut bench, Coded, 1416);
        hear_after(&mut bench, gap, from, ack(&packets[acknowledged]));
        assert_silent(&mut bench);
        assert_eq!(bench.windows(), [32]);
    }
}

#[test]
fn an_unanswered_relay_stops_at_the_sources_limit_or_after_seven_attempts() {
    for (limit, attempts) in [(Some(3), 3), (Some(20), 7), (None, 7)] {
        let mut network = network(Rules::Standard);
        network.mac.max_attempts = limit;
        let mut bench = node(Nccarq, network, R1, &[0; 7]);
        request_coding(&mut bench, [GOOD; 2]);
        for attempt in 0..attempts {
            // Its frame, the place of the first ACK, the wait for the second, and DIFS.
            sends_at(&mut bench, Coded, 1416 + attempt * (600 + 166 + 130 + 50));
        }
        assert_silent(&mut bench);
        assert_eq!(
            bench.windows(),
            [32, 64, 128, 256, 512, 1024, 1024][..attempts as usize]
        );
    }
}

#[test]
fn a_relay_serves_the_newest_of_at_most_four_pairs_first() {
    let pairs: Vec<_> = (0..6)
        .map(|pair| [1, 2].map(|end| NodeId(2 * pair + end)))
        .collect();
    let mut network = network(Rules::Standard);
    network.nodes = Description::new(Family::Stations, 13).nodes;
    network.flows = pairs
        .iter()
        .map(|&[from, to]| Flow::new(from, to, Bytes(466)))
        .collect();
    network.mac.max_attempts = Some(1);
    let relay = Carq.node(Role::Relay, Rules::Standard);
    let mut bench = Bench::new(network, NodeId(0), relay).unwrap();
    for &[from, to] in &pairs {
        let packet = bench.packet_from(from).unwrap();
        hear_after(&mut bench, 10, from, carrying(Data, &packet));
        hear_after(&mut bench, 10, to, rfc(&packet));
    }
    // Another relay has served the fifth pair.
    let [from, to] = pairs[4];
    hear_after(&mut bench, 10, to, Frame::control(Ack, from, id(from, 1)));
    let served = std::iter::from_fn(|| bench.next_sent().unwrap()?.frame.to);
    assert_eq!(Vec::from_iter(served), [5, 3, 2].map(|pair| pairs[pair][1]));
}

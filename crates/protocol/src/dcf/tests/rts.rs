//! Access with RTS and CTS.

use coopsim_network::FrameKind::{Cts, Rts};

use super::*;

/// SIFS and CTS, SIFS and data, SIFS and ACK.
const AFTER_RTS: u32 = 166 + 610 + 166;

fn reserving_station(backoffs: &[u32]) -> Bench {
    let mut network = sending();
    network.mac.rts = true;
    station(network, backoffs)
}

/// The next RTS gets its CTS. Returns the data frame that follows.
fn clear(bench: &mut Bench) -> Frame {
    let rts = sends(bench, Rts);
    answer(bench, &rts, Cts);
    sends(bench, Data)
}

fn rts(from: NodeId, to: NodeId) -> Frame {
    Frame::control(Rts, to, id(from, 1)).reserving(micros(AFTER_RTS))
}

#[test]
fn an_rts_reserves_the_whole_exchange_and_data_follows_the_cts_after_sifs() {
    let mut bench = reserving_station(&[1, 0]);
    let rts = sends_at(&mut bench, Rts, 70);
    assert_eq!((rts.to, rts.reserves), (Some(PEER), micros(AFTER_RTS)));
    answer(&mut bench, &rts, Cts);
    let data = sends_at(&mut bench, Data, 250 + 166 + 10);
    acknowledge(&mut bench, &data);
    assert_eq!(
        sends_at(&mut bench, Rts, 250 + AFTER_RTS + 50).packet_id(),
        id(ME, 2)
    );
}

#[test]
fn an_rts_gets_a_cts_that_reserves_the_rest() {
    let mut bench = station(network(&[]), &[]);
    bench.hear(PEER, rts(PEER, ME)).unwrap();
    let cts = sends_at(&mut bench, Cts, 190);
    assert_eq!((cts.to, cts.reserves), (Some(PEER), micros(610 + 166)));
}

#[test]
fn a_station_under_a_nav_sends_no_cts() {
    // The NAV runs for 776 after the overheard CTS, and an RTS takes 180.
    for (gap, answers) in [(10, false), (595, false), (596, true)] {
        let mut bench = station(network(&[]), &[]);
        let overheard = Frame::control(Cts, PEER, id(PEER, 1)).reserving(micros(776));
        bench.hear(OTHER, overheard).unwrap();
        hear_after(&mut bench, gap, PEER, rts(PEER, ME));
        assert_eq!(
            bench.next_sent().unwrap().is_some(),
            answers,
            "after {gap} µs"
        );
    }
}

#[test]
fn the_nav_of_an_overheard_rts_lapses_unless_a_frame_follows() {
    let mut lapsing = reserving_station(&[0]);
    lapsing.hear(OTHER, rts(OTHER, PEER)).unwrap();
    // Two SIFS, a CTS, a PHY header and two slots.
    sends_at(&mut lapsing, Rts, 180 + (20 + 156 + 100 + 40) + 50);

    let mut holding = reserving_station(&[0]);
    holding.hear(OTHER, rts(OTHER, PEER)).unwrap();
    let data = data_from(&mut holding, OTHER);
    hear_after(&mut holding, 176, OTHER, data);
    sends_at(&mut holding, Rts, 180 + AFTER_RTS + 50);
}

#[test]
fn a_cts_that_comes_after_the_timeout_brings_no_data() {
    let mut bench = reserving_station(&[0, 0]);
    sends_at(&mut bench, Rts, 50);
    hear_after(&mut bench, 131, PEER, Frame::control(Cts, ME, id(ME, 1)));
    sends_at(&mut bench, Rts, 230 + 131 + 156 + 50);
}

#[test]
fn the_seventh_unanswered_rts_drops_the_packet() {
    let mut bench = reserving_station(&[]);
    let packets = [(); 8].map(|()| sends(&mut bench, Rts).packet_id().sequence);
    assert_eq!(packets, [1, 1, 1, 1, 1, 1, 1, 2]);
}

#[test]
fn data_after_a_cts_has_its_own_limit_of_four() {
    let mut bench = reserving_station(&[]);
    let packets = [(); 5].map(|()| clear(&mut bench).packet_id().sequence);
    assert_eq!(packets, [1, 1, 1, 1, 2]);
    assert_eq!(bench.windows(), [32, 64, 128, 256, 32]);
}

#[test]
fn a_cts_resets_the_count_of_failed_requests_but_not_that_of_failed_data() {
    let mut bench = reserving_station(&[]);
    for _ in 0..4 {
        for _ in 0..6 {
            sends(&mut bench, Rts);
        }
        assert_eq!(clear(&mut bench).packet_id(), id(ME, 1));
    }
    assert_eq!(sends(&mut bench, Rts).packet_id(), id(ME, 2));
    assert_eq!(bench.windows()[5..28], [1024; 23]);
}

#[test]
fn the_retry_bit_marks_data_that_was_sent_before_and_not_a_failed_rts() {
    let mut bench = reserving_station(&[]);
    for _ in 0..2 {
        assert!(!sends(&mut bench, Rts).retry);
    }
    assert!(!clear(&mut bench).retry);
    assert!(clear(&mut bench).retry);
}

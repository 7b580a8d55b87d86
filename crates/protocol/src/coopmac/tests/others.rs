//! The helper and the destination.

use coopsim_network::{Decibels, Packet};

use super::*;

const DIRECT: u32 = 4100 + 10 + 156;
const HOP: Hop = Hop {
    source: SOURCE,
    destination: DESTINATION,
};

fn asked(me: NodeId) -> (Bench, Packet) {
    let mut bench = station(network(), me, 1.0);
    let packet = bench.packet_from(SOURCE).unwrap();
    (bench, packet)
}

fn rts(packet: &Packet) -> Frame {
    let (helper, direct) = (FAST, micros(DIRECT));
    Frame::control(Rts, DESTINATION, packet.id())
        .reserving(micros(AFTER_RTS))
        .with_fields(Request { helper, direct })
}

#[test]
fn a_helper_answers_and_passes_the_data_on_without_keeping_it() {
    let (mut bench, packet) = asked(FAST);
    bench.hear(SOURCE, rts(&packet)).unwrap();
    let hts = sends_at(&mut bench, HTS, 190);
    assert_eq!((hts.to, hts.reserves), (Some(SOURCE), micros(AFTER_HTS)));
    let data = Frame::carrying(Data, packet).addressed_to(FAST);
    let data = data.reserving(micros(AFTER_DATA)).with_fields(HOP);
    hear_after(&mut bench, 176, SOURCE, data);
    let forward = sends_at(&mut bench, Forward, 346 + 176 + 600 + 10);
    assert_eq!(
        (forward.to, forward.reserves),
        (Some(DESTINATION), micros(AFTER_FORWARD))
    );
    assert_silent(&mut bench);
}

#[test]
fn a_helper_is_silent_if_another_is_asked_or_its_link_has_faded() {
    let (mut bench, packet) = asked(SLOW);
    bench.hear(SOURCE, rts(&packet)).unwrap();
    assert_silent(&mut bench);

    // The RTS gets through 3 dB below what data needs.
    let (mut bench, packet) = asked(FAST);
    let faded = bench.network().threshold() - Decibels(3.0);
    bench.hear_at(SOURCE, rts(&packet), faded).unwrap();
    assert_silent(&mut bench);
}

#[test]
fn only_another_exchanges_reservation_silences_them() {
    for (me, answer) in [(FAST, HTS), (DESTINATION, Cts)] {
        for is_same_packet in [true, false] {
            let (mut bench, packet) = asked(me);
            let other = bench.packet_from(SOURCE).unwrap();
            let reserved = if is_same_packet { &packet } else { &other };
            bench.hear(SLOW, hts(reserved.id())).unwrap();
            hear_after(&mut bench, 50, SOURCE, rts(&packet));
            let sent = bench.next_sent().unwrap().map(|sent| sent.frame.kind);
            assert_eq!(sent, is_same_packet.then_some(answer));
        }
    }
}

#[test]
fn the_cts_comes_at_one_time_and_reserves_what_will_follow() {
    for (hts_snr, reserves) in [
        (None, 10 + DIRECT),
        (Some(13.0), 10 + DIRECT),
        (Some(17.0), AFTER_CTS),
    ] {
        let (mut bench, packet) = asked(DESTINATION);
        bench.hear(SOURCE, rts(&packet)).unwrap();
        if let Some(snr) = hts_snr {
            bench.advance(micros(10)).unwrap();
            bench
                .hear_at(FAST, hts(packet.id()), Decibels(snr))
                .unwrap();
        }
        let cts = sends_at(&mut bench, Cts, 180 + 166 + 10);
        assert_eq!((cts.to, cts.reserves), (Some(SOURCE), micros(reserves)));
        assert_eq!(cts.fields::<Agreement>().is_some(), reserves == AFTER_CTS);
        assert_silent(&mut bench);
    }
}

#[test]
fn a_destination_that_missed_the_rts_ignores_the_hts() {
    let (mut bench, packet) = asked(DESTINATION);
    bench.hear(FAST, hts(packet.id())).unwrap();
    assert_silent(&mut bench);
}

#[test]
fn every_copy_is_acknowledged_to_the_source_and_one_is_delivered() {
    let (mut bench, packet) = asked(DESTINATION);
    let forward = Frame::carrying(Forward, packet.clone()).with_fields(HOP);
    let direct = Frame::carrying(Data, packet.clone());
    for (from, copy) in [(FAST, &forward), (SOURCE, &direct), (SLOW, &forward)] {
        bench.hear(from, copy.clone()).unwrap();
        let due = bench.now().elapsed().as_micros() as u32 + 10;
        assert_eq!(sends_at(&mut bench, Ack, due).to, Some(SOURCE));
    }
    assert_eq!(bench.delivered(), [packet.id()]);
}

//! Access without RTS.

use super::*;

#[test]
fn a_station_sends_after_difs_and_its_backoff() {
    for slots in [0, 3, 31] {
        let mut bench = station(sending(), &[slots]);
        let data = sends_at(&mut bench, Data, 50 + 20 * slots);
        assert_eq!(
            (data.to, data.packet_id(), data.retry),
            (Some(PEER), id(ME, 1), false)
        );
        assert_eq!(data.reserves, micros(10 + 156));
    }
}

#[test]
fn an_ack_brings_the_next_packet_after_a_new_backoff() {
    let mut bench = station(sending(), &[0, 4]);
    let first = sends_at(&mut bench, Data, 50);
    acknowledge(&mut bench, &first);
    let second = sends_at(&mut bench, Data, 650 + 166 + 50 + 80);
    assert_eq!((second.packet_id(), second.retry), (id(ME, 2), false));
    assert_eq!(bench.windows(), [32, 32]);
}

#[test]
fn a_busy_medium_freezes_the_backoff_and_only_whole_slots_count() {
    let mut bench = station(sending(), &[5]);
    let passing = data_from(&mut bench, OTHER);
    hear_after(&mut bench, 50 + 2 * 20 + 19, OTHER, passing);
    sends_at(&mut bench, Data, 709 + 50 + 3 * 20);
}

#[test]
fn an_overheard_frame_defers_the_station_for_as_long_as_it_reserves() {
    let mut bench = station(sending(), &[1]);
    let passing = data_from(&mut bench, OTHER).reserving(micros(166));
    bench.hear(OTHER, passing).unwrap();
    sends_at(&mut bench, Data, 600 + 166 + 50 + 20);
}

#[test]
fn eifs_follows_a_garbled_frame() {
    let mut bench = station(sending(), &[1]);
    let passing = data_from(&mut bench, OTHER);
    bench.hear_garbled(OTHER, passing).unwrap();
    sends_at(&mut bench, Data, 600 + 216 + 20);
}

#[test]
fn without_an_ack_the_packet_goes_again_as_a_retry_after_the_timeout() {
    let mut bench = station(sending(), &[0, 2]);
    sends_at(&mut bench, Data, 50);
    let again = sends_at(&mut bench, Data, 650 + 130 + 50 + 40);
    assert_eq!((again.packet_id(), again.retry), (id(ME, 1), true));
}

#[test]
fn a_frame_that_is_not_the_ack_fails_the_attempt_only_at_its_end() {
    let mut bench = station(sending(), &[0, 0]);
    sends_at(&mut bench, Data, 50);
    let passing = data_from(&mut bench, OTHER);
    hear_after(&mut bench, 10, OTHER, passing);
    assert!(sends_at(&mut bench, Data, 1260 + 50).retry);
}

#[test]
fn the_window_doubles_to_its_cap_and_the_seventh_failure_drops_the_packet() {
    let mut bench = station(sending(), &[]);
    for attempt in 0..7 {
        let data = sends(&mut bench, Data);
        assert_eq!((data.packet_id(), data.retry), (id(ME, 1), attempt > 0));
    }
    assert_eq!(bench.released(), []);
    let next = sends(&mut bench, Data);
    assert_eq!((next.packet_id(), next.retry), (id(ME, 2), false));
    assert_eq!(bench.released(), [id(ME, 1)]);
    assert_eq!(bench.windows(), [32, 64, 128, 256, 512, 1024, 1024, 32]);
}

#[test]
fn a_success_resets_the_window_and_the_count() {
    let mut bench = station(sending(), &[]);
    sends(&mut bench, Data);
    let second = sends(&mut bench, Data);
    acknowledge(&mut bench, &second);
    for _ in 0..7 {
        assert_eq!(sends(&mut bench, Data).packet_id(), id(ME, 2));
    }
    assert_eq!(bench.windows()[..4], [32, 64, 32, 64]);
}

#[test]
fn without_a_limit_a_packet_is_never_dropped() {
    let mut network = sending();
    network.mac.max_attempts = None;
    let mut bench = station(network, &[]);
    // More doublings than a window has bits.
    for _ in 0..70 {
        assert_eq!(sends(&mut bench, Data).packet_id(), id(ME, 1));
    }
    assert_eq!(bench.windows()[5..], [1024; 65]);
}

#[test]
fn an_ack_that_nothing_awaits_releases_nothing() {
    let mut bench = station(sending(), &[0]);
    bench
        .hear(PEER, Frame::control(Ack, ME, id(ME, 1)))
        .unwrap();
    assert_eq!(sends_at(&mut bench, Data, 156 + 50).packet_id(), id(ME, 1));
}

#[test]
fn a_packet_that_finds_the_medium_idle_goes_after_difs_alone() {
    let mut bench = station(idle(), &[9]);
    bench.advance(micros(1000)).unwrap();
    bench.offer().unwrap();
    sends_at(&mut bench, Data, 1050);
    assert!(bench.windows().is_empty());
}

#[test]
fn a_packet_whose_difs_is_interrupted_draws_a_backoff() {
    let mut bench = station(idle(), &[9]);
    bench.offer().unwrap();
    let passing = data_from(&mut bench, OTHER);
    hear_after(&mut bench, 49, OTHER, passing);
    sends_at(&mut bench, Data, 649 + 50 + 180);
    assert_eq!(bench.windows(), [32]);
}

#[test]
fn a_packet_that_arrives_under_a_nav_draws_a_backoff() {
    let mut bench = station(idle(), &[9]);
    let passing = data_from(&mut bench, OTHER).reserving(micros(166));
    bench.hear(OTHER, passing).unwrap();
    bench.offer().unwrap();
    sends_at(&mut bench, Data, 766 + 50 + 180);
}

#[test]
fn the_backoff_after_a_success_counts_down_with_an_empty_queue() {
    // The ACK ends at 816, so that backoff ends at 816 + 50 + 200.
    for (arrival, start) in [(900, 1066), (1060, 1066), (1100, 1150)] {
        let mut bench = station(idle(), &[10]);
        bench.offer().unwrap();
        let first = sends_at(&mut bench, Data, 50);
        acknowledge(&mut bench, &first);
        bench.advance(micros(arrival - 816)).unwrap();
        bench.offer().unwrap();
        sends_at(&mut bench, Data, start);
        assert_eq!(bench.windows(), [32]);
    }
}

#[test]
fn a_data_frame_is_delivered_and_acknowledged_after_sifs() {
    let mut bench = station(network(&[(PEER, ME)]), &[]);
    let data = data_from(&mut bench, PEER);
    bench.hear(PEER, data).unwrap();
    assert_eq!(bench.delivered(), [id(PEER, 1)]);
    let ack = sends_at(&mut bench, Ack, 610);
    assert_eq!((ack.to, ack.packet_id()), (Some(PEER), id(PEER, 1)));
    assert_silent(&mut bench);
}

#[test]
fn a_garbled_frame_and_one_for_another_get_no_ack() {
    let mut bench = station(network(&[(PEER, ME), (OTHER, PEER)]), &[]);
    let (mine, passing) = (data_from(&mut bench, PEER), data_from(&mut bench, OTHER));
    bench.hear_garbled(PEER, mine).unwrap();
    hear_after(&mut bench, 500, OTHER, passing);
    assert_silent(&mut bench);
    assert_eq!(bench.delivered(), []);
}

#[test]
fn a_duplicate_is_acknowledged_but_not_delivered_twice() {
    let mut bench = station(network(&[(PEER, ME), (OTHER, ME)]), &[]);
    let [first, between, next] = [PEER, OTHER, PEER].map(|source| data_from(&mut bench, source));
    for frame in [first.clone(), between, first.retry(true), next] {
        let packet = frame.packet_id();
        hear_after(&mut bench, 50, packet.source, frame);
        assert_eq!(sends(&mut bench, Ack).packet_id(), packet);
    }
    assert_eq!(bench.delivered(), [id(PEER, 1), id(OTHER, 1), id(PEER, 2)]);
}

//! A station in the middle of a route from `OTHER` to `PEER`, and at its start.

use coopsim_network::Route;

use super::*;

fn chain() -> Description {
    let mut network = network(&[(OTHER, PEER)]);
    network.flows[0].route = Route::Via(vec![ME]);
    network
}

/// The station hears `data` at once, and acknowledges it.
fn hand_over(bench: &mut Bench, data: &Frame) {
    bench.hear(OTHER, data.clone().addressed_to(ME)).unwrap();
    assert_eq!(sends(bench, Ack).to, Some(OTHER));
}

#[test]
fn a_source_sends_to_the_first_hop() {
    let mut network = sending();
    network.flows[0].route = Route::Via(vec![OTHER]);
    let data = sends(&mut station(network, &[]), Data);
    assert_eq!(
        (data.to, data.packet().unwrap().destination()),
        (Some(OTHER), PEER)
    );
}

#[test]
fn a_forwarder_acknowledges_then_backs_off_and_sends_to_the_next_hop() {
    let mut bench = station(chain(), &[3]);
    let data = data_from(&mut bench, OTHER).retry(true);
    hand_over(&mut bench, &data);
    let onward = sends_at(&mut bench, Data, 766 + 50 + 60);
    assert_eq!(
        (onward.to, onward.packet_id(), onward.retry),
        (Some(PEER), id(OTHER, 1), false)
    );
    acknowledge(&mut bench, &onward);
    assert_silent(&mut bench);
    assert_eq!(bench.delivered(), []);
}

#[test]
fn a_forwarder_keeps_the_order_skips_duplicates_and_drops_what_overflows() {
    let mut network = chain();
    network.queue_packets = 2;
    let mut bench = station(network, &[]);
    let [first, second, third] = [(); 3].map(|()| data_from(&mut bench, OTHER));
    for data in [&first, &first, &second, &third] {
        hand_over(&mut bench, data);
    }
    assert_eq!(bench.released(), [id(OTHER, 3)]);
    for sequence in [1, 2] {
        let onward = sends(&mut bench, Data);
        assert_eq!(onward.packet_id(), id(OTHER, sequence));
        acknowledge(&mut bench, &onward);
    }
    assert_silent(&mut bench);
}

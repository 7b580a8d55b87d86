//! The source's choice of a helper, and what it does when that one fails.

use super::*;

fn next(bench: &mut Bench) -> Frame {
    bench.next_sent().unwrap().unwrap().frame
}

fn helper_of(rts: &Frame) -> Option<NodeId> {
    rts.fields::<Request>().map(|request| request.helper)
}

/// Answers `rts`, with or without an HTS and the destination's agreement, and returns the data.
fn answer(bench: &mut Bench, rts: &Frame, has_hts: bool, is_agreed: bool) -> Frame {
    let (helper, id) = (helper_of(rts).unwrap(), rts.packet_id());
    match has_hts {
        true => hear_after(bench, 10, helper, hts(id)),
        false => bench.advance(micros(166)).unwrap(),
    }
    let cts = Frame::control(Cts, SOURCE, id);
    let cts = match is_agreed {
        true => cts.with_fields(Agreement { helper }),
        false => cts,
    };
    hear_after(bench, 10, DESTINATION, cts);
    next(bench)
}

/// One whole exchange. Returns the helper that was asked.
fn exchange(bench: &mut Bench, helps: impl Fn(NodeId) -> bool) -> NodeId {
    let rts = next(bench);
    let helper = helper_of(&rts).unwrap();
    let data = answer(bench, &rts, helps(helper), helps(helper));
    let gap = data.reserves.as_micros() as u32 - 156;
    let ack = Frame::control(Ack, SOURCE, data.packet_id());
    hear_after(bench, gap, DESTINATION, ack);
    helper
}

#[test]
fn its_first_packet_goes_through_the_best_helper() {
    let mut bench = station(network(), SOURCE, 1.0);
    let rts = sends_at(&mut bench, Rts, 50);
    assert_eq!(
        (rts.to, helper_of(&rts), rts.reserves),
        (Some(DESTINATION), Some(FAST), micros(AFTER_RTS))
    );
    let data = answer(&mut bench, &rts, true, true);
    assert_eq!((data.to, data.reserves), (Some(FAST), micros(AFTER_DATA)));
    let ack = Frame::control(Ack, SOURCE, data.packet_id());
    hear_after(&mut bench, 10 + 600 + 10, DESTINATION, ack);
    let next = sends_at(&mut bench, Rts, 230 + AFTER_RTS + 50);
    assert_eq!(next.packet_id().sequence, 2);
}

#[test]
fn it_asks_only_a_node_that_may_help_and_that_saves_time() {
    let mut without_fast = network();
    without_fast.nodes[FAST.index()].relay = Some(false);
    assert_eq!(
        helper_of(&next(&mut station(without_fast, SOURCE, 1.0))),
        Some(SLOW)
    );

    // At 2.5 Mb/s the data takes 1700, against 1210 and a handshake of 522, or of 166 beyond DCF's.
    assert_eq!(next(&mut station(network(), SOURCE, 2.5)).kind, Data);
    let mut with_rts = network();
    with_rts.mac.rts = true;
    assert_eq!(
        helper_of(&next(&mut station(with_rts, SOURCE, 2.5))),
        Some(FAST)
    );
}

#[test]
fn it_sends_directly_unless_both_ends_have_heard_the_hts() {
    for (has_hts, is_agreed) in [(false, false), (false, true), (true, false)] {
        let mut bench = station(network(), SOURCE, 1.0);
        let rts = next(&mut bench);
        let data = answer(&mut bench, &rts, has_hts, is_agreed);
        assert_eq!(data.to, Some(DESTINATION));
        assert_eq!(bench.now().elapsed(), micros(230 + 166 + 166 + 10 + 4100));
    }
}

#[test]
fn a_missing_cts_doubles_the_window_and_is_not_held_against_the_helper() {
    let mut bench = station(network(), SOURCE, 1.0);
    for attempt in 0..5 {
        // Each waits out the HTS, and 130 for the header of the CTS.
        let rts = sends_at(&mut bench, Rts, 50 + attempt * (180 + 166 + 130 + 50));
        assert_eq!(helper_of(&rts), Some(FAST));
    }
    assert_eq!(bench.windows(), [32, 64, 128, 256, 512]);
}

#[test]
fn a_helper_rests_after_three_failures_in_a_row_and_comes_back() {
    let mut bench = station(network(), SOURCE, 1.0);
    for helps in [false, false, true, false, false, false] {
        assert_eq!(exchange(&mut bench, |_| helps), FAST);
    }
    // An exchange through `SLOW` takes 2948, and the rest began 4276 ago: 100 ms hold 32.5 more.
    for _ in 0..33 {
        assert_eq!(exchange(&mut bench, |_| true), SLOW);
    }
    // One more failure is enough for another rest.
    let asked = [(); 35].map(|()| exchange(&mut bench, |helper| helper == SLOW));
    assert_eq!([asked[0], asked[1], asked[34]], [FAST, SLOW, FAST]);
}

#[test]
fn data_without_an_ack_counts_against_the_helper() {
    let mut bench = station(network(), SOURCE, 1.0);
    for attempt in 0..3 {
        let rts = next(&mut bench);
        let data = answer(&mut bench, &rts, true, true);
        assert_eq!((data.to, data.retry), (Some(FAST), attempt > 0));
    }
    assert_eq!(helper_of(&next(&mut bench)), Some(SLOW));
}

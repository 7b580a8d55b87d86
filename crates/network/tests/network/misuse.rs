use coopsim_network::{Context, FrameFormat, Metric, NetworkError, OwnMetric, PacketId, TimerId};

use super::*;

const SHARE: Metric = Metric::Own(&OwnMetric::share("helped", "Helped"));

/// Acts when a timer is due.
struct Acts<F>(F);

impl<F: FnMut(&mut Context<'_>)> Node for Acts<F> {
    fn on_timer(&mut self, context: &mut Context<'_>, _: TimerId) {
        self.0(context);
    }
}

/// Asserts that `act` stops the network, with an error that gives the node, `call`, `reason` and
/// the time.
#[track_caller]
fn assert_refused<T>(
    call: &str,
    reason: &str,
    mut act: impl FnMut(&mut Context<'_>) -> T + 'static,
) {
    let mut network = network();
    network.metrics.push(SHARE);
    let mut bench = bench_of(
        network,
        Acts(move |context: &mut Context<'_>| drop(act(context))),
    );
    bench.advance(micros(25)).unwrap();
    let error = bench.fire_timer(TimerId(0)).unwrap_err();
    let message = error.to_string();
    assert!(
        message.starts_with(&format!("S1 misused `{call}`: ")),
        "{message}"
    );
    assert!(
        message.contains(reason) && message.ends_with("(at 25.000 µs)"),
        "{message}"
    );
    assert_eq!(bench.advance(micros(1000)), Err(error));
}

fn own_packet(context: &Context<'_>) -> coopsim_network::Packet {
    context.packet().unwrap().clone()
}

#[test]
fn a_frame_that_names_a_node_that_does_not_exist_is_refused() {
    let reason = "names node 3, but the nodes are 0 to 2";
    assert_refused("send", reason, |context| context.send(ack_to(NodeId(3))));
    assert_refused("send_after", reason, |context| {
        context.send_after(micros(10), ack_to(NodeId(3)))
    });
    let packet = PacketId {
        source: NodeId(3),
        sequence: 1,
    };
    assert_refused("send", reason, move |context| {
        context.send(Frame::control(FrameKind::Ack, PEER, packet))
    });
}

#[test]
fn a_frame_to_its_own_sender_is_refused() {
    assert_refused("send", "its own sender", |context| context.send(ack_to(ME)));
}

#[test]
fn an_impossible_rate_is_refused() {
    for mbps in [0.0, -6.0, f64::NAN, f64::INFINITY] {
        assert_refused("send", &format!("cannot be {mbps} Mb/s"), move |context| {
            context.send(ack_to(PEER).at_rate(MegabitsPerSecond(mbps)))
        });
    }
}

#[test]
fn an_own_kind_of_frame_needs_a_plain_new_name_and_room_for_its_packet() {
    const KINDS: [(FrameFormat, &str); 3] = [
        (
            FrameFormat::data("Two words", Bytes(0)),
            "cannot name a kind",
        ),
        (FrameFormat::data("ack", Bytes(0)), "built-in kind"),
        (
            FrameFormat::control("hts", Bytes(14)),
            "no room for a packet",
        ),
    ];
    for (format, reason) in &KINDS {
        assert_refused("send", reason, move |context| {
            context.send(Frame::carrying(FrameKind::Own(format), own_packet(context)))
        });
    }
}

#[test]
fn a_packet_is_delivered_only_at_its_destination_and_forwarded_only_on_the_way() {
    assert_refused("deliver", "is for S2", |context| {
        context.deliver(&own_packet(context))
    });
    assert_refused("forward", "back to its source", |context| {
        context.forward(&own_packet(context))
    });
    let arrived = bench_of(network(), Acts(|_: &mut Context<'_>| ()))
        .packet_from(PEER)
        .unwrap();
    assert_refused("forward", "reached its destination", move |context| {
        context.forward(&arrived)
    });
}

#[test]
fn only_a_queued_packet_can_be_released() {
    let packet = PacketId {
        source: ME,
        sequence: 2,
    };
    assert_refused("release", "not in its queue", move |context| {
        context.release(packet)
    });
}

#[test]
fn an_observation_needs_a_listed_metric_and_a_possible_value() {
    const UNLISTED: Metric = Metric::Own(&OwnMetric::mean("hops", "Hops"));
    assert_refused("observe", "`hops` is not among", |context| {
        context.observe(UNLISTED, 1.0)
    });
    assert_refused("observe", "cannot be NaN", |context| {
        context.observe(SHARE, f64::NAN)
    });
    assert_refused("observe", "cannot be 3.34", |context| {
        context.observe(SHARE, 3.34)
    });
}

#[test]
fn a_frame_sent_while_sending_is_lost_with_a_note() {
    let twice = Acts(|context: &mut Context<'_>| {
        context.send(ack_to(PEER));
        context.send(ack_to(NodeId(2)));
    });
    let mut bench = bench_of(network(), twice);
    bench.fire_timer(TimerId(0)).unwrap();
    assert_eq!(bench.next_sent().unwrap().unwrap().frame.to, Some(PEER));
    assert!(bench.next_sent().unwrap().is_none());
    assert_eq!(bench.notes(), ["cannot send ack: it is still sending"]);
}

#[test]
fn a_timer_that_sets_itself_for_now_gives_an_error_and_no_hang() {
    let spinning = Acts(|context: &mut Context<'_>| context.set_timer(TimerId(0), context.now()));
    let outcome = bench_of(network(), spinning).fire_timer(TimerId(0));
    assert_eq!(outcome, Err(NetworkError::EndlessRound));
}

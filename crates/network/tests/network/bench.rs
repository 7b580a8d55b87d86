use coopsim_network::{Context, Decibels, Metric, OwnMetric, Signal, TimerId};

use super::*;

const SNR: Metric = Metric::Own(&OwnMetric::mean("snr", "SNR"));

/// Notes each input with its time. It contends for a packet, and then sends it twice.
struct Diarist;

fn note(context: &mut Context<'_>, what: &str) {
    let now = context.now().elapsed().as_micros();
    context.note(format_args!("{what} at {now}"));
}

impl Node for Diarist {
    fn on_packet_queued(&mut self, context: &mut Context<'_>) {
        note(context, "queued");
        let slots = context.draw_backoff(16);
        context.contend(Duration::ZERO, slots);
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        let data = Frame::carrying(FrameKind::Data, context.packet().unwrap().clone());
        context.send(data.clone());
        context.send_after(micros(700), data.retry(true));
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {
        note(context, frame.kind.name());
        context.observe(SNR, snr.0);
    }

    fn on_garbled(&mut self, context: &mut Context<'_>, _: &Frame) {
        note(context, "garbled");
    }

    fn on_timer(&mut self, context: &mut Context<'_>, timer: TimerId) {
        let draw = context.random("coin").uniform();
        note(context, &format!("timer {} drew {draw}", timer.0));
    }

    fn on_signal(&mut self, context: &mut Context<'_>, signal: Signal) {
        note(context, signal.name());
    }
}

fn diarist() -> Bench {
    let mut network = unsaturated();
    network.metrics.push(SNR);
    bench_of(network, Diarist)
}

fn data(bench: &mut Bench) -> Frame {
    Frame::carrying(FrameKind::Data, bench.packet_from(PEER).unwrap())
}

#[test]
fn nothing_happens_unless_the_test_makes_it() {
    let mut bench = diarist();
    assert!(bench.next_sent().unwrap().is_none());
    assert_eq!(bench.now().elapsed(), Duration::from_secs(10.0));
    assert_eq!((bench.packet(), bench.notes()), (None, Vec::new()));
}

#[test]
fn frames_that_were_sent_meanwhile_come_once_each_and_in_order() {
    let mut bench = diarist();
    bench.fix_backoffs([2]);
    bench.offer().unwrap();
    bench.advance(micros(5000)).unwrap();
    for start in [90, 790] {
        let sent = bench.next_sent().unwrap().unwrap();
        assert_eq!(
            (sent.start.elapsed(), sent.end.since(sent.start)),
            (micros(start), micros(600))
        );
        assert_eq!(bench.now().elapsed(), micros(5000));
    }
    assert!(bench.next_sent().unwrap().is_none());
    assert_eq!(bench.windows(), [16]);
}

#[test]
fn a_frame_is_decoded_garbled_or_missed_as_its_link_is_set() {
    let mut bench = diarist();
    let frame = data(&mut bench);
    bench.hear_garbled(PEER, frame.clone()).unwrap();
    bench.hear_at(PEER, frame.clone(), Decibels(17.0)).unwrap();
    bench.hear_at(PEER, frame.clone(), Decibels(-20.0)).unwrap();
    bench.hear(PEER, frame).unwrap();
    assert_eq!(
        bench.notes(),
        ["garbled at 600", "data at 1200", "data at 2400"]
    );
    assert_eq!(bench.observed(SNR), [17.0, 100.0]);
}

#[test]
fn a_data_frame_is_garbled_at_any_rate() {
    for mbps in [16.0, 8.0, 4.0, 2.0] {
        let mut bench = diarist();
        let frame = data(&mut bench).at_rate(MegabitsPerSecond(mbps));
        bench.hear_garbled(PEER, frame).unwrap();
        assert_eq!(
            bench.notes(),
            [format!("garbled at {}", 100.0 + 4000.0 / mbps)]
        );
    }
}

#[test]
fn timers_signals_and_fixed_draws_reach_the_node_at_once() {
    let mut bench = diarist();
    bench.fix_draws("coin", [0.25, 0.5]);
    bench.fire_timer(TimerId(3)).unwrap();
    bench.advance(micros(7)).unwrap();
    bench.signal(Signal::Turn).unwrap();
    bench.fire_timer(TimerId(0)).unwrap();
    assert_eq!(
        bench.notes(),
        [
            "timer 3 drew 0.25 at 0",
            "turn at 7",
            "timer 0 drew 0.5 at 7"
        ]
    );
}

#[test]
fn a_test_that_names_the_wrong_node_is_told_so() {
    let absent = Bench::new(network(), NodeId(3), Box::new(Diarist)).err();
    let mut stray = network();
    stray.flows[1].to = NodeId(4);
    let mut one_way = network();
    one_way.flows.remove(0);
    let errors = [
        (absent, "`new`: there is no node 3"),
        (
            Bench::new(stray, ME, Box::new(Diarist)).err(),
            "`new`: there is no node 4",
        ),
        (diarist().hear(ME, ack_to(PEER)).err(), "`hear`: node 0"),
        (
            diarist().hear(NodeId(3), ack_to(ME)).err(),
            "`hear`: node 3",
        ),
        (
            diarist().packet_from(ME).err(),
            "`packet_from`: that is the node under test",
        ),
        (
            diarist().packet_from(NodeId(2)).err(),
            "`packet_from`: node 2 has no flow",
        ),
        (
            bench_of(one_way, Diarist).offer().err(),
            "`offer`: node 0 has no flow",
        ),
    ];
    for (error, expected) in errors {
        let message = error.expect(expected).to_string();
        assert!(
            message.starts_with(&format!("the test misused {expected}")),
            "{message}"
        );
    }
}

#[test]
fn only_an_automatic_rate_can_be_fixed() {
    struct Idle;
    impl Node for Idle {}
    let refusal = bench_of(network(), Idle).fix_rate(ME, PEER, MegabitsPerSecond(1.0));
    assert!(
        refusal
            .unwrap_err()
            .to_string()
            .contains("node 0 has no automatic rate")
    );
}

/// Answers timer n with an ACK after n · 100 µs.
struct Postponer;

impl Node for Postponer {
    fn on_timer(&mut self, context: &mut Context<'_>, timer: TimerId) {
        context.send_after(micros(100 * u32::from(timer.0)), ack_to(PEER));
    }
}

#[test]
fn a_frame_that_replaces_a_waiting_one_starts_at_its_own_time_and_only_then() {
    for [first, second] in [[1, 5], [5, 1], [3, 3]] {
        let mut bench = bench_of(unsaturated(), Postponer);
        bench.fire_timer(TimerId(first)).unwrap();
        bench.fire_timer(TimerId(second)).unwrap();
        let sent = bench.next_sent().unwrap().unwrap();
        assert_eq!(sent.start.elapsed(), micros(100 * u32::from(second)));
        assert!(bench.next_sent().unwrap().is_none());
    }
}

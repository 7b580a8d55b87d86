//! Steps on the bench that the tests of every protocol take.

use coopsim_network::{Bench, Duration, Frame, FrameKind, NodeId};

pub(crate) fn micros(micros: u32) -> Duration {
    Duration::from_micros(micros.into())
}

pub(crate) fn hear_after(bench: &mut Bench, gap: u32, from: NodeId, frame: Frame) {
    bench.advance(micros(gap)).unwrap();
    bench.hear(from, frame).unwrap();
}

#[track_caller]
pub(crate) fn sends_at(bench: &mut Bench, kind: FrameKind, start: u32) -> Frame {
    let sent = bench.next_sent().unwrap().expect("it sends nothing");
    assert_eq!(
        (sent.frame.kind, sent.start.elapsed().as_micros()),
        (kind, start.into())
    );
    sent.frame
}

#[track_caller]
pub(crate) fn assert_silent(bench: &mut Bench) {
    let sent = bench.next_sent().unwrap();
    assert!(sent.is_none(), "{sent:?}");
}

use coopsim_engine::{Duration, Streams};
use coopsim_radio::{
    Bytes, Channel, Coherence, Decibels, Fading, Fate, Medium, Modulation, NodeId, Rate, Reception,
    Topology, Transmission,
};

use crate::at;

pub const PLAIN: Reception = Reception {
    threshold: Decibels(16.0),
    control_gain: Decibels(10.0),
    carrier_sense: Decibels(0.0),
    fading: None,
    loss_probability: 0.0,
};
const RECEIVER: NodeId = NodeId(2);

fn frame(from: u32, start: u64, end: u64) -> Transmission {
    let (start, end) = (at(start), at(end));
    Transmission {
        from: NodeId(from),
        start,
        end,
        size: Bytes(1500),
        rate: Rate::Data,
    }
}

/// What the receiver makes of overlapping frames that reach it at the given SNRs.
fn hear(reception: Reception, frames: &[(Transmission, f64)]) -> Vec<(Fate, bool)> {
    let streams = Streams::new(1, 0);
    let topology = Topology::Connected {
        nodes: 3,
        hidden: Vec::new(),
    };
    let mut channel = Channel::new(&topology, 0.0, false, streams);
    let links = channel.draw();
    let mut medium = Medium::new(3, reception, Duration::from_micros(20.0), streams);
    frames
        .iter()
        .for_each(|(frame, snr)| links.set(frame.from, RECEIVER, Decibels(*snr)));
    frames
        .iter()
        .for_each(|(frame, _)| medium.begin_local(frame, links, |_| ()));
    let others = frames.iter().filter(|(frame, _)| frame.from != RECEIVER);
    let hearings = others.map(|(frame, _)| medium.end_local(frame, links, RECEIVER));
    hearings
        .map(|hearing| (hearing.fate, hearing.header))
        .collect()
}

#[test]
fn a_lone_frame_needs_more_than_the_threshold_and_its_header_less() {
    let lone = |snr| hear(PLAIN, &[(frame(0, 0, 300), snr)])[0];
    assert_eq!(lone(16.01), (Fate::Decoded, true));
    assert_eq!(lone(16.0), (Fate::Weak, true));
    assert_eq!(lone(6.0), (Fate::Weak, false));
}

#[test]
fn a_sensed_overlap_destroys_both_frames() {
    let second_at = |start| {
        hear(
            PLAIN,
            &[(frame(0, 0, 300), 40.0), (frame(1, start, 400), 1.0)],
        )
    };
    assert_eq!(
        second_at(0),
        [(Fate::Collided, false), (Fate::Collided, false)]
    );
    assert_eq!(
        second_at(299),
        [(Fate::Collided, true), (Fate::Collided, false)]
    );
}

#[test]
fn a_node_that_sends_receives_nothing() {
    let fates = hear(
        PLAIN,
        &[(frame(0, 0, 300), 40.0), (frame(2, 100, 200), 40.0)],
    );
    assert_eq!(fates, [(Fate::Collided, false)]);
}

#[test]
fn under_fading_interference_counts_in_the_sinr() {
    // Nearly no fading: 1500 bytes of BPSK need about 10 dB.
    let fading = Fading {
        modulation: Modulation::Bpsk,
        m: 1000.0,
        coherence: Coherence::Frame,
    };
    let reception = Reception {
        fading: Some(fading),
        ..PLAIN
    };
    let fates = |first, second, start| -> Vec<_> {
        let frames = [(frame(0, 0, 300), first), (frame(1, start, 300), second)];
        hear(reception, &frames)
            .into_iter()
            .map(|(fate, _)| fate)
            .collect()
    };
    assert_eq!(fates(40.0, 25.0, 100), [Fate::Decoded, Fate::Collided]);
    assert_eq!(fates(40.0, 35.0, 100), [Fate::Collided, Fate::Collided]);
    assert_eq!(fates(25.0, 40.0, 0), [Fate::Collided, Fate::Decoded]);
    assert_eq!(fates(25.0, 40.0, 100), [Fate::Collided, Fate::Collided]);
}

#[test]
fn frames_that_only_touch_do_not_collide() {
    let mut medium = Medium::new(2, PLAIN, Duration::ZERO, Streams::new(1, 0));
    let frames = [frame(0, 0, 100), frame(1, 100, 200), frame(0, 199, 300)];
    medium.begin_shared(&frames[0]);
    medium.begin_shared(&frames[1]);
    assert!(!medium.overlapped(&frames[1]));
    medium.begin_shared(&frames[2]);
    assert!(medium.overlapped(&frames[1]) && medium.overlapped(&frames[2]));
}

//! The threshold receiver and the fading one.

use coopsim_engine::Duration;
use coopsim_radio::Outcome::{Collided, Decoded, Weak};
use coopsim_radio::{
    Coherence, Decibels, Decoding, Fading, FadingReceiver, Modulation, Phy, Preset, ReceptionModel,
    ThresholdReceiver, Transmission,
};

use crate::air::{Heard, ME, frame, play};
use crate::assert_share;
use crate::fading::decoder;

const PLAIN: ReceptionModel = ReceptionModel {
    decoding: Decoding::Threshold,
    threshold: Decibels(16.0),
    control_gain: Decibels(10.0),
    carrier_sense: Decibels(0.0),
    loss_probability: 0.0,
};

fn hear(frames: &[(Transmission, f64)]) -> Heard {
    let header = Duration::from_micros(20.0);
    play(&mut ThresholdReceiver::new(&PLAIN, header), frames)
}

/// A receiver of BPSK, with one fade per frame and a header of 20 µs.
fn fading_receiver(m: f64) -> FadingReceiver {
    let fading = Fading {
        modulation: Modulation::Bpsk,
        m,
        coherence: Coherence::Frame,
    };
    FadingReceiver::new(&PLAIN, &Phy::new(Preset::A), fading, decoder(fading))
}

#[test]
fn a_lone_frame_needs_more_than_the_threshold_and_its_header_less() {
    let lone = |snr| hear(&[(frame(0, 0, 300), snr)]).with_headers()[0];
    assert_eq!(lone(16.01), (Decoded, true));
    assert_eq!(lone(16.0), (Weak, true));
    assert_eq!(lone(6.0), (Weak, false));
}

#[test]
fn a_sensed_overlap_destroys_both_frames() {
    let second_at =
        |start| hear(&[(frame(0, 0, 300), 40.0), (frame(1, start, 400), 1.0)]).with_headers();
    assert_eq!(second_at(0), [(Collided, false), (Collided, false)]);
    assert_eq!(second_at(299), [(Collided, true), (Collided, false)]);
}

#[test]
fn a_frame_below_carrier_sense_neither_harms_another_nor_keeps_the_medium_busy() {
    let heard = hear(&[(frame(0, 0, 300), 40.0), (frame(1, 100, 400), 0.0)]);
    assert_eq!(heard.outcomes(), [Decoded, Weak]);
    assert_eq!(heard.busy, [(0.0, 300.0)]);
}

#[test]
fn a_node_that_sends_receives_nothing() {
    let frames = [(frame(0, 0, 300), 40.0), (frame(ME, 100, 200), 40.0)];
    for heard in [hear(&frames), play(&mut fading_receiver(1000.0), &frames)] {
        assert_eq!(heard.with_headers(), [(Collided, false)]);
    }
}

#[test]
fn frames_that_only_touch_do_not_collide() {
    let frames =
        [frame(0, 0, 100), frame(1, 100, 200), frame(0, 199, 300)].map(|frame| (frame, 40.0));
    assert_eq!(hear(&frames[..2]).outcomes(), [Decoded, Decoded]);
    assert_eq!(hear(&frames).outcomes(), [Decoded, Collided, Collided]);
}

#[test]
fn under_fading_interference_counts_in_the_sinr() {
    // Nearly no fading: 1500 bytes of BPSK need about 10 dB.
    let outcomes = |first, second, start| {
        let frames = [(frame(0, 0, 300), first), (frame(1, start, 300), second)];
        play(&mut fading_receiver(1000.0), &frames).outcomes()
    };
    assert_eq!(outcomes(40.0, 25.0, 100), [Decoded, Collided]);
    assert_eq!(outcomes(40.0, 35.0, 100), [Collided, Collided]);
    assert_eq!(outcomes(25.0, 40.0, 0), [Collided, Decoded]);
    assert_eq!(outcomes(25.0, 40.0, 100), [Collided, Collided]);
}

#[test]
fn under_fading_a_control_frames_gain_counts_against_interference() {
    let control = Transmission {
        gain: Decibels(10.0),
        ..frame(0, 0, 300)
    };
    let frames = [(control, 40.0), (frame(1, 100, 300), 35.0)];
    assert_eq!(
        play(&mut fading_receiver(1000.0), &frames).outcomes()[0],
        Decoded
    );
}

#[test]
fn under_fading_a_brief_overlap_endangers_only_its_own_bits() {
    // The body has 10 bits per µs. For 1 µs the SINR is 1, where BPSK loses erfc(1)/2 of them.
    let (mut receiver, trials) = (fading_receiver(1e6), 20_000);
    let survivors = (0..trials as u64).map(|trial| trial * 2000).filter(|&t| {
        let frames = [
            (frame(0, t, t + 1220), 60.0),
            (frame(1, t + 500, t + 501), 60.0),
        ];
        play(&mut receiver, &frames).outcomes()[0] == Decoded
    });
    assert_share(survivors.count(), trials, (1.0 - 0.078_650f64).powi(10));
}

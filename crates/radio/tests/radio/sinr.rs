//! The 802.11 receiver, by hand. Over noise of −94 dBm it detects frames from 12 dB and energy from
//! 32 dB. A frame has 16 µs of preamble, then 4 µs of header at 6 Mb/s.

use std::sync::Arc;

use coopsim_engine::{Instant, Streams};
use coopsim_radio::Outcome::{Collided, Decoded, Weak};
use coopsim_radio::{
    Checkpoint, Decibels, ErrorModel, MegabitsPerSecond, Phy, Preset, Receiver, SinrModel,
    SinrReceiver, Transmission,
};

use crate::air::{Heard, ME, frame, play, signal};
use crate::{assert_share, at};

const TRIALS: usize = 40_000;

/// Headers need the first SINR in dB and bodies the second. Below that, every bit is wrong.
struct Needs(f64, f64);

impl ErrorModel for Needs {
    fn bit_error_rate(&self, sinr: f64, rate: MegabitsPerSecond) -> f64 {
        let needed = if rate.0 == 6.0 { self.0 } else { self.1 };
        f64::from(10.0 * sinr.log10() < needed)
    }
}

/// A bit is wrong with a chance of 0.002 over the SINR.
struct Inverse;

impl ErrorModel for Inverse {
    fn bit_error_rate(&self, sinr: f64, _: MegabitsPerSecond) -> f64 {
        0.002 / sinr
    }
}

fn model(errors: impl ErrorModel + 'static) -> SinrModel {
    SinrModel {
        detection: Decibels(12.0),
        energy_detection: Decibels(32.0),
        nakagami_m: None,
        errors: Arc::new(errors),
    }
}

fn receiver(model: &SinrModel) -> SinrReceiver {
    SinrReceiver::of_network(model, &Phy::new(Preset::A), 1, Streams::new(1, 0)).remove(0)
}

fn hear(frames: &[(Transmission, f64)]) -> Heard {
    play(&mut receiver(&model(Needs(3.0, 10.0))), frames)
}

/// Plays `frames`, each a sender, a start, an end and an SNR, once per millisecond.
fn repeat(model: &SinrModel, frames: &[(u32, u64, u64, f64)]) -> Vec<Heard> {
    let mut receiver = receiver(model);
    let trial = |t: u64| {
        let later = |&(from, start, end, snr)| (frame(from, t + start, t + end), snr);
        play(&mut receiver, &frames.iter().map(later).collect::<Vec<_>>())
    };
    (0..TRIALS as u64)
        .map(|index| index * 1000)
        .map(trial)
        .collect()
}

#[test]
fn a_frame_is_detected_from_the_detection_level_and_sensed_4_us_after_its_start() {
    let loud = hear(&[(frame(0, 100, 300), 12.0)]);
    assert_eq!(loud.with_headers(), [(Decoded, true)]);
    assert_eq!(loud.busy, [(104.0, 300.0)]);

    let faint = hear(&[(frame(0, 100, 300), 11.99)]);
    assert_eq!(faint.with_headers(), [(Weak, false)]);
    assert_eq!(faint.busy, []);
}

#[test]
fn a_preamble_needs_4_db_over_noise_and_interference() {
    // An undetected 10 dB makes the floor 11 times the noise, and 10·log(11) + 4 = 14.414.
    let header =
        |snr| hear(&[(frame(0, 0, 400), 10.0), (frame(1, 100, 300), snr)]).receptions[1].header;
    assert!(header(14.42));
    assert!(!header(14.41));
}

#[test]
fn equal_frames_that_start_together_are_not_locked_on_to() {
    let heard = hear(&[(frame(0, 0, 300), 25.0), (frame(1, 0, 300), 25.0)]);
    assert_eq!(heard.with_headers(), [(Collided, false); 2]);
    assert_eq!(heard.busy, []);
}

#[test]
fn a_strong_frame_survives_a_weak_one() {
    // 40 dB over 1 + 10^2.9 leaves 10.99 dB, and over 1 + 10^3.1 only 9.00.
    for start in [0, 100] {
        let against = |snr| hear(&[(frame(0, 0, 300), 40.0), (frame(1, start, 300), snr)]);
        assert_eq!(
            against(29.0).with_headers(),
            [(Decoded, true), (Collided, false)]
        );
        assert_eq!(
            against(31.0).with_headers(),
            [(Collided, true), (Collided, false)]
        );
    }
}

#[test]
fn a_stronger_frame_captures_the_receiver_only_before_it_has_locked() {
    let strong_at =
        |start| hear(&[(frame(0, 0, 300), 15.0), (frame(1, start, 400), 50.0)]).outcomes();
    assert_eq!(strong_at(3), [Collided, Decoded]);
    // Within one instant, detection comes before a new signal.
    assert_eq!(strong_at(4), [Collided, Collided]);
    assert_eq!(strong_at(100), [Collided, Collided]);
}

#[test]
fn interferers_add_up_only_while_they_overlap_each_other() {
    // One of 28 dB leaves 11.99 dB, and two leave 8.99.
    let second_at = |start| {
        let interferers = [frame(1, 50, 150), frame(2, start, 250)];
        hear(&[
            (frame(0, 0, 300), 40.0),
            (interferers[0], 28.0),
            (interferers[1], 28.0),
        ])
        .outcomes()[0]
    };
    assert_eq!(second_at(150), Decoded);
    assert_eq!(second_at(149), Collided);
}

#[test]
fn signals_below_the_noise_interfere_too() {
    // 12 dB over 1 + n/4: 10.24 dB with two, and 9.57 with three.
    let mut frames = vec![(frame(0, 0, 300), 12.0)];
    frames.extend((1..=3).map(|from| (frame(from, 100, 200), -6.02)));
    assert_eq!(hear(&frames[..3]).outcomes()[0], Decoded);
    assert_eq!(hear(&frames).outcomes()[0], Collided);
}

#[test]
fn the_chances_of_a_frames_pieces_multiply() {
    // 0    20     70    120    170    220   µs
    // |head|------- power 1000 --------|
    //             |--- 49 ------|
    //                    |------ 50 ------...
    let db = |power: f64| 10.0 * power.log10();
    let frames = [
        (0, 0, 220, 30.0),
        (1, 70, 170, db(49.0)),
        (2, 120, 400, db(50.0)),
    ];
    let survives = |bits: i32, floor: f64| (1.0 - 0.002 * floor / 1000.0).powi(bits);
    let pieces = [1.0, 50.0, 100.0, 51.0].map(|floor| survives(50 * 54, floor));
    let chance = survives(24, 1.0) * pieces.iter().product::<f64>();
    let alone = survives(24 + 200 * 54, 1.0);

    let trials = repeat(&model(Inverse), &frames);
    let count = |outcome| {
        trials
            .iter()
            .filter(|heard| heard.outcomes()[0] == outcome)
            .count()
    };
    assert_share(count(Decoded), TRIALS, chance);
    // Only what noise alone would have lost is put down to the link.
    assert_share(count(Weak), TRIALS, 1.0 - alone);
}

#[test]
fn the_preamble_has_no_errors_and_the_header_has() {
    let burst_until = |end| {
        let frames = [(frame(0, 0, 300), 20.0), (frame(1, 5, end), 25.0)];
        hear(&frames).with_headers()[0]
    };
    assert_eq!(burst_until(16), (Decoded, true));
    assert_eq!(burst_until(17), (Collided, false));
}

#[test]
fn a_failed_header_frees_the_receiver_and_a_failed_body_does_not() {
    let frames = [(frame(0, 0, 300), 13.0), (frame(1, 100, 200), 30.0)];
    let bad_header = play(&mut receiver(&model(Needs(14.0, 14.0))), &frames);
    assert_eq!(bad_header.with_headers(), [(Weak, false), (Decoded, true)]);
    assert_eq!(bad_header.busy, [(4.0, 20.0), (104.0, 200.0)]);

    let bad_body = play(&mut receiver(&model(Needs(3.0, 14.0))), &frames);
    assert_eq!(bad_body.with_headers(), [(Weak, true), (Collided, false)]);
    assert_eq!(bad_body.busy, [(4.0, 300.0)]);
}

#[test]
fn a_frame_whose_start_was_missed_is_sensed_only_by_its_energy() {
    let busy = |snr| hear(&[(frame(ME, 0, 100), 0.0), (frame(0, 50, 300), snr)]).busy;
    assert_eq!(busy(31.99), [(0.0, 100.0)]);
    assert_eq!(busy(32.0), [(0.0, 300.0)]);
}

#[test]
fn energy_is_summed_and_its_rise_is_noticed_late_and_its_fall_at_once() {
    // Any two of 30 dB make 33 dB. The node's own frame hides the first, and that the others.
    let heard = hear(&[
        (frame(ME, 0, 50), 0.0),
        (frame(0, 10, 600), 30.0),
        (frame(1, 100, 200), 30.0),
        (frame(2, 150, 250), 30.0),
        (frame(3, 400, 700), 30.0),
    ]);
    assert_eq!(heard.busy, [(0.0, 50.0), (104.0, 250.0), (404.0, 600.0)]);
}

#[test]
fn a_sending_node_hears_nothing() {
    let heard = |start, end| {
        hear(&[(frame(ME, 100, 200), 0.0), (frame(0, start, end), 50.0)]).with_headers()[0]
    };
    // It abandons a lock, and misses a start even if it has finished by the time of detection.
    for (start, end) in [(0, 101), (0, 300), (98, 300), (120, 180), (199, 300)] {
        assert_eq!(heard(start, end), (Collided, false), "{start} to {end}");
    }
    assert_eq!([heard(0, 100), heard(200, 300)], [(Decoded, true); 2]);
}

#[test]
fn a_frame_that_began_during_a_lock_is_missed_and_one_that_touches_it_is_not() {
    let second_at =
        |start| hear(&[(frame(0, 0, 100), 15.0), (frame(1, start, 300), 50.0)]).outcomes();
    assert_eq!(second_at(99), [Collided, Collided]);
    assert_eq!(second_at(100), [Decoded, Decoded]);
}

#[test]
fn a_frame_counts_as_a_possible_answer_only_from_its_decoded_header() {
    let (mut receiver, frame) = (receiver(&model(Needs(3.0, 10.0))), frame(0, 0, 300));
    let signal = &mut signal(20.0);
    assert!(receiver.signal_starts(&frame, signal).is_sensed);
    assert!(receiver.checkpoint(&frame, signal, Checkpoint::Detection, at(4)));
    assert_eq!(receiver.receiving_until(), Instant::ZERO);
    assert!(receiver.checkpoint(&frame, signal, Checkpoint::Header, at(20)));
    assert_eq!(receiver.receiving_until(), at(300));
}

#[test]
fn detection_sees_a_frames_fade_and_interferers_fade_too() {
    let rayleigh = SinrModel {
        nakagami_m: Some(1.0),
        ..model(Needs(3.0, 10.0))
    };
    let decoded = |frames: &[_]| {
        let trials = repeat(&rayleigh, frames);
        trials
            .iter()
            .filter(|heard| heard.outcomes()[0] == Decoded)
            .count()
    };
    // An exponential gain is above its mean with a chance of 1/e.
    assert_share(decoded(&[(0, 0, 300, 12.0)]), TRIALS, (-1.0f64).exp());
    // Noise aside, the frame needs the larger of two gains. A steady interferer would give 1/e.
    assert_share(
        decoded(&[(0, 0, 300, 80.0), (1, 100, 200, 70.0)]),
        TRIALS,
        0.5,
    );
}

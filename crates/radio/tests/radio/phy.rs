//! Airtimes and coded error rates against ns-3's.

use std::sync::Arc;

use coopsim_engine::Streams;
use coopsim_radio::{
    Bytes, Coded, Decibels, ErrorModel, MegabitsPerSecond, Outcome, Phy, Preset, SinrModel,
    SinrReceiver, Transmission,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::Deserialize;

use crate::air::{frame, play};
use crate::assert_share;

/// The reference gives six decimals.
const ROUNDING: f64 = 1e-6;

#[derive(Deserialize)]
struct Reference {
    success: Vec<Success>,
    airtime_bytes: Vec<u32>,
    airtime: Vec<Airtime>,
}

#[derive(Debug, Deserialize)]
struct Success {
    preset: String,
    rate_mbps: f64,
    bytes: u32,
    snr_db: [f64; 5],
    bits: [f64; 5],
    frame: [f64; 5],
}

impl Success {
    /// A body of t µs holds R·t bits. At 5.5 Mb/s that can end in half a bit, which ns-3 cuts off,
    /// so its chance is put back here.
    fn whole_frame(&self, column: usize) -> f64 {
        let bits = f64::from(8 * self.bytes);
        let cut_off = ((bits / self.rate_mbps).ceil() * self.rate_mbps).fract();
        self.frame[column] * self.bits[column].powf(cut_off / bits)
    }
}

#[derive(Debug, Deserialize)]
struct Airtime {
    preset: String,
    rate_mbps: f64,
    airtime_us: Vec<f64>,
}

fn reference() -> Reference {
    let text = include_str!("../../../../tests/reference/phy.json");
    let reference: Reference = serde_json::from_str(text).unwrap();
    // Three sizes for each rate of a and b; every rate of a, b and g.
    assert_eq!((reference.success.len(), reference.airtime.len()), (36, 20));
    reference
}

fn phy(preset: &str) -> Phy {
    Phy::new(match preset {
        "802.11a" => Preset::A,
        "802.11b" => Preset::B,
        "802.11g" => Preset::G,
        _ => panic!("no preset {preset}"),
    })
}

fn coded() -> SinrModel {
    SinrModel {
        detection: Decibels(0.0),
        energy_detection: Decibels(32.0),
        nakagami_m: None,
        errors: Arc::new(Coded),
    }
}

fn survival(preset: Preset, bytes: u32, rate: f64, snr: f64) -> f64 {
    let (rate, sinr) = (MegabitsPerSecond(rate), Decibels(snr).ratio());
    coded().survival(&Phy::new(preset), Bytes(bytes), rate, sinr)
}

#[test]
fn airtimes_match_ns3_exactly() {
    let reference = reference();
    for row in &reference.airtime {
        let (phy, rate) = (phy(&row.preset), MegabitsPerSecond(row.rate_mbps));
        let sizes = reference.airtime_bytes.iter();
        let airtimes = sizes.map(|&size| phy.airtime(Bytes(size), rate).as_micros());
        assert_eq!(airtimes.collect::<Vec<_>>(), row.airtime_us, "{row:?}");
    }
}

#[test]
fn the_papers_airtimes_match_hand_calculations() {
    let phy = Phy::new(Preset::Linear);
    assert_eq!(
        phy.airtime(Bytes(1534), phy.data_rate).as_picos(),
        323_259_259
    );
    assert_eq!(
        phy.airtime(Bytes(14), phy.control_rate).as_picos(),
        114_666_667
    );
}

#[test]
fn an_answer_takes_the_fastest_mandatory_rate_not_above_its_frames() {
    let answers = |preset: Preset| -> Vec<_> {
        let answer = |&rate| Phy::new(preset).answer_rate(MegabitsPerSecond(rate)).0;
        preset.rates().iter().map(answer).collect()
    };
    for preset in [Preset::A, Preset::G] {
        assert_eq!(
            answers(preset),
            [6.0, 6.0, 12.0, 12.0, 24.0, 24.0, 24.0, 24.0]
        );
    }
    assert_eq!(answers(Preset::B), [1.0, 2.0, 5.5, 11.0]);
}

#[test]
fn bit_error_rates_match_ns3() {
    for row in reference().success {
        for (snr, expected) in row.snr_db.into_iter().zip(row.bits) {
            let rate = MegabitsPerSecond(row.rate_mbps);
            let error_rate = Coded.bit_error_rate(Decibels(snr).ratio(), rate);
            let chance = (1.0 - error_rate).powf(f64::from(8 * row.bytes));
            assert!(
                (chance - expected).abs() < ROUNDING,
                "{chance} at {snr} dB: {row:?}"
            );
        }
    }
}

#[test]
fn whole_frames_survive_as_often_as_in_ns3() {
    for row in reference().success {
        for (column, snr) in row.snr_db.into_iter().enumerate() {
            let expected = row.whole_frame(column);
            let chance = survival(phy(&row.preset).preset, row.bytes, row.rate_mbps, snr);
            assert!(
                (chance - expected).abs() < ROUNDING,
                "{chance} at {snr} dB: {row:?}"
            );
        }
    }
}

#[test]
fn a_receiver_decodes_as_many_frames_as_ns3() {
    let trials = 4000;
    // The reference leaves out detection, which takes 4 dB.
    for row in reference().success.iter().filter(|row| row.snr_db[2] > 4.0) {
        let (phy, rate) = (phy(&row.preset), MegabitsPerSecond(row.rate_mbps));
        let airtime = phy.airtime(Bytes(row.bytes), rate).as_micros() as u64;
        let mut receiver =
            SinrReceiver::of_network(&coded(), &phy, 1, Streams::new(1, 0)).remove(0);
        let decoded = (0..trials as u64).filter(|trial| {
            let frame = frame(0, trial * airtime, (trial + 1) * airtime);
            let frame = Transmission {
                size: Bytes(row.bytes),
                rate,
                ..frame
            };
            play(&mut receiver, &[(frame, row.snr_db[2])]).outcomes() == [Outcome::Decoded]
        });
        assert_share(decoded.count(), trials, row.whole_frame(2));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn survival_is_a_chance_that_falls_with_interference_and_length(
        preset in prop::sample::select(&[Preset::A, Preset::B, Preset::G][..]),
        rate: prop::sample::Index,
        (bytes, more_bytes) in (14..2000u32, 1..300u32),
        (snr, interference_db) in (-12.0..28.0f64, 0.01..3.0f64),
    ) {
        let rate = *rate.get(preset.rates());
        let chance = survival(preset, bytes, rate, snr);
        prop_assert!((0.0..=1.0).contains(&chance));
        prop_assert!(survival(preset, bytes, rate, snr - interference_db) <= chance);
        prop_assert!(survival(preset, bytes + more_bytes, rate, snr) <= chance);
    }

    #[test]
    fn a_faster_ofdm_rate_has_more_bit_errors(snr in 0.0..30.0f64) {
        let error_rate = |&rate| Coded.bit_error_rate(Decibels(snr).ratio(), MegabitsPerSecond(rate));
        // But for 9 and 12 Mb/s: both bounds fall as exp(−5γ/2), and they cross.
        for left_out in [9.0, 12.0] {
            let rates = Preset::A.rates().iter().filter(|&&rate| rate != left_out);
            prop_assert!(rates.map(error_rate).is_sorted());
        }
    }
}

use std::sync::Arc;

use coopsim_engine::Streams;
use coopsim_radio::{
    Bytes, Coherence, Decibels, Decoder, Fading, Modulation, NodeId, Transmission, Uncoded,
};

use crate::air::frame;

const MODULATIONS: [Modulation; 4] = [
    Modulation::Bpsk,
    Modulation::Qpsk,
    Modulation::Qam16,
    Modulation::Qam64,
];

pub fn decoder(fading: Fading) -> Decoder {
    let errors = Arc::new(Uncoded::new(fading));
    Decoder::under(fading, errors, NodeId(0), Streams::new(1, 0))
}

#[test]
fn the_eight_published_thresholds_come_out() {
    let table = [
        (Coherence::Symbol, [44.54, 24.63, 18.79, 16.14]),
        (Coherence::Frame, [18.60, 14.60, 13.22, 12.49]),
    ];
    for (coherence, row) in table {
        for (m, expected) in (1..).zip(row) {
            let fading = Fading {
                modulation: Modulation::Bpsk,
                m: f64::from(m),
                coherence,
            };
            let threshold = fading.threshold(Bytes(1500), 0.1).0;
            assert!(
                (threshold - expected).abs() < 0.01,
                "{fading:?}: {threshold}"
            );
        }
    }
}

#[test]
fn rayleigh_symbol_errors_match_the_closed_forms() {
    let snr: f64 = 50.0;
    let fading = |modulation| Fading {
        modulation,
        m: 1.0,
        coherence: Coherence::Symbol,
    };
    let bpsk = 0.5 * (1.0 - (snr / (1.0 + snr)).sqrt());
    assert!((fading(Modulation::Bpsk).mean_symbol_error_rate(snr) / bpsk - 1.0).abs() < 1e-9);
    for (modulation, points) in MODULATIONS[1..].iter().zip([4.0f64, 16.0, 64.0]) {
        let (a, g) = (1.0 - 1.0 / points.sqrt(), 1.5 * snr / (points - 1.0));
        let c = (g / (1.0 + g)).sqrt();
        let expected =
            2.0 * a * (1.0 - c) - a * a * (1.0 - c * 4.0 / std::f64::consts::PI * (1.0 / c).atan());
        assert!((fading(*modulation).mean_symbol_error_rate(snr) / expected - 1.0).abs() < 1e-9);
    }
}

#[test]
fn the_gain_is_a_power_with_mean_one_and_variance_one_over_m() {
    let draws = 200_000;
    for m in [0.5, 1.0, 4.0, 10_000.0] {
        let mut decoder = decoder(Fading {
            modulation: Modulation::Bpsk,
            m,
            coherence: Coherence::Frame,
        });
        let errors: Vec<f64> = (0..draws).map(|_| decoder.fade() - 1.0).collect();
        let mean = errors.iter().sum::<f64>() / f64::from(draws);
        let variance = errors.iter().map(|error| error * error).sum::<f64>() / f64::from(draws);
        assert!(mean.abs() < 4.0 / (m * f64::from(draws)).sqrt(), "m = {m}");
        assert!((variance * m - 1.0).abs() < 4.0 * ((2.0 + 6.0 / m) / f64::from(draws)).sqrt());
    }
}

#[test]
fn very_mild_fading_approaches_no_fading() {
    // Without fading, Q(√(2γ)) = 1 − 0.9^(1/12000) at γ = 9.647 dB.
    for coherence in [Coherence::Symbol, Coherence::Frame] {
        let fading = Fading {
            modulation: Modulation::Bpsk,
            m: 10_000.0,
            coherence,
        };
        assert!((fading.threshold(Bytes(1500), 0.1).0 - 9.647).abs() < 0.01);
    }
}

#[test]
fn sampled_frames_fail_at_the_target_rate_on_the_threshold() {
    for coherence in [Coherence::Symbol, Coherence::Frame] {
        for (modulation, m) in MODULATIONS.into_iter().zip([0.5, 1.0, 2.5, 40.0]) {
            let fading = Fading {
                modulation,
                m,
                coherence,
            };
            let threshold = fading.threshold(Bytes(500), 0.2);
            let frame = Transmission {
                size: Bytes(500),
                ..frame(1, 0, 300)
            };
            let mut decoder = decoder(fading);
            let lost = (0..40_000).filter(|_| !decoder.decodes_alone(&frame, threshold));
            // The standard error is 0.002.
            assert!(
                (lost.count() as f64 / 40_000.0 - 0.2).abs() < 0.008,
                "{fading:?}"
            );
        }
    }
}

#[test]
fn the_papers_threshold_is_a_ratio_of_41() {
    assert!((Decibels(16.14).ratio() - 41.115).abs() < 1e-3);
}

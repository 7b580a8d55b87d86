//! The error rates of 802.11a, b and g.
//!
//! OFDM follows Pei and Henderson, "Validation of OFDM error rate model in ns-3": a union bound on
//! hard-decision Viterbi decoding. DSSS and CCK follow their "Validation of ns-3 802.11b PHY model".

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use super::model::ErrorModel;
use crate::fading::{RULE, any_error};
use crate::units::MegabitsPerSecond;

/// (A, K) of a constellation whose uncoded bit error rate is A·erfc(√(γ/K)).
type Constellation = (f64, f64);
const BPSK: Constellation = (0.5, 1.0);
const QPSK: Constellation = (0.5, 2.0);
const QAM_16: Constellation = (3.0 / 8.0, 10.0);
const QAM_64: Constellation = (7.0 / 24.0, 42.0);

/// Past this γ/K, or β² in CCK, less than one bit in 10²⁰ is wrong.
const FLAWLESS_OFDM: f64 = 22.0;
const FLAWLESS_CCK: f64 = 200.0;

/// The distance spectrum of a punctured convolutional code.
struct Code {
    /// The information bits per puncturing period.
    period: f64,
    free_distance: i32,
    distance_step: i32,
    /// The bit errors of all paths at each distance.
    weights: &'static [f64],
}

#[rustfmt::skip]
const HALF: Code = Code {
    period: 1.0, free_distance: 10, distance_step: 2,
    weights: &[36.0, 211.0, 1404.0, 11633.0, 77433.0, 502690.0, 3322763.0, 21292910.0, 134365911.0],
};
#[rustfmt::skip]
const TWO_THIRDS: Code = Code {
    period: 2.0, free_distance: 6, distance_step: 1,
    weights: &[3.0, 70.0, 285.0, 1276.0, 6160.0, 27128.0, 117019.0, 498860.0, 2103891.0, 8784123.0],
};
#[rustfmt::skip]
const THREE_QUARTERS: Code = Code {
    period: 3.0, free_distance: 5, distance_step: 1,
    weights: &[42.0, 201.0, 1492.0, 10469.0, 62935.0, 379644.0, 2253373.0, 13073811.0, 75152755.0, 428005675.0],
};

/// The modulation and code of each rate of 802.11a, b and g. No bit survives any other rate.
pub struct Coded;

impl ErrorModel for Coded {
    fn bit_error_rate(&self, sinr: f64, rate: MegabitsPerSecond) -> f64 {
        match rate.0 {
            1.0 => 0.5 * libm::exp(-22.0 * sinr),
            2.0 => dqpsk(11.0 * sinr),
            5.5 => cck(16.0 * sinr),
            11.0 => cck(8.0 * sinr),
            6.0 => ofdm(sinr, BPSK, &HALF),
            9.0 => ofdm(sinr, BPSK, &THREE_QUARTERS),
            12.0 => ofdm(sinr, QPSK, &HALF),
            18.0 => ofdm(sinr, QPSK, &THREE_QUARTERS),
            24.0 => ofdm(sinr, QAM_16, &HALF),
            36.0 => ofdm(sinr, QAM_16, &THREE_QUARTERS),
            48.0 => ofdm(sinr, QAM_64, &TWO_THIRDS),
            54.0 => ofdm(sinr, QAM_64, &THREE_QUARTERS),
            _ => 1.0,
        }
    }
}

fn ofdm(sinr: f64, (scale, energy): Constellation, code: &Code) -> f64 {
    if sinr > FLAWLESS_OFDM * energy {
        return 0.0;
    }
    let uncoded = scale * libm::erfc((sinr / energy).sqrt());
    let bhattacharyya = (4.0 * uncoded * (1.0 - uncoded)).sqrt();
    // Plain products, since the digits of `powi` may differ from one machine to the next.
    let power = |exponent: i32| (0..exponent).fold(1.0, |power, _| power * bhattacharyya);
    let step = power(code.distance_step);
    let mut bound = 0.0;
    for weight in code.weights.iter().rev() {
        bound = bound * step + weight;
    }
    (bound * power(code.free_distance) / (2.0 * code.period)).min(1.0)
}

/// Ferrari and Corazza, "Tight bounds and accurate approximations for DQPSK transmission bit error
/// rate".
fn dqpsk(bit_snr: f64) -> f64 {
    let scale = (SQRT_2 + 1.0) / (8.0 * PI * SQRT_2 * bit_snr).sqrt();
    (scale * libm::exp(-(2.0 - SQRT_2) * bit_snr)).min(0.5)
}

/// Pursley and Royster, "Properties and performance of the IEEE 802.11b complementary-code-key
/// signal sets": four bits choose one of 16 biorthogonal signals.
fn cck(beta_squared: f64) -> f64 {
    if beta_squared > FLAWLESS_CCK {
        return 0.0;
    }
    let beta = beta_squared.sqrt();
    // The right signal's correlator gives x + β. It loses if that is negative, or if any of the
    // seven other correlators is larger in magnitude.
    let loses_at = |x: f64| {
        let density = libm::exp(-0.5 * x * x) / (2.0 * PI).sqrt();
        density * any_error(libm::erfc((x + beta) * FRAC_1_SQRT_2), 7.0)
    };
    let middle = -0.5 * beta;
    let negative = 0.5 * libm::erfc(beta * FRAC_1_SQRT_2);
    let symbol_error_rate =
        negative + RULE.integrate((middle - 6.0).max(-beta), middle + 6.0, loses_at);
    any_error(symbol_error_rate, 0.25)
}

//! Error rates of one uncoded modulation, whatever the rate.

use std::sync::OnceLock;

use super::model::ErrorModel;
use crate::fading::{Coherence, Fading, any_error};
use crate::units::{Decibels, MegabitsPerSecond};

/// The mean symbol error rate is tabulated from this SNR up, in these steps, as it is needed.
const TABLE_FROM: Decibels = Decibels(-40.0);
const TABLE_STEP_DB: f64 = 0.05;
const TABLE_STEPS: usize = 4800;

/// Uncoded modulation. Where every symbol fades on its own, its rates are averages over the fading.
pub struct Uncoded {
    fading: Fading,
    log_error_rates: Vec<OnceLock<f64>>,
}

impl Uncoded {
    /// The error rates of the modulation of `fading`.
    pub fn new(fading: Fading) -> Self {
        Self {
            fading,
            log_error_rates: vec![OnceLock::new(); TABLE_STEPS + 1],
        }
    }

    fn mean_symbol_error_rate(&self, sinr: f64) -> f64 {
        let steps = (Decibels::from_ratio(sinr) - TABLE_FROM).0 / TABLE_STEP_DB;
        let steps = steps.clamp(0.0, TABLE_STEPS as f64 - 1.0);
        let [below, above] = [steps as usize, steps as usize + 1].map(|step| {
            *self.log_error_rates[step].get_or_init(|| {
                let snr = TABLE_FROM + Decibels(step as f64 * TABLE_STEP_DB);
                let rate = self.fading.mean_symbol_error_rate(snr.ratio());
                libm::log(rate.max(f64::MIN_POSITIVE))
            })
        });
        libm::exp(below + steps.fract() * (above - below))
    }
}

impl ErrorModel for Uncoded {
    fn bit_error_rate(&self, sinr: f64, _: MegabitsPerSecond) -> f64 {
        let modulation = self.fading.modulation;
        let symbol_error_rate = match self.fading.coherence {
            Coherence::Frame => modulation.symbol_error_rate(sinr),
            Coherence::Symbol => self.mean_symbol_error_rate(sinr),
        };
        match modulation.bits_per_symbol() {
            1 => symbol_error_rate,
            // The rate at which independent bits would lose a symbol as often.
            bits => any_error(symbol_error_rate, 1.0 / bits as f64),
        }
    }
}

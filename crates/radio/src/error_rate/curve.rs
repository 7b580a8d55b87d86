//! An error model at one bit rate, as a table. A receiver asks for it whenever any signal starts or
//! ends, and the models take hundreds of instructions.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use super::model::{ErrorModel, log_survival};
use crate::units::{Decibels, MegabitsPerSecond};

/// An SINR's exponent and first 8 binary digits name its entry. Between entries, which are at most
/// 0.017 dB apart, a straight line misses the 802.11 curves by under 0.2%.
const DROPPED_BITS: u32 = 52 - 8;
/// The table reaches from −30 to 111 dB.
const FIRST: u64 = (1.0_f64 / 1024.0).to_bits() >> DROPPED_BITS;
const ENTRIES: usize = 47 << 8;
const MOST_DB: u8 = 111;
/// A bit error rate that no run would see.
const FLAWLESS: f64 = 1e-16;
/// Stands for a bit that cannot survive, and can be calculated with.
const LEAST_LOG: f64 = -1e3;

pub(crate) struct Curve {
    errors: Arc<dyn ErrorModel>,
    pub(crate) rate: MegabitsPerSecond,
    /// Noise and interference below this share of a signal's power leave it flawless.
    pub(crate) bearable_noise: f64,
    /// NaN until an entry is first needed.
    entries: OnceCell<Box<[Cell<f32>]>>,
}

impl Curve {
    pub(crate) fn new(errors: Arc<dyn ErrorModel>, rate: MegabitsPerSecond) -> Self {
        let is_flawless = |sinr: Decibels| errors.bit_error_rate(sinr.ratio(), rate) < FLAWLESS;
        let mut steps = (0..=MOST_DB).rev().map(|db| Decibels(db.into()));
        let last_flaw = steps.find(|&sinr| !is_flawless(sinr)).unwrap_or_default();
        Self {
            bearable_noise: if last_flaw.0 < MOST_DB.into() {
                1.0 / (last_flaw + Decibels(1.0)).ratio()
            } else {
                0.0
            },
            errors,
            rate,
            entries: OnceCell::new(),
        }
    }

    /// The logarithm of the chance that one bit survives at `sinr`.
    #[inline]
    pub(crate) fn log_survival(&self, sinr: f64) -> f64 {
        let index = (sinr.to_bits() >> DROPPED_BITS).wrapping_sub(FIRST) as usize;
        let neighbours = self
            .entries
            .get()
            .and_then(|all| all.get(index..)?.get(..2));
        let Some([below, above]) = neighbours else {
            return self.work_out(sinr, index);
        };
        let share =
            (sinr.to_bits() % (1 << DROPPED_BITS)) as i64 as f64 / (1u64 << DROPPED_BITS) as f64;
        let log = f64::from(below.get()) + share * f64::from(above.get() - below.get());
        if log.is_nan() {
            return self.work_out(sinr, index);
        }
        log
    }

    #[cold]
    fn work_out(&self, sinr: f64, index: usize) -> f64 {
        let exact =
            |sinr| log_survival(self.errors.bit_error_rate(sinr, self.rate), 1.0).max(LEAST_LOG);
        if index >= ENTRIES - 1 {
            return exact(sinr);
        }
        let entries = (self.entries).get_or_init(|| vec![Cell::new(f32::NAN); ENTRIES].into());
        for (entry, number) in entries[index..=index + 1]
            .iter()
            .zip(FIRST + index as u64..)
        {
            entry.set(exact(f64::from_bits(number << DROPPED_BITS)) as f32);
        }
        self.log_survival(sinr)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error_rate::coded::Coded;

    #[test]
    fn the_table_follows_every_rate_of_802_11_wherever_errors_matter() {
        for rate in [
            1.0, 2.0, 5.5, 11.0, 6.0, 9.0, 12.0, 18.0, 24.0, 36.0, 48.0, 54.0,
        ] {
            let curve = Curve::new(Arc::new(Coded), MegabitsPerSecond(rate));
            for step in -3500..3500 {
                let sinr = Decibels(f64::from(step) * 0.0101).ratio();
                let exact = -(-Coded.bit_error_rate(sinr, curve.rate)).ln_1p();
                let error = (exact + curve.log_survival(sinr)).abs();
                assert!(
                    exact > 0.5 || error < 0.002 * exact + 1e-12,
                    "{rate} Mb/s at {sinr}"
                );
            }
        }
    }
}

//! When a pool of relays is due to send, by stage.

use super::backoff::Backoff;

/// A window is resolved into at most this many strides of slots.
const STRIDES: usize = 16;
/// A window touches one more stride at each end.
const RING: usize = STRIDES + 2;

/// Expected senders per slot, as a sum of uniform draws that each run from now to a last slot.
///
/// Only multiples of the stage's stride serve as last slots, so the size is the same for any window.
#[derive(Clone)]
pub(super) struct Schedule {
    rates: Vec<[f64; RING]>,
}

/// The first stage holds a single draw, whose last slot is met exactly by one long stride.
fn stride(backoff: &Backoff, stage: usize) -> usize {
    let slots = (backoff.windows[stage] - 1).max(1);
    if stage == 0 {
        slots
    } else {
        slots.div_ceil(STRIDES)
    }
}

impl Schedule {
    pub fn empty(backoff: &Backoff) -> Self {
        Self {
            rates: vec![[0.0; RING]; backoff.windows.len()],
        }
    }

    /// Relays that have made their first draw.
    pub fn fresh(backoff: &Backoff, relays: f64) -> Self {
        let mut schedule = Self::empty(backoff);
        let window = backoff.windows[0];
        schedule.rates[0][(window - 1) / stride(backoff, 0)] = relays / window as f64;
        schedule
    }

    /// The expected senders of each stage in the current slot.
    pub fn senders(&self) -> impl Iterator<Item = f64> {
        self.rates.iter().map(|rates| rates.iter().sum())
    }

    /// Forgets the draws that cannot fall after `slot`.
    pub fn leave(&mut self, backoff: &Backoff, slot: usize) {
        for (stage, rates) in self.rates.iter_mut().enumerate() {
            let stride = stride(backoff, stage);
            if slot.is_multiple_of(stride) {
                rates[slot / stride % RING] = 0.0;
            }
        }
    }

    pub fn add_scaled(&mut self, other: &Self, factor: f64) {
        for (rate, other) in self
            .rates
            .as_flattened_mut()
            .iter_mut()
            .zip(other.rates.as_flattened())
        {
            *rate += factor * other;
        }
    }

    /// Adds `relays` that have collided in `slot` and drawn a backoff above 0 at `stage`.
    pub fn add_redraws(&mut self, backoff: &Backoff, slot: usize, stage: usize, relays: f64) {
        let (slots, stride) = (backoff.windows[stage] - 1, stride(backoff, stage));
        let (index, excess) = ((slot + slots) / stride, (slot + slots) % stride);
        // Sharing between the two nearest last slots keeps both the rate and the total exact.
        let rate = relays / slots as f64;
        let late = rate * excess as f64 / stride as f64;
        self.rates[stage][index % RING] += rate - late;
        self.rates[stage][(index + 1) % RING] += late;
    }
}

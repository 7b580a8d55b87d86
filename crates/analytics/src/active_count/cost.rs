//! What each method will cost, estimated from sizes alone so that a refusal is reproducible.

use std::ops::Add;

use super::chain::Chain;
use super::joint::{Counts, TASK_SIZE};
use super::product::TILE_ROWS;

const MOST_SECONDS: f64 = 8.0;
const MOST_BYTES: f64 = 500e6;

// Rates of one server core with AVX.
const SECONDS_PER_MULTIPLY_ADD: f64 = 7e-11;
const SECONDS_PER_ENTRY_FETCHED: f64 = 1.3e-9;
const SECONDS_PER_NUMBER_VISITED: f64 = 2e-9;
const SECONDS_PER_KERNEL_ENTRY: f64 = 2e-8;
const SECONDS_PER_LAYER: f64 = 8e-9;

/// A calculation was refused because it would take too long or need too much memory.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct TooCostly {
    reason: String,
}

impl TooCostly {
    pub(crate) fn because(reason: impl Into<String>) -> Self {
        Self {
            reason: reason.into(),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    seconds: f64,
    bytes: f64,
}

/// One calculation after the other.
impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            seconds: self.seconds + other.seconds,
            bytes: self.bytes.max(other.bytes),
        }
    }
}

impl Cost {
    fn fits(self) -> bool {
        self.seconds <= MOST_SECONDS && self.bytes <= MOST_BYTES
    }

    /// Whether this cost is within the limits, and the other is slower or beyond them.
    pub fn is_better_than(self, other: Self) -> bool {
        self.fits() && (self.seconds < other.seconds || !other.fits())
    }

    pub fn afford(self, relays: usize, counts: Counts) -> Result<(), TooCostly> {
        if self.fits() {
            return Ok(());
        }
        let subject = match counts {
            Counts::ZeroOnly => "the outage probability",
            Counts::All => "the distribution of the number of active relays",
        };
        let need = if self.seconds > MOST_SECONDS {
            format!(
                "take about {:.0} s (the limit is {MOST_SECONDS} s)",
                self.seconds.ceil()
            )
        } else {
            let (needed, limit) = ((self.bytes / 1e6).ceil(), MOST_BYTES / 1e6);
            format!("need about {needed:.0} MB (the limit is {limit} MB)")
        };
        Err(TooCostly::because(format!(
            "computing {subject} for {relays} relays would {need}; \
             use fewer relays or a lower correlation, or simulate instead"
        )))
    }
}

pub(super) fn of_lockstep(relays: usize) -> Cost {
    let relays = relays as f64;
    Cost {
        seconds: relays * relays * SECONDS_PER_NUMBER_VISITED,
        bytes: 64.0 * relays,
    }
}

pub(super) fn of_patterns(a: &Chain, b: &Chain) -> Cost {
    let links = a.links() as f64;
    let patterns = libm::exp2(links);
    let mut seconds = patterns * links * links / 4.0 * SECONDS_PER_NUMBER_VISITED;
    let mut numbers = links + 3.0;
    for chain in [a, b] {
        let states = chain.most_states() as f64;
        let band = chain.step_sizes().map(|size| size.band).fold(0.0, f64::max);
        let per_state = band * SECONDS_PER_MULTIPLY_ADD + 4.0 * SECONDS_PER_NUMBER_VISITED;
        seconds += patterns * states * per_state + kernel_seconds(chain);
        numbers = numbers.max(2.0 * states);
    }
    Cost {
        seconds,
        bytes: 8.0 * patterns * numbers,
    }
}

/// `variance` is that of the active count if the relays were independent.
pub(super) fn of_joint_grid(a: &Chain, b: &Chain, counts: Counts, variance: f64) -> Cost {
    let most_layers = match counts {
        Counts::ZeroOnly => 0.0,
        Counts::All => {
            let moving = [a, b].into_iter().filter(|chain| chain.most_states() > 1);
            let correlation = moving
                .map(|chain| chain.side.correlation)
                .fold(0.0, f64::max);
            // Correlation multiplies the variance by at most this.
            let clustering = (1.0 + correlation) / (1.0 - correlation);
            // Pruning keeps ten deviations each way, and more of a skewed tail.
            (20.0 * (variance * clustering).sqrt() + 20.0 * clustering).min(a.links() as f64)
        }
    };
    let layer_size = a.most_states() as f64 * b.most_states() as f64;
    // A measured penalty for layers that outgrow the caches.
    let slowdown = libm::pow(layer_size / 1e5, 0.17).max(1.0);
    let (rows, columns) = (a.most_states() as f64, b.most_states() as f64);
    let tiled_size = a.most_states().next_multiple_of(TILE_ROWS) as f64 * columns;
    let layers_per_task = (TASK_SIZE as f64 / layer_size).ceil();
    let mut seconds = kernel_seconds(a) + kernel_seconds(b);
    for (link, (a, b)) in a.step_sizes().zip(b.step_sizes()).enumerate() {
        let per_number = (a.band + b.band) * SECONDS_PER_MULTIPLY_ADD + SECONDS_PER_NUMBER_VISITED;
        let numbers = if b.band > 0.0 { tiled_size } else { layer_size };
        let layers = 1.0 + most_layers.min(link as f64);
        seconds += layers * (numbers * per_number * slowdown + SECONDS_PER_LAYER);
        // Each task fetches the whole kernel, which is most of its work if it has few columns.
        seconds += (layers / layers_per_task).ceil() * rows * a.band * SECONDS_PER_ENTRY_FETCHED;
    }
    // Each layer is held before and after a step; two more are held halfway through it.
    Cost {
        seconds,
        bytes: 16.0 * layer_size * (most_layers + 2.0),
    }
}

fn kernel_seconds(chain: &Chain) -> f64 {
    let bands: f64 = chain
        .step_sizes()
        .filter(|size| size.is_new)
        .map(|size| size.band)
        .sum();
    bands * chain.most_states() as f64 * SECONDS_PER_KERNEL_ENTRY
}

//! How a run is cut into replications and batches.

use coopsim_engine::Duration;
use coopsim_protocol::{Arrivals, NetworkSpec, Rules};

const REPLICATION_ROUNDS: u64 = 1 << 16;
/// Independent rounds of a larger network come in shorter replications, so that cores can share them.
const NODES_AT_FULL_LENGTH: u64 = 128;
const BATCHES_OF_INDEPENDENT_ROUNDS: u64 = 1024;
const SECTIONS: u64 = 32;
const FEWEST_SECTIONS: u64 = 4;
/// Sections of this many correlation times understate a variance by 2.5% at most.
const CORRELATION_TIMES_PER_SECTION: f64 = 40.0;

/// How long a run is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// This many rounds.
    Rounds(u64),
    /// Until the round in which this much simulated time has passed ends.
    Time(Duration),
}

/// The pieces of one point's run, measured in rounds or in picoseconds as its [`Length`] is.
///
/// Replications depend on neither the thread count nor the run's length, so a longer run repeats
/// a shorter one's rounds. Batches only group rounds for the intervals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    by_time: bool,
    total: u64,
    replication: u64,
    /// The unit of the intervals of the headline metrics.
    pub(super) batch: u64,
    /// A longer unit, for delays and per-node figures.
    pub(super) section: u64,
    /// Whether the outcome of one round says nothing about the next.
    pub(super) independent_rounds: bool,
    /// About how many rounds a rare state of the channel lasts.
    pub(super) burst_rounds: f64,
    too_short: bool,
    /// Rounds that each replication discards before it measures.
    pub warmup_rounds: u64,
}

impl Layout {
    /// The layout of a run of `spec`. `memoryless` tells that the protocol carries nothing from
    /// one ideal round to the next; `open_ended`, that the run may stop after any replication.
    pub fn new(
        spec: &NetworkSpec,
        length: Length,
        warmup_rounds: u64,
        memoryless: bool,
        open_ended: bool,
    ) -> Self {
        let independent_rounds = memoryless
            && spec.rules == Rules::Ideal
            && spec.arrivals == Arrivals::Saturated
            && spec.time_correlation == 0.0;
        let (by_time, total, round) = match length {
            Length::Rounds(rounds) => (false, rounds, 1),
            Length::Time(time) => (true, time.as_picos().max(1), typical_round(spec).as_picos()),
        };
        let memory_rounds = match spec.time_correlation {
            0.0 => 0,
            correlation => (CORRELATION_TIMES_PER_SECTION / (1.0 - correlation)) as u64,
        };
        let replication_rounds = if independent_rounds {
            let relays = spec.topology.nodes() as u64 - 2;
            REPLICATION_ROUNDS / relays.div_ceil(NODES_AT_FULL_LENGTH).next_power_of_two()
        } else {
            REPLICATION_ROUNDS
                .max(5 * memory_rounds)
                .max(20 * warmup_rounds)
        };
        let (replication, memory) = (
            replication_rounds.saturating_mul(round),
            memory_rounds.saturating_mul(round),
        );
        let first = total.min(replication);
        let planned = if open_ended { first } else { total };
        let even = |wanted: u64| first.div_ceil((first / wanted.max(1)).max(1));
        let section = even((planned / SECTIONS).max(memory.min(planned / FEWEST_SECTIONS)));
        let fine = even(planned / BATCHES_OF_INDEPENDENT_ROUNDS);
        Self {
            by_time,
            total,
            replication,
            batch: if independent_rounds { fine } else { section },
            section,
            independent_rounds,
            burst_rounds: 1.0 / (1.0 - spec.time_correlation.powi(2)).sqrt(),
            too_short: section < memory / 4,
            warmup_rounds,
        }
    }

    /// How many replications the whole run has.
    pub fn replications(&self) -> u64 {
        self.total.div_ceil(self.replication)
    }

    /// The share of the run that `replication` makes up.
    pub fn share(&self, replication: u64) -> f64 {
        self.length_of(replication) as f64 / self.total as f64
    }

    /// The length of `replication`. Past the end of the run, replications are whole.
    pub fn length_of(&self, replication: u64) -> u64 {
        match self
            .total
            .saturating_sub(replication.saturating_mul(self.replication))
        {
            0 => self.replication,
            left => left.min(self.replication),
        }
    }

    /// This layout without an end, for following a run past its last round.
    pub fn endless(self) -> Self {
        Self {
            total: u64::MAX,
            ..self
        }
    }

    /// `rounds` or `time`, whichever this layout measures.
    #[inline]
    pub fn progress(&self, rounds: u64, time: Duration) -> u64 {
        if self.by_time {
            time.as_picos()
        } else {
            rounds
        }
    }

    /// Whether the run is too short for intervals to allow for the correlation in time.
    pub fn too_short_for_correlation(&self) -> bool {
        self.too_short
    }
}

/// Only sizes the pieces; no result depends on its being right.
fn typical_round(spec: &NetworkSpec) -> Duration {
    let payload = spec
        .flows
        .iter()
        .map(|flow| flow.payload)
        .max()
        .unwrap_or_default();
    let data = spec
        .phy
        .airtime(spec.mac.header + payload, spec.phy.data_rate);
    let busy = data + spec.mac.difs + spec.mac.slot * u64::from(spec.mac.min_window_slots / 2);
    let gap = match spec.arrivals {
        Arrivals::Saturated => Duration::from_picos(1),
        Arrivals::Poisson { packets_per_s, .. } => {
            Duration::from_secs(1.0 / (packets_per_s * spec.flows.len() as f64))
        }
    };
    busy.max(gap)
}

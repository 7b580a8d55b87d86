//! How a run is cut into replications and batches.

use std::collections::BTreeSet;

use coopsim_engine::Duration;
use coopsim_radio::Shadowing;

use super::network::{Description, Rules};
use super::traffic::Flow;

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

/// What is asked of one point's run.
#[derive(Clone, Copy, Debug)]
pub struct RunSettings {
    /// How long each deployment runs.
    pub length: Length,
    /// Rounds that each replication discards before it measures.
    pub warmup_rounds: u64,
    /// How many draws of the site to run.
    pub deployments: u64,
    /// Whether the nodes carry nothing from one ideal round to the next.
    pub memoryless: bool,
    /// Whether the run may stop after any replication.
    pub open_ended: bool,
}

/// The pieces of one point's run, measured in rounds or in picoseconds as its [`Length`] is.
///
/// Replications depend on neither the thread count nor the run's length, so a longer run repeats
/// a shorter one's rounds. Batches only group rounds for the intervals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    by_time: bool,
    /// The length of one deployment.
    total: u64,
    replication: u64,
    /// The unit of the intervals of the headline metrics.
    pub batch: u64,
    /// A longer unit, for delays and per-node figures.
    pub section: u64,
    /// Whether the outcome of one round says nothing about the next.
    pub independent_rounds: bool,
    /// About how many rounds a rare state of the channel lasts.
    pub burst_rounds: f64,
    too_short: bool,
    /// Rounds that each replication discards before it measures.
    pub warmup_rounds: u64,
    /// How many draws of the site are run.
    pub deployments: u64,
}

impl Layout {
    /// The layout of a run of `network`.
    pub fn new(network: &Description, run: RunSettings) -> Self {
        let typical_round = network.typical_round();
        let (by_time, total, round) = match run.length {
            Length::Rounds(rounds) => (false, rounds, 1),
            Length::Time(time) => (true, time.as_picos().max(1), typical_round.as_picos()),
        };
        let (correlation_rounds, burst_rounds) = correlation_in_rounds(network);
        let memory_rounds = (CORRELATION_TIMES_PER_SECTION * correlation_rounds) as u64;
        if run.deployments > 1 {
            // Only whole deployments are independent, so each is one replication and one batch.
            return Self {
                by_time,
                total,
                replication: total,
                batch: u64::MAX,
                section: u64::MAX,
                independent_rounds: false,
                burst_rounds,
                too_short: false,
                warmup_rounds: run.warmup_rounds,
                deployments: run.deployments,
            };
        }
        let independent_rounds = run.memoryless
            && network.rules == Rules::Ideal
            && network.is_saturated()
            && memory_rounds == 0;
        let replication_rounds = if independent_rounds {
            let helpers = network.node_count() as u64 - 2;
            REPLICATION_ROUNDS / helpers.div_ceil(NODES_AT_FULL_LENGTH).next_power_of_two()
        } else {
            REPLICATION_ROUNDS
                .max(memory_rounds.saturating_mul(5))
                .max(20 * run.warmup_rounds)
        };
        let replication = replication_rounds.saturating_mul(round);
        let memory = memory_rounds.saturating_mul(round);
        let first = total.min(replication);
        let planned = if run.open_ended { first } else { total };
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
            burst_rounds,
            too_short: section < memory / 4,
            warmup_rounds: run.warmup_rounds,
            deployments: 1,
        }
    }

    /// The draw of the site that `replication` runs on.
    pub fn deployment_of(&self, replication: u64) -> u64 {
        if self.deployments > 1 { replication } else { 0 }
    }

    /// How many replications the whole run has.
    pub fn replications(&self) -> u64 {
        self.deployments * self.total.div_ceil(self.replication)
    }

    /// The share of the run that `replication` makes up.
    pub fn share(&self, replication: u64) -> f64 {
        self.length_of(replication) as f64 / self.total as f64 / self.deployments as f64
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

/// In rounds: the correlation time of the shadowing, and about how long a rare state of it lasts.
fn correlation_in_rounds(network: &Description) -> (f64, f64) {
    match network.shadowing {
        Shadowing::Exchange { correlation } if correlation > 0.0 => {
            // Each pair of nodes moves on only with its own exchanges.
            let ends = |flow: &Flow| (flow.from.min(flow.to), flow.from.max(flow.to));
            let pairs = network
                .flows
                .iter()
                .map(ends)
                .collect::<BTreeSet<_>>()
                .len() as f64;
            let burst = 1.0 / (1.0 - correlation * correlation).sqrt();
            (pairs / (1.0 - correlation), burst)
        }
        Shadowing::Timed { coherence_time } if network.topology.has_shadowing() => {
            let rounds = coherence_time.as_secs() / network.typical_round().as_secs();
            (rounds.max(1.0), (rounds / 2.0).sqrt().max(1.0))
        }
        _ => (0.0, 1.0),
    }
}

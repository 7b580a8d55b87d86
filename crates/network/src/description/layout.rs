//! How a run is cut into replications and batches.

use std::collections::BTreeSet;

use coopsim_engine::{Duration, Instant};
use coopsim_radio::Shadowing;

use super::network::{Description, Rules};
use super::traffic::Flow;

const REPLICATION_ROUNDS: u64 = 1 << 16;
/// Independent rounds of a larger network come in shorter replications, so that cores can share them.
const NODES_AT_FULL_LENGTH: u64 = 128;
const BATCHES_OF_INDEPENDENT_ROUNDS: u64 = 1024;
const SECTIONS: u64 = 32;
/// A replication lasts at least this many correlation times of the shadowing.
const CORRELATION_TIMES_PER_REPLICATION: f64 = 200.0;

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
    /// Whether it discards more while its queues have not settled.
    pub extends_warmup: bool,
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
    open_ended: bool,
    /// The unit of the intervals of the headline metrics.
    pub batch: u64,
    /// A longer unit, for delays and per-node figures.
    pub section: u64,
    /// The unit of paired comparisons, which is the first replication's section.
    pub stretch: u64,
    /// Whether the outcome of one round says nothing about the next.
    pub independent_rounds: bool,
    /// About how many rounds a rare state of the channel lasts.
    pub burst_rounds: f64,
    /// The correlation time of the shadowing, as far as the scenario tells it.
    pub shadowing_memory: f64,
    /// Rounds that each replication discards before it measures.
    pub warmup_rounds: u64,
    /// Whether it discards more while its queues have not settled.
    pub extends_warmup: bool,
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
        let longest = network.longest_replication(by_time, run.warmup_rounds);
        // An extended warm-up may take as long as its replication, and the clock must hold both.
        let extends_warmup = |replication: u64| run.extends_warmup && replication <= longest / 2;
        // Only whole deployments are independent, so each is one replication and one batch.
        let of_deployments = Self {
            by_time,
            total,
            replication: total,
            open_ended: run.open_ended,
            batch: u64::MAX,
            section: u64::MAX,
            stretch: u64::MAX,
            independent_rounds: false,
            burst_rounds,
            shadowing_memory: correlation_rounds * round as f64,
            warmup_rounds: run.warmup_rounds,
            extends_warmup: extends_warmup(total),
            deployments: run.deployments,
        };
        if run.deployments > 1 {
            return of_deployments;
        }
        let independent_rounds = run.memoryless
            && network.rules == Rules::Ideal
            && network.is_saturated()
            && correlation_rounds == 0.0;
        let replication_rounds = if independent_rounds {
            let helpers = network.node_count() as u64 - 2;
            REPLICATION_ROUNDS / helpers.div_ceil(NODES_AT_FULL_LENGTH).next_power_of_two()
        } else {
            REPLICATION_ROUNDS
                .max((CORRELATION_TIMES_PER_REPLICATION * correlation_rounds) as u64)
                .max(20 * run.warmup_rounds)
        };
        let replication = replication_rounds.saturating_mul(round);
        let replication = replication.min(longest);
        let first = total.min(replication);
        let planned = if run.open_ended { first } else { total };
        let even = |wanted: u64| first.div_ceil((first / wanted.max(1)).max(1));
        let section = even(planned / SECTIONS);
        let fine = even(planned / BATCHES_OF_INDEPENDENT_ROUNDS);
        Self {
            replication,
            batch: if independent_rounds { fine } else { section },
            section,
            stretch: section,
            independent_rounds,
            extends_warmup: extends_warmup(first),
            ..of_deployments
        }
    }

    /// This layout as `replication` has it, after a warm-up that took so many `warmup_rounds`.
    ///
    /// Sections must outlast the network's memory, and so must grow with a run that has no set end.
    pub fn of_replication(mut self, replication: u64, warmup_rounds: u64) -> Self {
        if self.open_ended && self.deployments == 1 && !self.independent_rounds {
            let growth = (replication + 1).min(SECTIONS).next_power_of_two();
            self.section = self.stretch.saturating_mul(growth);
            self.batch = self.section;
        }
        Self {
            warmup_rounds,
            ..self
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

    /// When a run of `length` from `start` is over, if this layout measures time.
    pub fn deadline(&self, start: Instant, length: u64) -> Instant {
        if self.by_time {
            start + Duration::from_picos(length)
        } else {
            Instant::NEVER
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

//! Which intervals of a run cannot be trusted, and how much longer it would have to be.
//!
//! A run that happened to be calm understates both its error and its memory, so the limits here are
//! well above what a normal series would need. `tests/coverage.rs` measures what they achieve.

use coopsim_network::{Description, Duration, Layout, Metric};

use super::delays::Quantile;
use super::interval::{Measurement, NORMAL_95};
use super::memory::Memory;
use super::tally::{FlowTally, Tally};

/// A run must last this many correlation times.
const CORRELATION_TIMES: f64 = 40.0;
/// Delays and drops need more, because they come in rare, long spells.
const CORRELATION_TIMES_OF_QUEUES: f64 = 300.0;
/// Beyond this, about three events make up most of an estimate's error.
const MOST_SKEWNESS: f64 = 0.55;
/// With fewer delays beyond a quantile, its interval has no upper end.
const FEWEST_LONG_DELAYS: f64 = 4.2;
/// Spells vary in size, so it takes more of them.
pub(super) const FEWEST_SPELLS: f64 = 10.0;
/// Each replication draws the phases of periodic flows once.
const FEWEST_PHASES: u64 = 20;

/// Why an interval cannot be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// The queues were still filling after the warm-up.
    Unsettled,
    /// Periodic flows kept the same phases to each other.
    Phases,
    /// The run is short for the correlation time of the shadowing.
    Shadowing,
    /// It is short for the correlation time that it shows itself.
    Memory,
    /// A few events decide the estimate.
    RareEvents,
}

/// One reason not to trust one interval.
#[derive(Clone, Copy, Debug)]
pub struct Doubt {
    /// Why.
    pub cause: Cause,
    /// Of which metric.
    pub metric: Metric,
    /// Of which flow, unless it is of the whole network.
    pub flow: Option<usize>,
    /// About how many times as long a run would do, where the length is at fault.
    pub times_longer: Option<f64>,
}

/// What a run shows of its own trustworthiness.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Caution {
    memory: Memory,
    shadowing: Memory,
    /// How many there are, or 0 if they are independent.
    sections: f64,
    is_unsettled: bool,
    has_few_phases: bool,
    flow: Option<usize>,
}

impl Caution {
    pub(super) fn of(tally: &Tally, network: &Description, layout: Layout) -> Self {
        if tally.is_of_first_release() || layout.independent_rounds {
            return Self::default();
        }
        let (backlog, replications) = (&tally.backlog, tally.replications as f64);
        let of_queues = Memory::of(&backlog.by_block, &backlog.by_section);
        let of_throughput = Memory::of(&tally.bits_per_us_by_block, &tally.bits_per_us);
        let length = if layout.progress(1, Duration::ZERO) == 0 {
            tally.bits_per_us.y * 1e6
        } else {
            tally.rounds as f64
        };
        let felt_for = match layout.deployments {
            1 => (2.0 * of_queues.0 * replications).min(1.0),
            _ => 1.0,
        };
        let sections = tally.bits_per_us.effective_batches();
        let loads = network.flows.iter().filter_map(|flow| flow.load.as_ref());
        let periodic = loads.filter(|load| load.arrivals == "periodic").count();
        Self {
            memory: of_queues.max(of_throughput),
            shadowing: Memory(layout.shadowing_memory / length),
            sections: if sections > replications + 0.5 {
                sections
            } else {
                0.0
            },
            is_unsettled: backlog.was_still_growing(replications, felt_for),
            has_few_phases: periodic > 1 && tally.replications < FEWEST_PHASES,
            flow: None,
        }
    }

    /// For the flow at `index`, which may come and go in spells while the total stays even.
    pub(super) fn of_flow(self, index: usize, flow: &FlowTally) -> Self {
        let own = Memory::of(&flow.bits_per_us_by_block, &flow.bits_per_us);
        Self {
            memory: self.memory.max(own),
            flow: Some(index),
            ..self
        }
    }

    /// For what depends on the links alone, whatever the queues hold.
    pub(super) fn of_links(self) -> Self {
        Self {
            memory: Memory::default(),
            ..self
        }
    }

    /// By what factor the sections understate a variance.
    pub(super) fn inflation(&self) -> f64 {
        self.memory.max(self.shadowing).inflation(self.sections)
    }

    /// All doubts about `metric`. For so many `rare_events`, the run would have to be that many
    /// times as long.
    pub(super) fn doubts(&self, metric: Metric, rare_events: Option<f64>) -> Vec<Doubt> {
        let is_delay = is_a_delay(metric);
        let is_of_queues = is_delay || metric == Metric::DeliveryRatio;
        let needed = match is_of_queues {
            true => CORRELATION_TIMES_OF_QUEUES,
            false => CORRELATION_TIMES,
        };
        let mut causes = Vec::new();
        if self.is_unsettled && is_of_queues {
            causes.push((Cause::Unsettled, None));
        }
        if self.has_few_phases && is_delay {
            causes.push((Cause::Phases, None));
        }
        if CORRELATION_TIMES * self.shadowing.0 > 1.0 {
            let times = 5.0 * CORRELATION_TIMES * self.shadowing.0;
            causes.push((Cause::Shadowing, Some(times)));
        }
        if needed * self.memory.0 > 1.0 {
            causes.push((Cause::Memory, Some(2.0 * needed * self.memory.0)));
        }
        causes.extend(rare_events.map(|times| (Cause::RareEvents, Some(times))));
        let doubt = |(cause, times_longer)| Doubt {
            cause,
            metric,
            flow: self.flow,
            times_longer,
        };
        causes.into_iter().map(doubt).collect()
    }
}

/// Whether `metric` is the mean or a quantile of the delay.
pub fn is_a_delay(metric: Metric) -> bool {
    use Metric::{DelayMeanUs, DelayMedianUs, DelayP95Us, DelayP99Us};
    [DelayMeanUs, DelayMedianUs, DelayP95Us, DelayP99Us].contains(&metric)
}

/// If a few events, costlier than the interval allows for, decide a `mean`: how many times as long
/// a run would have some forty of them.
pub(super) fn rare_events_of_mean(mean: &Measurement) -> Option<f64> {
    let spread = mean.spread?;
    let is_unforeseen = NORMAL_95 * spread.standard_error > mean.unseen();
    (spread.skewness.abs() > MOST_SKEWNESS && is_unforeseen).then(|| 40.0 * spread.skewness.powi(2))
}

/// Likewise if too few delays lie beyond a `quantile`.
pub(super) fn rare_events_of_quantile(quantile: &Quantile) -> Option<f64> {
    let fewest = (FEWEST_LONG_DELAYS * quantile.spell_size.sqrt()).min(FEWEST_SPELLS);
    let spells = quantile.spells.filter(|&spells| spells < fewest)?;
    Some(4.0 * FEWEST_SPELLS / spells)
}

//! What a run yields, field for field as `--format json` prints it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use coopsim_network::Metric;

/// The results of a scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The version of this format.
    pub version: u32,
    /// The version of the program that wrote it.
    pub coopsim_version: String,
    /// The scenario with its defaults filled in; it runs again to the same points.
    pub scenario: Value,
    /// One per point of the sweep.
    pub points: Vec<PointResult>,
    /// With `compare.over`: the means over that key, one per combination of the other swept keys.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pooled: Vec<PointResult>,
}

impl Results {
    /// The version of the format that this release writes.
    pub const FORMAT_VERSION: u32 = 1;

    /// Results of this release.
    pub fn new(scenario: Value, points: Vec<PointResult>) -> Self {
        let coopsim_version = env!("CARGO_PKG_VERSION").into();
        Self {
            version: Self::FORMAT_VERSION,
            coopsim_version,
            scenario,
            points,
            pooled: Vec::new(),
        }
    }
}

/// The results at one point of a sweep.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PointResult {
    /// The swept keys and their values here.
    pub parameters: Map<String, Value>,
    /// γ*, as given or derived.
    pub threshold_db: f64,
    /// What the simulation measured; absent from `theory`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulated: Option<Simulated>,
    /// How the delays of all delivered packets are distributed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_distribution: Option<DelayDistribution>,
    /// With `compare`: how that differs from the baseline. The baseline itself has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub against_baseline: Option<AgainstBaseline>,
    /// In [`Results::pooled`]: how many points this is the mean of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pooled_points: Option<u64>,
    /// What the theories predict.
    pub theory: Theories,
    /// Simulation against refined theory, for each metric that both have.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub comparison: BTreeMap<Metric, Comparison>,
    /// How much was simulated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<RunSummary>,
    /// Each flow's share, end to end, in the scenario's order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub flows: Vec<FlowResult>,
    /// Of named nodes: the links that a map shows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<LinkResult>,
    /// Each node's share.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<NodeResult>,
    /// What the user should know before trusting this point.
    pub warnings: Vec<String>,
}

impl PointResult {
    /// The simulated value of `metric`, if it had observations.
    pub fn estimate(&self, metric: Metric) -> Option<Estimate> {
        *self.simulated.as_ref()?.metrics.get(&metric)?
    }

    /// The simulated `metric` minus the baseline's, if both had observations.
    pub fn difference(&self, metric: Metric) -> Option<Estimate> {
        let against = self.against_baseline.as_ref()?;
        against.difference.get(&metric).copied()
    }

    /// That difference as a share of the baseline's value, unless that is 0.
    pub fn gain(&self, metric: Metric) -> Option<Estimate> {
        self.against_baseline.as_ref()?.gain.get(&metric).copied()
    }

    /// The metrics of the protocol's own that the simulation or a theory gives here.
    pub fn own_metrics(&self) -> impl Iterator<Item = Metric> {
        let simulated = self
            .simulated
            .iter()
            .flat_map(|simulated| simulated.metrics.keys());
        let theories = [&self.theory.refined, &self.theory.published]
            .into_iter()
            .flatten();
        let all = simulated.chain(theories.flat_map(|theory| theory.metrics.keys()));
        all.copied()
            .filter(|metric| matches!(metric, Metric::Own(_)))
    }

    /// The refined theory's value of `metric`, if it has one.
    pub fn refined(&self, metric: Metric) -> Option<f64> {
        self.theory.refined.as_ref()?.get(metric)
    }

    /// The published theory's value of `metric`, if it has one.
    pub fn published(&self, metric: Metric) -> Option<f64> {
        self.theory.published.as_ref()?.get(metric)
    }
}

/// A simulated value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub mean: f64,
    /// The half-width of its 95% interval; `None` when the run was too short to tell.
    pub ci95: Option<f64>,
    /// Whether that interval cannot be trusted, as when the run was too short. A warning says why.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub doubtful: bool,
}

impl Estimate {
    pub(crate) fn new(mean: f64, ci95: Option<f64>) -> Self {
        Self {
            mean,
            ci95,
            doubtful: false,
        }
    }

    pub(crate) fn doubtful_if(self, doubtful: bool) -> Self {
        Self { doubtful, ..self }
    }
}

/// The simulated metrics.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulated {
    /// `None` where there were no observations.
    #[serde(flatten)]
    pub metrics: BTreeMap<Metric, Option<Estimate>>,
    /// The share of requests with 0, 1, … active relays.
    pub active_relays_pmf: Option<Vec<Estimate>>,
}

/// The distribution of the delays of delivered packets, as quantiles to join by straight lines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DelayDistribution {
    /// How many delays were measured.
    pub packets: u64,
    /// The run was too short to trust the quantiles beyond this share.
    pub trusted_to_share: f64,
    /// The quantiles, from the shortest delay to the longest.
    pub delay_us: Vec<f64>,
    /// The share of the packets at each of them, from 0 to 1.
    pub share: Vec<f64>,
}

/// How a point differs from the one that has the baseline's value of the compared key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct AgainstBaseline {
    /// The compared key and its baseline value.
    pub baseline: Map<String, Value>,
    /// What was matched: `round`, `time`, `replication`, `deployment`, or the key that is pooled
    /// over. `None` if nothing could be.
    pub paired_by: Option<String>,
    /// This point's value minus the baseline's, for each metric that both have.
    pub difference: BTreeMap<Metric, Estimate>,
    /// The difference as a share of the baseline's value: 0.25 is a ratio of 1.25.
    pub gain: BTreeMap<Metric, Estimate>,
    /// The metrics whose intervals add both half-widths, which holds under any correlation.
    pub unpaired: Vec<Metric>,
    /// What limits these intervals.
    pub notes: Vec<String>,
}

/// Both theories of one point.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Theories {
    /// What the protocol really yields; for plain DCF, Bianchi's model corrected.
    pub refined: Option<Prediction>,
    /// The paper's equations; for plain DCF, Bianchi's classic model.
    pub published: Option<Prediction>,
    /// Why a theory, or a part of one, is missing.
    pub notes: Vec<String>,
}

/// What one theory predicts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prediction {
    /// `None` where the quantity does not exist or could not be worked out.
    #[serde(flatten)]
    pub metrics: BTreeMap<Metric, Option<f64>>,
    /// The probability of 0, 1, … active relays.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub active_relays_pmf: Option<Vec<f64>>,
    /// Of placed relays, whose theory is sampled: how far that may put each metric off.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sampling_error: BTreeMap<Metric, f64>,
    /// With the paper's method: by how much one side's pattern probabilities miss a sum of 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lost_mass: Option<LostMass>,
}

impl Prediction {
    /// The value of `metric`, if the theory has one.
    pub fn get(&self, metric: Metric) -> Option<f64> {
        *self.metrics.get(&metric)?
    }

    pub(crate) fn set(&mut self, metric: Metric, value: f64) {
        self.metrics
            .insert(metric, value.is_finite().then_some(value));
    }
}

/// One minus the sum of the pattern probabilities that the paper's quadrature gives.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LostMass {
    /// Over the patterns of A's links.
    pub a_side: f64,
    /// Over the patterns of B's links.
    pub b_side: f64,
    /// Over all pairs of patterns.
    pub joint: f64,
}

/// How a simulated metric stands to its refined theory.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Simulation minus theory, in standard errors.
    pub standard_errors: f64,
    /// The theory's own stated error, in the metric's unit.
    pub tolerance: f64,
    /// The chance that a correct simulation lies this far beyond the tolerance.
    pub p_value: f64,
}

/// The size of a point's simulation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunSummary {
    /// Rounds measured.
    pub rounds: u64,
    /// Simulated time measured.
    pub duration_s: f64,
    /// The energy of all nodes in that time.
    pub energy_j: f64,
    /// Independent replications.
    pub replications: u64,
    /// With fixed shadowing: how many draws of the site were run. The intervals of one hold for
    /// that draw alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deployments: Option<u64>,
    /// What became of the packets.
    pub packets: Packets,
    /// With `run.precision`: whether it was reached before the cap.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub precision_reached: Option<bool>,
    /// If the run was too short for some estimates: about how many times as long would do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub needs_times_longer: Option<f64>,
}

/// Packet counts: offered = delivered + dropped + queued.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Packets {
    /// Arrived at a source, or waited there when the warm-up ended.
    pub offered: u64,
    /// Handed up at their destination.
    pub delivered: u64,
    /// Lost to a full queue or the retry limit.
    pub dropped: u64,
    /// Still waiting when their replication ended.
    pub queued: u64,
    /// The dropped ones by cause. Results of the first release do not give it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub drops: Option<Drops>,
}

/// Dropped packets by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Drops {
    /// They found a queue full.
    pub queue_full: u64,
    /// The last node that held them ran out of attempts.
    pub retry_limit: u64,
}

/// One flow's share of a point, from its source to its destination.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowResult {
    /// The source's name.
    pub from: String,
    /// The destination's.
    pub to: String,
    /// The forwarding nodes in order; of an automatic route, in the first deployment.
    pub via: Vec<String>,
    /// The data rate of each hop, likewise.
    pub rates_mbps: Vec<f64>,
    /// How its delays are distributed, in a network of at most 40 flows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delay_distribution: Option<DelayDistribution>,
    /// Its throughput, delivery ratio and delays; `None` where there were no observations.
    #[serde(flatten)]
    pub metrics: BTreeMap<Metric, Option<Estimate>>,
}

impl FlowResult {
    /// The metrics that each flow has.
    pub const METRICS: [Metric; 6] = [
        Metric::ThroughputMbps,
        Metric::DelayMeanUs,
        Metric::DelayMedianUs,
        Metric::DelayP95Us,
        Metric::DelayP99Us,
        Metric::DeliveryRatio,
    ];

    /// The flow's value of `metric`, if it had observations.
    pub fn estimate(&self, metric: Metric) -> Option<Estimate> {
        *self.metrics.get(&metric)?
    }
}

/// Two nodes that hear each other, or that a route or the scenario's `links` joins.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkResult {
    /// Their names.
    pub between: [String; 2],
    /// The SNR from the first to the second, without shadowing.
    pub snr_db: f64,
}

/// One node's share of a point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeResult {
    /// Its name.
    pub name: String,
    /// Its x, y and z, if it has a position.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position_m: Option<[f64; 3]>,
    /// Its own packets' delivered payload; `None` if it is no source.
    pub throughput_mbps: Option<Estimate>,
    /// Its mean power.
    pub power_mw: Option<Estimate>,
    /// Its energy over the run.
    pub energy_j: f64,
    /// Time spent sending.
    pub transmit_s: f64,
    /// Time spent sensing others' frames.
    pub receive_s: f64,
    /// The rest of the run.
    pub idle_s: f64,
    /// The packets that it dropped, by cause.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub drops: Option<Drops>,
    /// What it did for others' exchanges, if anything.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub helped: Option<Helped>,
}

/// A node's frames with others' packets that it has not queued, as a relay sends them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Helped {
    /// How many it sent, repeats and collided ones included.
    pub frames: u64,
    /// Their rate.
    pub frames_per_s: Estimate,
    /// Their airtime.
    pub transmit_s: f64,
    /// The energy of sending them.
    pub energy_j: f64,
}

//! What a deployment yields, by the cheapest method that is right for it.

use coopsim_analytics::PointResult;
use coopsim_network::{Family, Metric, Role};
use coopsim_radio::Topology;
use serde_json::Value;

use super::deployment::Deployment;
use super::sampled::SampledChannel;
use crate::error::Error;
use crate::scenario::Scenario;
use crate::study::{self, Study};

const USUAL_MOST_RELAYS: usize = 20;
/// A candidate is simulated for at most this many rounds; all share their seed.
const SEARCH_ROUNDS: u64 = 50_000;
const METRICS: [Metric; 3] = [
    Metric::ThroughputMbps,
    Metric::EnergyEfficiencyMbitPerJ,
    Metric::RelayOutage,
];
/// The keys that may hold one value per relay.
const LISTS: [&str; 5] = [
    "placement.relays_m",
    "channel.a_side.snr_db",
    "channel.a_side.sigma_db",
    "channel.b_side.snr_db",
    "channel.b_side.sigma_db",
];

/// The method, the values of [`METRICS`], and the noise in the first two.
type Judgement = (&'static str, [Option<f64>; 3], [f64; 2]);

pub(super) struct Evaluator<'a> {
    base: &'a Scenario,
    lists: Vec<(&'static str, &'a Vec<Value>)>,
    sampled: Option<SampledChannel>,
    /// How many sites there are to choose from, if the nodes are placed.
    pub(super) sites: Option<usize>,
    pub(super) most_relays: usize,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(base: &'a Scenario) -> Result<Self, Error> {
        let (point, resolved) = (base.point(0), base.resolved());
        let refuse =
            |reason: &str| Err(Error::Input(format!("there is nothing to plan: {reason}")));
        if base.point_count() > 1 {
            return refuse(
                "a plan is for one network; fix the swept keys with --set, or drop the sweep with --set sweep=null",
            );
        }
        let relay = || point.protocol.node(Role::Relay, point.network.rules);
        if point.protocol.family() != Family::Relayed || !relay().profile().takes_part {
            return refuse("this protocol uses no relays");
        }
        if point.has_named_nodes {
            return refuse(
                "a plan is for one pair; place it by `placement.a_m`, `b_m` and `relays_m`",
            );
        }
        if !point.network.script.is_empty() {
            return refuse("a script fixes the draws");
        }
        let list = |key: &'static str| {
            Some((
                key,
                resolved
                    .pointer(&format!("/{}", key.replace('.', "/")))?
                    .as_array()?,
            ))
        };
        let lists: Vec<_> = LISTS.into_iter().filter_map(list).collect();
        let listed = lists.first().map(|(_, values)| values.len());
        let is_placed = matches!(point.network.topology, Topology::Placed(_));
        if is_placed && listed.unwrap_or(0) == 0 {
            return refuse("`placement.relays_m` lists no candidate sites");
        }
        let most_relays = base
            .checked
            .plan()
            .max_relays
            .or(listed)
            .unwrap_or(USUAL_MOST_RELAYS)
            .min(listed.unwrap_or(usize::MAX));
        Ok(Self {
            base,
            lists,
            sampled: SampledChannel::draw(&point, &base.protocols),
            sites: listed.filter(|_| is_placed),
            most_relays,
        })
    }

    /// Whether an evaluation takes microseconds, not milliseconds.
    pub(super) fn is_quick(&self) -> bool {
        self.sampled.is_some()
    }

    /// Whether relays differ but have no sites. Their correlation goes by their order, so only
    /// the first so many are tried.
    pub(super) fn keeps_listed_order(&self) -> bool {
        self.sites.is_none() && !self.lists.is_empty()
    }

    /// The scenario with just the `chosen` relays, and further `assignments`.
    pub(super) fn scenario(
        &self,
        chosen: &[usize],
        assignments: &[String],
    ) -> Result<Scenario, Error> {
        let kept = |(key, values): &(&str, &Vec<Value>)| {
            format!(
                "{key}={}",
                chosen
                    .iter()
                    .map(|&index| values[index].clone())
                    .collect::<Value>()
            )
        };
        let own = [
            format!("relays={}", chosen.len()),
            "plan=null".into(),
            "report=null".into(),
        ];
        Ok(self.base.with(
            self.lists
                .iter()
                .map(kept)
                .chain(own)
                .chain(assignments.iter().cloned()),
        )?)
    }

    pub(super) fn evaluate(&self, chosen: &[usize]) -> Result<Deployment, Error> {
        let (method, [throughput, efficiency, relay_outage], noise) = match &self.sampled {
            Some(sampled) => (
                "theory on sampled shadowing",
                sampled.figures(chosen).map_err(Error::Failed)?,
                [0.0; 2],
            ),
            None => self.by_theory_or_simulation(chosen)?,
        };
        Ok(Deployment {
            relays: chosen.len(),
            sites: self
                .sites
                .map(|_| chosen.iter().map(|index| index + 1).collect()),
            throughput_mbps: throughput.unwrap_or(0.0),
            energy_efficiency_mbit_per_j: efficiency.unwrap_or(0.0),
            relay_outage,
            method,
            meets_constraints: false,
            on_pareto_front: false,
            chosen: chosen.to_vec(),
            noise,
        })
    }

    fn by_theory_or_simulation(&self, chosen: &[usize]) -> Result<Judgement, Error> {
        let quick = [
            format!("run.rounds={SEARCH_ROUNDS}"),
            "run.precision=null".into(),
            "theory=null".into(),
        ];
        let scenario = self.scenario(chosen, &quick)?;
        let figures = |point: &PointResult, of: fn(&PointResult, Metric) -> Option<f64>| {
            METRICS.map(|metric| of(point, metric))
        };
        let theory = figures(
            &Study::new(&scenario).theory(&METRICS).points[0],
            PointResult::refined,
        );
        if theory[0].is_some() {
            return Ok(("refined theory", theory, [0.0; 2]));
        }
        let point = &study::simulate(&scenario)?.points[0];
        let means = figures(point, |point, metric| Some(point.estimate(metric)?.mean));
        let [throughput, efficiency, _] =
            figures(point, |point, metric| point.estimate(metric)?.ci95);
        let noise = [throughput, efficiency].map(Option::unwrap_or_default);
        Ok(("simulation", means, noise))
    }
}

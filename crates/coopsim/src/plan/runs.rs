//! The short simulations and the theory that a plan asks for.

use coopsim_analytics::{Analysis, PointResult, Sampled};
use coopsim_network::{Length, Metric};
use coopsim_scenario::Point;

use super::constraints::Predicted;
use crate::error::Error;
use crate::scenario::Scenario;
use crate::study::{self, Study};

/// The rounds that a glance takes at least, the packets that it gives each flow, and how many
/// times longer it gets for the sake of a slow flow.
const GLANCE_ROUNDS: u64 = 1000;
const GLANCE_PACKETS: f64 = 40.0;
const MOST_STRETCH: f64 = 20.0;
/// A scenario runs for no longer.
pub(super) const LONGEST_S: f64 = 1e7;
/// What setting up and warming up a run cost, in rounds.
const OVERHEAD_ROUNDS: f64 = 500.0;

/// What makes a scenario one run of this `length`.
pub(super) fn lasting(length: Length) -> [String; 3] {
    let length = match length {
        Length::Rounds(rounds) => format!("run.rounds={}", rounds.min(1_000_000_000_000)),
        Length::Time(time) => format!("run.duration_s={}", time.as_secs().clamp(1e-6, LONGEST_S)),
    };
    [
        length,
        "run.precision=null".into(),
        "run.deployments=null".into(),
    ]
}

/// The seconds of a short run that still sees each flow of `point`, whose scenario is `resolved`.
pub(super) fn glance_s(point: &Point, resolved: &serde_json::Value) -> f64 {
    let network = &point.network;
    let rounds = GLANCE_ROUNDS.max(GLANCE_PACKETS as u64 * network.flows.len() as u64);
    let usual = network.typical_round().as_secs() * rounds as f64;
    let loads = network.flows.iter().filter_map(|flow| flow.load.as_ref());
    let slowest = loads.fold(0.0, |most, load| {
        f64::max(most, GLANCE_PACKETS / load.packets_per_s)
    });
    let own = resolved["run"]["duration_s"].as_f64().unwrap_or(0.0);
    usual
        .max(slowest.min(own.max(MOST_STRETCH * usual)))
        .min(LONGEST_S)
}

/// Simulates `scenario` with its seed moved on by `offset`, which also draws another deployment.
pub(super) fn simulate(scenario: &Scenario, offset: usize) -> Result<PointResult, Error> {
    let mut point = scenario.point(0);
    point.seed = point.seed.wrapping_add(offset as u64);
    let total = Study::new(scenario).total(0, &point)?;
    Ok(study::point_result(
        &point,
        total.as_ref(),
        Analysis::default(),
    ))
}

/// What `point` took to simulate, in rounds.
pub(super) fn cost(point: &PointResult) -> f64 {
    point.run.as_ref().map_or(0.0, |run| run.rounds as f64) + OVERHEAD_ROUNDS
}

/// What the refined theory says of `metrics`, if the protocol is one whose theory is all but exact.
pub(super) fn predict(scenario: &Scenario, metrics: &[Metric]) -> Predicted {
    let point = scenario.point(0);
    if scenario.protocols.help(&point).is_none() {
        return Predicted::new();
    }
    let analysis = study::analyse(scenario, &point, metrics);
    let bounded = |&metric| {
        let (value, error) = analysis.bounded(metric)?;
        Some((metric, Sampled { value, error }))
    };
    metrics.iter().filter_map(bounded).collect()
}

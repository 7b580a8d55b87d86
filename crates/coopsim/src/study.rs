//! From a scenario to its results: every point, simulated and in theory.

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use coopsim_analytics::{Analysis, PointResult, Results, Sample, Summary, Tally, compare};
use coopsim_network::{Metric, Network};
use coopsim_radio::Shadowing;
use coopsim_report::words;
use coopsim_scenario::{Point, Precision};

use crate::error::Error;
use crate::scenario::Scenario;
use crate::watch::Watch;
use crate::{deployment, doubts, paired, replication, workers};

/// Fewer may agree by chance, and so look precise.
const FEWEST_DEPLOYMENTS: u64 = 10;

/// Simulates every point of `scenario` on rayon's current pool, with theory beside it.
pub fn run(scenario: &Scenario) -> Result<Results, Error> {
    Study::new(scenario).results()
}

/// As [`run`], without the theory.
pub fn simulate(scenario: &Scenario) -> Result<Results, Error> {
    Study {
        with_theory: false,
        ..Study::new(scenario)
    }
    .results()
}

/// The theory of every point of `scenario`.
pub fn theory(scenario: &Scenario) -> Results {
    Study::new(scenario).theory(&[])
}

/// One replication of one point.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub(crate) index: usize,
    pub(crate) point: &'a Point,
    pub(crate) replication: u64,
}

/// Where the tallies of a study come from.
pub(crate) trait Source: Sync {
    /// `None` if the piece is not to be had, or `watch` called it off.
    fn tally(&self, piece: Piece<'_>, watch: &mut Watch<'_>) -> Result<Option<Tally>, Error>;
}

struct Simulator;

impl Source for Simulator {
    fn tally(&self, piece: Piece<'_>, watch: &mut Watch<'_>) -> Result<Option<Tally>, Error> {
        replication::simulate(piece.index, piece.point, piece.replication, watch)
    }
}

pub(crate) struct Study<'a> {
    pub(crate) scenario: &'a Scenario,
    pub(crate) source: &'a dyn Source,
    pub(crate) with_theory: bool,
    /// Is told of each share of the work that gets done; the shares add up to 1.
    pub(crate) progress: &'a (dyn Fn(f64) + Sync),
}

impl<'a> Study<'a> {
    pub(crate) fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            source: &Simulator,
            with_theory: true,
            progress: &|_| {},
        }
    }

    /// The results of the points whose pieces are all to be had.
    pub(crate) fn results(&self) -> Result<Results, Error> {
        let points = workers::collect(self.scenario.point_count(), |index| {
            let point = self.scenario.point(index);
            let analyse = || {
                if self.with_theory {
                    analyse(self.scenario, &point, &[])
                } else {
                    Analysis::default()
                }
            };
            let (total, analysis) = rayon::join(|| self.total(index, &point), analyse);
            tracing::info!(
                point = index,
                parameters = words::parameters(&point.parameters),
                "point finished"
            );
            Ok::<_, Error>(total?.map(|total| {
                let compare = self.scenario.resolved().get("compare");
                let sample = compare.map(|_| Sample::new(&total, &point.network, point.layout));
                let result = point_result(&point, Some(&total), analysis);
                (index, (result, sample))
            }))
        })?;
        let finished = points.into_iter().flatten().collect();
        Ok(paired::results(self.scenario, finished))
    }

    /// The theory alone; of the metrics in `only`, unless that is empty.
    pub(crate) fn theory(&self, only: &[Metric]) -> Results {
        let Ok(points) = workers::collect(self.scenario.point_count(), |index| {
            let point = self.scenario.point(index);
            let result = point_result(&point, None, analyse(self.scenario, &point, only));
            self.advance(1.0);
            Ok::<_, Infallible>(result)
        });
        Results::new(self.scenario.resolved().clone(), points)
    }

    /// Merges a point's replications in order, up to the first after which it is precise enough.
    pub(crate) fn total(&self, index: usize, point: &Point) -> Result<Option<Tally>, Error> {
        let (mut total, share_left) = (Tally::default(), Mutex::new(1.0));
        let advance = |share: f64| {
            *share_left.lock().expect("no worker has panicked") -= share;
            self.advance(share);
        };
        let fetch = |replication, abandoned: &AtomicBool| {
            self.fetch(
                Piece {
                    index,
                    point,
                    replication,
                },
                abandoned,
                &advance,
            )
        };
        let stop = workers::in_order(point.layout.replications(), fetch, |replication, tally| {
            let Ok(Some(tally)) = tally else {
                return ControlFlow::Break(tally.map(|_| false));
            };
            tracing::debug!(point = index, replication, "replication finished");
            total.merge(&tally);
            match &point.precision {
                Some(precision)
                    if replication + 1 >= point.layout.deployments.min(FEWEST_DEPLOYMENTS)
                        && shortfall(point, &total, precision).is_none() =>
                {
                    ControlFlow::Break(Ok(true))
                }
                _ => ControlFlow::Continue(()),
            }
        });
        self.advance(share_left.into_inner().expect("no worker has panicked"));
        Ok(stop.unwrap_or(Ok(true))?.then_some(total))
    }

    /// The tally of `piece`. `advance` is told of each share of its point that gets done meanwhile.
    pub(crate) fn fetch(
        &self,
        piece: Piece<'_>,
        abandoned: &AtomicBool,
        advance: &dyn Fn(f64),
    ) -> Result<Option<Tally>, Error> {
        let progress = |share| advance(share * piece.point.layout.share(piece.replication));
        let mut watch = Watch::new(abandoned, &progress);
        let tally = self.source.tally(piece, &mut watch)?;
        watch.finish();
        Ok(tally)
    }

    pub(crate) fn advance(&self, share_of_a_point: f64) {
        (self.progress)(share_of_a_point / self.scenario.point_count() as f64);
    }
}

pub(crate) fn analyse(scenario: &Scenario, point: &Point, only: &[Metric]) -> Analysis {
    let theory = scenario.protocols.theory(point);
    Analysis::of(theory.as_deref(), &point.network, only)
}

/// The first metric that is not as precise as asked, or whose interval cannot be trusted.
fn shortfall(point: &Point, total: &Tally, precision: &Precision) -> Option<Metric> {
    let summary = Summary::new(total, &point.network, point.layout);
    let is_precise = |metric: Metric| {
        summary.estimate(metric).is_some_and(|estimate| {
            let most = precision.relative * estimate.mean.abs();
            !estimate.doubtful && estimate.ci95.is_some_and(|half| half <= most)
        })
    };
    precision
        .metrics
        .iter()
        .copied()
        .find(|&metric| !is_precise(metric))
}

pub(crate) fn point_result(
    point: &Point,
    total: Option<&Tally>,
    analysis: Analysis,
) -> PointResult {
    let mut result = PointResult::default();
    result.parameters = point.parameters.clone();
    result.threshold_db = point.network.reception.threshold.0;
    result.warnings = point.warnings.clone();
    if let Some(total) = total {
        let summary = Summary::new(total, &point.network, point.layout);
        let mut run = summary.run();
        if let Some(precision) = &point.precision {
            let short = shortfall(point, total, precision);
            run.precision_reached = Some(short.is_none());
            result.warnings.extend(short.map(|metric| {
                format!("the run hit its cap before {} reached `run.precision`; raise `run.rounds` or `run.duration_s`", metric.name())
            }));
        }
        (result.warnings).extend(doubts::warnings(point, &summary, &mut run));
        if let repeats @ 1.. = summary.repeated_deliveries() {
            result.warnings.push(format!(
                "the protocol delivered a packet again {}, and the throughput counts each; see `DuplicateFilter`",
                words::counted(repeats, "time")
            ));
        }
        result.simulated = Some(summary.simulated());
        result.delay_distribution = summary.delay_distribution();
        result.comparison = compare(&summary, &analysis);
        let routes = Network::routes(point.network.clone(), point.seed);
        result.flows = summary.flows(&routes);
        // Relays carry flows whose own link fails.
        let is_helped = summary
            .estimate(Metric::ActiveRelays)
            .is_some_and(|active| active.mean > 0.0);
        if point.network.shadowing == Shadowing::Fixed
            && point.layout.deployments == 1
            && !is_helped
        {
            result
                .warnings
                .extend(deployment::cut_off_flows(&point.network, &routes));
        }
        if point.has_named_nodes {
            result.links = summary.links(&routes);
        }
        result.nodes = summary.nodes();
        result.run = Some(run);
    }
    let (theories, warnings) = analysis.into_parts();
    result.theory = theories;
    result.warnings.extend(warnings);
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scenario(text: &str) -> Scenario {
        Scenario::from_json(text).unwrap()
    }

    #[test]
    fn an_endless_warm_up_reports_progress_and_can_be_called_off() {
        let scenario =
            scenario(r#"{ "protocol": "dcf", "run": { "warmup_rounds": 1e9, "rounds": 1 } }"#);
        let (point, abandoned) = (scenario.point(0), AtomicBool::new(false));
        let first = std::cell::OnceCell::new();
        let advance = |share| {
            first.get_or_init(|| share);
            abandoned.store(true, std::sync::atomic::Ordering::Relaxed);
        };
        let piece = Piece {
            index: 0,
            point: &point,
            replication: 0,
        };
        let tally = Study::new(&scenario).fetch(piece, &abandoned, &advance);
        assert!(tally.unwrap().is_none());
        assert!(first.get().is_some_and(|&share| 0.0 < share && share < 1.0));
    }

    #[test]
    fn progress_adds_up_to_one_also_if_a_point_stops_early() {
        let scenario =
            scenario(r#"{ "run": { "rounds": 3e5 }, "sweep": { "run.precision": [0.1, 1e-4] } }"#);
        let done = Mutex::new(0.0);
        let study = Study {
            progress: &|share| *done.lock().unwrap() += share,
            with_theory: false,
            ..Study::new(&scenario)
        };
        let points = study.results().unwrap().points;
        assert_eq!(points[0].run.as_ref().unwrap().replications, 1);
        assert!((*done.lock().unwrap() - 1.0_f64).abs() < 1e-9);
    }
}

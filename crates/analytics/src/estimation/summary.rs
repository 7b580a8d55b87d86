//! From a tally to the reported estimates.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use coopsim_protocol::{Family, NetworkSpec};
use coopsim_radio::NodeId;

use super::interval::{Intervals, Measurement, Ratio};
use super::layout::Layout;
use super::tally::{DELAY_QUANTILES, Tally};
use crate::metric::Metric;
use crate::results::{Estimate, NodeResult, Packets, RunSummary, Simulated};

/// Half the width of a bucket of the delay histogram, relative to its value, and at its narrowest.
const DELAY_RESOLUTION: f64 = 1.0 / 2048.0;
const FINEST_DELAY_US: f64 = 0.008;

/// A tally, read as the estimates of one point.
pub struct Summary<'a> {
    tally: &'a Tally,
    spec: &'a NetworkSpec,
    layout: Layout,
}

impl<'a> Summary<'a> {
    /// The summary of `tally`, which was collected from `spec` under `layout`.
    pub fn new(tally: &'a Tally, spec: &'a NetworkSpec, layout: Layout) -> Self {
        Self {
            tally,
            spec,
            layout,
        }
    }

    /// The estimate of `metric`, if it had observations.
    pub fn estimate(&self, metric: Metric) -> Option<Estimate> {
        self.estimate_with(metric, &mut Intervals::default())
    }

    /// All metrics.
    pub fn simulated(&self) -> Simulated {
        let mut intervals = Intervals::default();
        let metrics: BTreeMap<_, _> = Metric::ALL
            .iter()
            .map(|&metric| (metric, self.estimate_with(metric, &mut intervals)))
            .collect();
        Simulated {
            metrics,
            active_relays_pmf: self.active_relays_pmf(&mut intervals),
        }
    }

    /// The size of the run.
    pub fn run(&self) -> RunSummary {
        let tally = self.tally;
        let (delivered, settled) = (tally.deliveries.x as u64, tally.deliveries.y as u64);
        RunSummary {
            rounds: tally.rounds,
            duration_s: tally.bits_per_us.y / 1e6,
            energy_j: tally.bits_per_uj.y / 1e6,
            replications: tally.replications,
            packets: Packets {
                offered: tally.offered,
                delivered,
                dropped: settled.saturating_sub(delivered),
                queued: tally.offered.saturating_sub(settled),
            },
            precision_reached: None,
        }
    }

    /// Each node's share.
    pub fn nodes(&self, family: Family) -> Vec<NodeResult> {
        let mut intervals = Intervals::default();
        let mut throughputs = vec![None; self.tally.nodes.len()];
        for (source, throughput) in self.source_throughputs() {
            throughputs[source.index()] = Some(intervals.estimate(throughput));
        }
        let nodes = (0..).map(NodeId).zip(&self.tally.nodes).zip(throughputs);
        nodes
            .map(|((id, node), throughput_mbps)| NodeResult {
                name: family.node_name(id),
                throughput_mbps,
                power_mw: node.uj_per_us.measure(0.0).map(|watts| {
                    let Estimate { mean, ci95 } = intervals.estimate(watts);
                    Estimate {
                        mean: mean * 1e3,
                        ci95: ci95.map(|watts| watts * 1e3),
                    }
                }),
                energy_j: node.uj_per_us.x / 1e6,
                transmit_s: node.transmit_s,
                receive_s: node.receive_s,
                idle_s: node.idle_s,
            })
            .collect()
    }

    /// The metrics that are plain ratios.
    pub(crate) fn measurement(&self, metric: Metric) -> Option<Measurement> {
        let (tally, burst) = (self.tally, self.layout.burst_rounds);
        // A round delivers at most two payloads.
        let payload = self
            .spec
            .flows
            .iter()
            .map(|flow| flow.payload.bits())
            .max()
            .unwrap_or(0);
        let round_bits = 2.0 * payload as f64 * burst;
        match metric {
            Metric::ThroughputMbps => tally.bits_per_us.measure(round_bits),
            Metric::EnergyEfficiencyMbitPerJ => tally.bits_per_uj.measure(round_bits),
            Metric::DirectOutage => self.outage(&tally.direct_outage),
            Metric::RelayOutage => self.outage(&tally.relay_outage),
            Metric::ActiveRelays => Some(Measurement {
                rarity: 1.0,
                ..tally.active_relays.measure(burst)?
            }),
            Metric::CollisionProbability => tally.collisions.measure_share(2.0),
            Metric::DeliveryRatio => tally.deliveries.measure_share(burst),
            Metric::DelayMeanUs => tally.delay_us.measure(0.0),
            Metric::DelayMedianUs | Metric::DelayP95Us | Metric::DelayP99Us | Metric::Fairness => {
                None
            }
        }
    }

    fn estimate_with(&self, metric: Metric, intervals: &mut Intervals) -> Option<Estimate> {
        match metric {
            Metric::DelayMedianUs => self.delay_quantile(0, intervals),
            Metric::DelayP95Us => self.delay_quantile(1, intervals),
            Metric::DelayP99Us => self.delay_quantile(2, intervals),
            Metric::Fairness => self.fairness(intervals),
            Metric::DirectOutage
            | Metric::RelayOutage
            | Metric::CollisionProbability
            | Metric::DeliveryRatio => Some(intervals.estimate_share(self.measurement(metric)?)),
            _ => Some(intervals.estimate(self.measurement(metric)?)),
        }
    }

    fn outage(&self, counts: &Ratio) -> Option<Measurement> {
        if self.layout.independent_rounds && counts.y > 0.0 {
            Some(Measurement::proportion(counts.x, counts.y, 1.0))
        } else {
            counts.measure_share(self.layout.burst_rounds)
        }
    }

    fn active_relays_pmf(&self, intervals: &mut Intervals) -> Option<Vec<Estimate>> {
        let counts = &self.tally.active_counts;
        let mean = self.measurement(Metric::ActiveRelays)?;
        let requests = self.tally.active_relays.y;
        // Correlated rounds inflate each share's variance about as they do that of the mean count.
        let squares: f64 = counts
            .iter()
            .map(|(&k, &times)| times as f64 * (f64::from(k) - mean.mean).powi(2))
            .sum();
        let inflation = match mean.spread {
            _ if self.layout.independent_rounds => 1.0,
            Some(spread) if squares > 0.0 => {
                ((spread.standard_error * requests).powi(2) / squares).max(1.0)
            }
            _ => self.layout.burst_rounds,
        };
        let share = |k| counts.get(&k).copied().unwrap_or(0) as f64;
        let relays = self.spec.topology.nodes() as u32 - 2;
        let shares = (0..=relays).map(|k| Measurement::proportion(share(k), requests, inflation));
        Some(
            shares
                .map(|share| intervals.estimate_share(share))
                .collect(),
        )
    }

    fn delay_quantile(&self, index: usize, intervals: &mut Intervals) -> Option<Estimate> {
        let sections = intervals.estimate(self.tally.delay_quantiles_us[index].measure(0.0)?);
        let (rank, mut below) = (DELAY_QUANTILES[index] * self.tally.delay_us.y, 0);
        let (&delay_ns, _) = self.tally.delay_counts_ns.iter().find(|(_, count)| {
            below += **count;
            below as f64 >= rank
        })?;
        let mean = delay_ns as f64 / 1e3;
        let resolution = (mean * DELAY_RESOLUTION).max(FINEST_DELAY_US);
        Some(Estimate {
            mean,
            ci95: sections.ci95.map(|sampling| sampling + resolution),
        })
    }

    fn source_throughputs(&self) -> impl Iterator<Item = (NodeId, Measurement)> {
        self.spec.flows.iter().filter_map(|flow| {
            let sums = self.tally.nodes.get(flow.from.index())?.bits_per_us;
            Some((flow.from, sums.measure(flow.payload.bits() as f64)?))
        })
    }

    /// Jain's index is cos² of the angle between the throughputs and equal shares. Its gradient
    /// vanishes at 1, so the interval comes from the error of the angle instead.
    fn fairness(&self, intervals: &mut Intervals) -> Option<Estimate> {
        let shares: Vec<_> = self
            .source_throughputs()
            .map(|(_, share)| intervals.estimate(share))
            .collect();
        let sum: f64 = shares.iter().map(|share| share.mean).sum();
        let squares: f64 = shares.iter().map(|share| share.mean.powi(2)).sum();
        if sum == 0.0 {
            return None;
        }
        let mean = (sum * sum / (shares.len() as f64 * squares)).min(1.0);
        let errors: Option<f64> = shares.iter().map(|share| Some(share.ci95?.powi(2))).sum();
        let ci95 = errors.filter(|_| shares.len() > 1).map(|errors| {
            let (angle, error) = (libm::acos(mean.sqrt()), (errors / squares).sqrt());
            let index = |angle: f64| libm::cos(angle.clamp(0.0, FRAC_PI_2)).powi(2);
            (index(angle - error) - mean).max(mean - index(angle + error))
        });
        Some(Estimate {
            mean,
            ci95: if shares.len() == 1 { Some(0.0) } else { ci95 },
        })
    }
}

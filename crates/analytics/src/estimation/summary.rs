//! From a tally to the reported estimates.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use coopsim_network::{Description, Duration, Layout, Metric, Routes, Statistic};
use coopsim_radio::{NodeId, Shadowing, Topology};

use super::delays::{DelayTally, Resolution};
use super::interval::{Intervals, Measurement, Ratio};
use super::links;
use super::tally::{FlowTally, NodeTally, Tally};
use crate::results::{
    Drops, Estimate, FlowResult, Helped, LinkResult, NodeResult, Packets, RunSummary, Simulated,
};

/// A tally, read as the estimates of one point.
pub struct Summary<'a> {
    tally: &'a Tally,
    network: &'a Description,
    layout: Layout,
}

impl<'a> Summary<'a> {
    /// The summary of `tally`, which was collected from `network` under `layout`.
    pub fn new(tally: &'a Tally, network: &'a Description, layout: Layout) -> Self {
        Self {
            tally,
            network,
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
        let metrics: BTreeMap<_, _> = (Metric::ALL.iter())
            .chain(&self.network.metrics)
            .map(|&metric| (metric, self.estimate_with(metric, &mut intervals)))
            .collect();
        Simulated {
            metrics,
            active_relays_pmf: self.responders_pmf(&mut intervals),
        }
    }

    /// The size of the run.
    pub fn run(&self) -> RunSummary {
        let tally = self.tally;
        let (delivered, settled) = (tally.deliveries.x as u64, tally.deliveries.y as u64);
        let is_of_sites =
            self.network.shadowing == Shadowing::Fixed && self.network.topology.has_shadowing();
        RunSummary {
            rounds: tally.rounds,
            duration_s: tally.bits_per_us.y / 1e6,
            energy_j: tally.bits_per_uj.y / 1e6,
            replications: tally.replications,
            deployments: is_of_sites.then_some(tally.replications.min(self.layout.deployments)),
            packets: Packets {
                offered: tally.offered,
                delivered,
                dropped: settled.saturating_sub(delivered),
                queued: tally.offered.saturating_sub(settled),
                drops: self.drops(&tally.nodes),
            },
            precision_reached: None,
        }
    }

    /// How many deliveries were of a packet that had been delivered before.
    pub fn repeated_deliveries(&self) -> u64 {
        self.tally.repeats
    }

    /// Each flow's share, along the `routes` of the first deployment.
    pub fn flows(&self, routes: &Routes) -> Vec<FlowResult> {
        let mut intervals = Intervals::default();
        let name = |node: &NodeId| self.network.name(*node).to_owned();
        let mut results = Vec::new();
        for (index, (flow, tally)) in self.network.flows.iter().zip(&self.tally.flows).enumerate() {
            let path = routes.path(index);
            let payload_bits = flow.payload.bits() as f64;
            let estimate = |metric| {
                (
                    metric,
                    self.of_flow(tally, payload_bits, metric, &mut intervals),
                )
            };
            results.push(FlowResult {
                from: name(&flow.from),
                to: name(&flow.to),
                via: path[1..path.len() - 1].iter().map(name).collect(),
                rates_mbps: (path.windows(2))
                    .map(|hop| routes.data_rate(hop[0], Some(hop[1])).0)
                    .collect(),
                metrics: FlowResult::METRICS.map(estimate).into(),
            });
        }
        results
    }

    /// The links that a map of the network shows.
    pub fn links(&self, routes: &Routes) -> Vec<LinkResult> {
        links::of(self.network, routes)
    }

    /// Each node's share.
    pub fn nodes(&self) -> Vec<NodeResult> {
        let mut intervals = Intervals::default();
        let mut throughputs = vec![None; self.tally.nodes.len()];
        for flow in &self.network.flows {
            let throughput = self.of_source(flow.from, flow.payload.bits() as f64);
            throughputs[flow.from.index()] = throughput.map(|rate| intervals.estimate(rate));
        }
        let position = |id: NodeId| match &self.network.topology {
            Topology::Placed(placement) => placement.positions[id.index()],
            Topology::Row { .. } | Topology::Connected { .. } => None,
        };
        let nodes = NodeId::each(&self.tally.nodes).zip(throughputs);
        nodes
            .map(|((id, node), throughput_mbps)| NodeResult {
                name: self.network.name(id).into(),
                position_m: position(id).map(|at| [at.x.0, at.y.0, at.z.0]),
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
                drops: self.drops(std::slice::from_ref(node)),
                helped: self.helped(node, &mut intervals),
            })
            .collect()
    }

    /// The metrics that are plain ratios.
    pub(crate) fn measurement(&self, metric: Metric) -> Option<Measurement> {
        let (tally, burst) = (self.tally, self.layout.burst_rounds);
        // One rare round may deliver a payload in each direction.
        let round_bits = 2.0 * self.network.largest_payload().bits() as f64 * burst;
        match metric {
            Metric::ThroughputMbps => tally.bits_per_us.measure(round_bits),
            Metric::EnergyEfficiencyMbitPerJ => tally.bits_per_uj.measure(round_bits),
            Metric::DirectOutage => self.outage(&tally.direct_outage),
            Metric::RelayOutage => self.outage(&tally.unanswered_requests),
            Metric::ActiveRelays => Some(Measurement {
                rarity: 1.0,
                ..tally.responders.measure(burst)?
            }),
            Metric::CollisionProbability => tally.collisions.measure_share(2.0),
            Metric::DeliveryRatio => tally.deliveries.measure_share(burst),
            Metric::DelayMeanUs => tally.delays.delay_us.measure(0.0),
            Metric::Own(_) => {
                // The scenario's own definition says how it is summed up.
                let own = self.network.metrics.iter().find(|own| **own == metric)?;
                let sums = tally.own.get(own.name())?;
                match own.statistic() {
                    Statistic::Share => sums.measure_share(burst),
                    Statistic::Mean | Statistic::PerSecond => sums.measure(0.0),
                }
            }
            _ => None,
        }
    }

    fn estimate_with(&self, metric: Metric, intervals: &mut Intervals) -> Option<Estimate> {
        match metric {
            Metric::DelayMedianUs | Metric::DelayP95Us | Metric::DelayP99Us => {
                delay_quantile(&self.tally.delays, metric, Resolution::Fine, intervals)
            }
            Metric::Fairness => self.fairness(intervals),
            _ if metric.statistic() == Statistic::Share => {
                Some(intervals.estimate_share(self.measurement(metric)?))
            }
            _ => Some(intervals.estimate(self.measurement(metric)?)),
        }
    }

    fn of_flow(
        &self,
        flow: &FlowTally,
        payload_bits: f64,
        metric: Metric,
        intervals: &mut Intervals,
    ) -> Option<Estimate> {
        match metric {
            Metric::ThroughputMbps => {
                Some(intervals.estimate(flow.bits_per_us.measure(payload_bits)?))
            }
            Metric::DeliveryRatio => {
                let share = flow.deliveries.measure_share(self.layout.burst_rounds)?;
                Some(intervals.estimate_share(share))
            }
            Metric::DelayMeanUs => Some(intervals.estimate(flow.delays.delay_us.measure(0.0)?)),
            _ => delay_quantile(&flow.delays, metric, Resolution::Coarse, intervals),
        }
    }

    fn of_source(&self, source: NodeId, payload_bits: f64) -> Option<Measurement> {
        let node = self.tally.nodes.get(source.index())?;
        node.bits_per_us.measure(payload_bits)
    }

    fn helped(&self, node: &NodeTally, intervals: &mut Intervals) -> Option<Helped> {
        let frames = node.helping_per_s.x as u64;
        let rate = node.helping_per_s.measure(1.0).filter(|_| frames > 0)?;
        Some(Helped {
            frames,
            frames_per_s: intervals.estimate(rate),
            transmit_s: node.helping_s,
            energy_j: (self.network.power.transmit * Duration::from_secs(1.0)).0 * node.helping_s,
        })
    }

    /// `None` for a tally of the first release.
    fn drops(&self, nodes: &[NodeTally]) -> Option<Drops> {
        let sum = |of: fn(&NodeTally) -> i64| nodes.iter().map(of).sum::<i64>().max(0) as u64;
        (!self.tally.flows.is_empty()).then(|| Drops {
            queue_full: sum(|node| node.queue_full),
            retry_limit: sum(|node| node.retry_limit),
        })
    }

    fn outage(&self, counts: &Ratio) -> Option<Measurement> {
        if self.layout.independent_rounds && counts.y > 0.0 {
            Some(Measurement::proportion(counts.x, counts.y, 1.0))
        } else {
            counts.measure_share(self.layout.burst_rounds)
        }
    }

    fn responders_pmf(&self, intervals: &mut Intervals) -> Option<Vec<Estimate>> {
        let counts = &self.tally.responder_counts;
        let mean = self.measurement(Metric::ActiveRelays)?;
        let requests = self.tally.responders.y;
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
        let helpers = self
            .network
            .helpers()
            .len()
            .min(self.network.node_count() - 2) as u32;
        let most = counts.keys().copied().fold(helpers, u32::max);
        let shares = (0..=most).map(|k| Measurement::proportion(share(k), requests, inflation));
        Some(
            shares
                .map(|share| intervals.estimate_share(share))
                .collect(),
        )
    }

    /// A tally of the first release has no flows, but then each source had just one.
    fn flow_throughputs(&self) -> impl Iterator<Item = Measurement> {
        let flows = self.network.flows.iter().enumerate();
        flows.filter_map(|(index, flow)| {
            let payload_bits = flow.payload.bits() as f64;
            match self.tally.flows.get(index) {
                Some(tally) => tally.bits_per_us.measure(payload_bits),
                None => self.of_source(flow.from, payload_bits),
            }
        })
    }

    /// Jain's index is cos² of the angle between the throughputs and equal shares. Its gradient
    /// vanishes at 1, so the interval comes from the error of the angle instead.
    fn fairness(&self, intervals: &mut Intervals) -> Option<Estimate> {
        let shares: Vec<_> = self
            .flow_throughputs()
            .map(|share| intervals.estimate(share))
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

fn delay_quantile(
    delays: &DelayTally,
    metric: Metric,
    resolution: Resolution,
    intervals: &mut Intervals,
) -> Option<Estimate> {
    let quantiles = [
        Metric::DelayMedianUs,
        Metric::DelayP95Us,
        Metric::DelayP99Us,
    ];
    let index = quantiles.iter().position(|&quantile| quantile == metric)?;
    delays.quantile(index, resolution, intervals)
}

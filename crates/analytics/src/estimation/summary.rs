//! From a tally to the reported estimates.

use std::collections::BTreeMap;

use coopsim_network::{Description, Duration, Layout, Metric, Routes};
use coopsim_radio::{NodeId, Shadowing, Topology};

use super::doubt::Doubt;
use super::interval::{Intervals, Measurement};
use super::links;
use super::metrics::Metrics;
use super::tally::{NodeTally, Tally};
use crate::results::{
    DelayDistribution, Drops, Estimate, FlowResult, Helped, LinkResult, NodeResult, Packets,
    RunSummary, Simulated,
};

/// The distributions of more flows than these would be most of the results, and no figure can show them.
const MOST_FLOWS_WITH_DISTRIBUTIONS: usize = 40;

/// A tally, read as the estimates of one point.
pub struct Summary<'a> {
    tally: &'a Tally,
    network: &'a Description,
    layout: Layout,
    metrics: Metrics<'a>,
}

impl<'a> Summary<'a> {
    /// The summary of `tally`, which was collected from `network` under `layout`.
    pub fn new(tally: &'a Tally, network: &'a Description, layout: Layout) -> Self {
        Self {
            tally,
            network,
            layout,
            metrics: Metrics::new(tally, network, layout),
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

    /// How the delays of all delivered packets are distributed, if there were any.
    pub fn delay_distribution(&self) -> Option<DelayDistribution> {
        (self.metrics).delay_distribution(None, &mut Intervals::default())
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
            needs_times_longer: None,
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
        for (index, flow) in (0..self.tally.flows.len()).zip(&self.network.flows) {
            let path = routes.path(index);
            let delay_distribution = match self.tally.flows.len() {
                ..=MOST_FLOWS_WITH_DISTRIBUTIONS => {
                    self.metrics.delay_distribution(Some(index), &mut intervals)
                }
                _ => None,
            };
            let estimate = |metric| {
                let judged = self.metrics.of_flow(index, metric, &mut intervals);
                (metric, judged.map(|judged| judged.estimate()))
            };
            results.push(FlowResult {
                from: name(&flow.from),
                to: name(&flow.to),
                via: path[1..path.len() - 1].iter().map(name).collect(),
                rates_mbps: (path.windows(2))
                    .map(|hop| routes.data_rate(hop[0], Some(hop[1])).0)
                    .collect(),
                delay_distribution,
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
            let throughput = self.metrics.of_source(flow);
            throughputs[flow.from.index()] = throughput.map(|rate| self.rate(rate, &mut intervals));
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
                    let watts = self.rate(self.metrics.inflated(watts), &mut intervals);
                    Estimate {
                        mean: watts.mean * 1e3,
                        ci95: watts.ci95.map(|watts| watts * 1e3),
                        ..watts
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
        self.metrics.measurement(metric)
    }

    /// Why intervals cannot be trusted: those of the whole network, and then those of its flows.
    pub fn doubts(&self) -> Vec<Doubt> {
        let (mut intervals, mut doubts) = (Intervals::default(), Vec::new());
        for &metric in Metric::ALL.iter().chain(&self.network.metrics) {
            let judged = self.metrics.of_network(metric, &mut intervals);
            doubts.extend(judged.into_iter().flat_map(|judged| judged.doubts));
        }
        for flow in 0..self.tally.flows.len() {
            for metric in FlowResult::METRICS {
                let judged = self.metrics.of_flow(flow, metric, &mut intervals);
                doubts.extend(judged.into_iter().flat_map(|judged| judged.doubts));
            }
        }
        doubts
    }

    /// About how many rounds of warm-up the queues would take to fill, at the pace that they had.
    pub fn rounds_to_fill_the_queues(&self) -> f64 {
        let (tally, backlog) = (self.tally, &self.tally.backlog);
        let replications = tally.replications as f64;
        let loaded = self.network.flows.iter().filter(|flow| flow.load.is_some());
        let room = loaded.count().max(1) as f64 * self.network.queue_packets as f64;
        let rounds_per_packet = tally.rounds as f64 / backlog.growth.max(1) as f64;
        let so_far = (tally.warmup_rounds + tally.rounds) as f64 / replications;
        (room * rounds_per_packet).clamp(2.0 * so_far, 100.0 * so_far)
    }

    fn estimate_with(&self, metric: Metric, intervals: &mut Intervals) -> Option<Estimate> {
        Some(self.metrics.of_network(metric, intervals)?.estimate())
    }

    /// A node's rate, which is as trustworthy as the throughput.
    fn rate(&self, rate: Measurement, intervals: &mut Intervals) -> Estimate {
        let is_too_short = self.metrics.is_too_short_for(Metric::ThroughputMbps);
        intervals.estimate(rate).doubtful_if(is_too_short)
    }

    fn helped(&self, node: &NodeTally, intervals: &mut Intervals) -> Option<Helped> {
        let frames = node.helping_per_s.x as u64;
        let rate = node.helping_per_s.measure(1.0).filter(|_| frames > 0)?;
        Some(Helped {
            frames,
            frames_per_s: self.rate(self.metrics.inflated(rate), intervals),
            transmit_s: node.helping_s,
            energy_j: (self.network.power.transmit * Duration::from_secs(1.0)).0 * node.helping_s,
        })
    }

    /// `None` for a tally of the first release.
    fn drops(&self, nodes: &[NodeTally]) -> Option<Drops> {
        let sum = |of: fn(&NodeTally) -> i64| nodes.iter().map(of).sum::<i64>().max(0) as u64;
        (!self.tally.is_of_first_release()).then(|| Drops {
            queue_full: sum(|node| node.queue_full),
            retry_limit: sum(|node| node.retry_limit),
        })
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
        let is_too_short = self.metrics.is_too_short_for(Metric::ActiveRelays);
        let shares = (0..=most).map(|k| Measurement::proportion(share(k), requests, inflation));
        Some(
            shares
                .map(|share| (intervals.estimate_share(share)).doubtful_if(is_too_short))
                .collect(),
        )
    }
}

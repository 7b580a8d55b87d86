//! Each metric's estimate from a tally, for the whole network or one flow.

use std::f64::consts::FRAC_PI_2;

use coopsim_network::{Description, Flow, FrameKind, Layout, Metric, Rules, Statistic};

use super::delays::{self, DelayTally, Resolution};
use super::distribution;
use super::doubt::{Caution, Doubt, FEWEST_SPELLS, rare_events_of_mean, rare_events_of_quantile};
use super::interval::{Intervals, Measurement};
use super::ratio::Ratio;
use super::tally::Tally;
use crate::results::{DelayDistribution, Estimate};

const QUANTILES: [Metric; 3] = [
    Metric::DelayMedianUs,
    Metric::DelayP95Us,
    Metric::DelayP99Us,
];

/// An estimate with the reasons not to trust it.
pub(super) struct Judged {
    estimate: Estimate,
    pub(super) doubts: Vec<Doubt>,
}

impl Judged {
    pub(super) fn estimate(&self) -> Estimate {
        self.estimate.doubtful_if(!self.doubts.is_empty())
    }
}

pub(super) struct Metrics<'a> {
    tally: &'a Tally,
    network: &'a Description,
    layout: Layout,
    caution: Caution,
    /// The time that a rare failure may cost, even if the run saw none.
    setback_us: f64,
}

impl<'a> Metrics<'a> {
    pub(super) fn new(tally: &'a Tally, network: &'a Description, layout: Layout) -> Self {
        let mac = &network.mac;
        let another_try = mac.slot * mac.min_window_slots.into()
            + network.airtime(FrameKind::Data, network.largest_payload());
        let setback_us = (mac.timeout + mac.coding + another_try).as_micros() * layout.burst_rounds;
        Self {
            tally,
            network,
            layout,
            caution: Caution::of(tally, network, layout),
            setback_us: if tally.is_of_first_release() {
                0.0
            } else {
                setback_us
            },
        }
    }

    pub(super) fn of_network(&self, metric: Metric, intervals: &mut Intervals) -> Option<Judged> {
        let (caution, delays) = (self.caution_of(metric), &self.tally.delays);
        let mut judged = match metric {
            Metric::Fairness => Judged {
                estimate: self.fairness(intervals)?,
                doubts: match self.network.flows.len() {
                    1 => Vec::new(),
                    _ => caution.doubts(metric, None),
                },
            },
            _ if QUANTILES.contains(&metric) => {
                quantile(delays, metric, Resolution::Fine, caution, intervals)?
            }
            _ => ratio(self.measurement(metric)?, metric, caution, intervals),
        };
        // A script is an example, and no sample of anything.
        judged.doubts.retain(|_| self.network.script.is_empty());
        Some(judged)
    }

    pub(super) fn of_flow(
        &self,
        index: usize,
        metric: Metric,
        intervals: &mut Intervals,
    ) -> Option<Judged> {
        let flow = &self.tally.flows[index];
        let caution = self.caution.of_flow(index, flow);
        let measured = match metric {
            Metric::ThroughputMbps => {
                let payload_bits = self.network.flows[index].payload.bits() as f64;
                (flow.bits_per_us).measure(self.bits_at_stake(&flow.bits_per_us, payload_bits))
            }
            Metric::DeliveryRatio => flow.deliveries.measure_share(self.layout.burst_rounds),
            Metric::DelayMeanUs => flow.delays.mean(self.setback_us),
            _ => None,
        };
        let mut judged = match measured {
            Some(measured) => {
                let measured = measured.inflated(caution.inflation());
                ratio(measured, metric, caution, intervals)
            }
            None => quantile(&flow.delays, metric, Resolution::Coarse, caution, intervals)?,
        };
        judged.doubts.retain(|_| self.network.script.is_empty());
        Some(judged)
    }

    /// The delays of the `flow` at an index, or of the whole network. They are trusted as far as
    /// their percentiles are, and beyond the last while enough spells of longer delays remain.
    pub(super) fn delay_distribution(
        &self,
        flow: Option<usize>,
        intervals: &mut Intervals,
    ) -> Option<DelayDistribution> {
        let delays = flow.map_or(&self.tally.delays, |flow| &self.tally.flows[flow].delays);
        let is_trusted = |&(metric, _): &(Metric, f64)| {
            let judged = match flow {
                Some(flow) => self.of_flow(flow, metric, intervals),
                None => self.of_network(metric, intervals),
            };
            judged.is_some_and(|it| it.doubts.is_empty() && it.estimate.ci95.is_some())
        };
        let percentiles = QUANTILES.into_iter().zip(delays::QUANTILES);
        let (packets, last) = (delays.delay_us.y, QUANTILES.len() - 1);
        let trusted_to_share = match percentiles.take_while(is_trusted).last() {
            Some((metric, share)) if metric == QUANTILES[last] => {
                let inflation = self.caution_of(metric).inflation();
                let highest = delays.quantile(last, Resolution::Fine, inflation, intervals)?;
                share.max(1.0 - FEWEST_SPELLS * highest.spell_size / packets)
            }
            Some((_, share)) => share,
            None => 0.0,
        };
        distribution::sampled(packets as u64, trusted_to_share, |share| {
            delays.at_share(share)
        })
    }

    /// The metrics of the whole network that are plain ratios.
    pub(super) fn measurement(&self, metric: Metric) -> Option<Measurement> {
        let (tally, burst) = (self.tally, self.layout.burst_rounds);
        // One rare round may deliver a payload in each direction.
        let round_bits = 2.0 * self.network.largest_payload().bits() as f64 * burst;
        let bits = self.bits_at_stake(&tally.bits_per_us, round_bits);
        let measured = match metric {
            Metric::ThroughputMbps => tally.bits_per_us.measure(bits),
            Metric::EnergyEfficiencyMbitPerJ => tally.bits_per_uj.measure(bits),
            Metric::DirectOutage => self.outage(&tally.direct_outage),
            Metric::RelayOutage => self.outage(&tally.unanswered_requests),
            Metric::ActiveRelays => Some(Measurement {
                rarity: 1.0,
                ..tally.responders.measure(burst)?
            }),
            Metric::CollisionProbability => tally.collisions.measure_share(2.0),
            Metric::DeliveryRatio => tally.deliveries.measure_share(burst),
            Metric::DelayMeanUs => tally.delays.mean(self.setback_us),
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
        };
        Some(measured?.inflated(self.caution_of(metric).inflation()))
    }

    /// The throughput of all flows that start where `flow` does.
    pub(super) fn of_source(&self, flow: &Flow) -> Option<Measurement> {
        let node = self.tally.nodes.get(flow.from.index())?;
        Some(self.inflated(node.bits_per_us.measure(flow.payload.bits() as f64)?))
    }

    /// `measured`, allowing for the correlation between sections.
    pub(super) fn inflated(&self, measured: Measurement) -> Measurement {
        measured.inflated(self.caution.inflation())
    }

    /// Whether the run is too short for `metric`, however its own values fell.
    pub(super) fn is_too_short_for(&self, metric: Metric) -> bool {
        !self.caution_of(metric).doubts(metric, None).is_empty()
    }

    fn caution_of(&self, metric: Metric) -> Caution {
        use Metric::{ActiveRelays, DirectOutage, RelayOutage};
        match metric {
            DirectOutage | RelayOutage | ActiveRelays if self.network.rules == Rules::Ideal => {
                self.caution.of_links()
            }
            _ => self.caution,
        }
    }

    /// What one rare event may gain or cost: these `bits`, or the `throughput` during a setback.
    fn bits_at_stake(&self, throughput: &Ratio, bits: f64) -> f64 {
        bits.max(throughput.x / throughput.y * self.setback_us)
    }

    fn outage(&self, counts: &Ratio) -> Option<Measurement> {
        if self.layout.independent_rounds && counts.y > 0.0 {
            Some(Measurement::proportion(counts.x, counts.y, 1.0))
        } else {
            counts.measure_share(self.layout.burst_rounds)
        }
    }

    /// A tally of the first release has no flows, but then each source had just one.
    fn flow_throughputs(&self) -> impl Iterator<Item = Measurement> {
        let flows = self.network.flows.iter().enumerate();
        flows.filter_map(|(index, flow)| match self.tally.flows.get(index) {
            Some(own) => Some(self.inflated(own.bits_per_us.measure(flow.payload.bits() as f64)?)),
            None => self.of_source(flow),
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
        let ci95 = if shares.len() == 1 { Some(0.0) } else { ci95 };
        Some(Estimate::new(mean, ci95))
    }
}

fn ratio(
    measured: Measurement,
    metric: Metric,
    caution: Caution,
    intervals: &mut Intervals,
) -> Judged {
    // The interval of a share allows for its rare events, whose size it knows.
    let (estimate, rare_events) = match metric.statistic() {
        Statistic::Share => (intervals.estimate_share(measured), None),
        _ => (intervals.estimate(measured), rare_events_of_mean(&measured)),
    };
    let doubts = caution.doubts(metric, rare_events);
    Judged { estimate, doubts }
}

fn quantile(
    delays: &DelayTally,
    metric: Metric,
    resolution: Resolution,
    caution: Caution,
    intervals: &mut Intervals,
) -> Option<Judged> {
    let index = QUANTILES.iter().position(|&quantile| quantile == metric)?;
    let quantile = delays.quantile(index, resolution, caution.inflation(), intervals)?;
    Some(Judged {
        estimate: quantile.estimate,
        doubts: caution.doubts(metric, rare_events_of_quantile(&quantile)),
    })
}

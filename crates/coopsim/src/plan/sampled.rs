//! The refined theory for placed nodes, whose active count has no closed form.
//!
//! Shadowing is drawn once for all candidate sites. Any subset's distribution of the active count
//! is then a matter of counting bits, and all subsets are judged on the same draws.

use std::sync::Arc;

use coopsim_analytics::{Help, RoundAverages};
use coopsim_engine::{Duration, Instant, Streams};
use coopsim_network::{Description, Rules};
use coopsim_radio::{Channel, Decoding, NodeId, Shadowing, Topology};
use coopsim_scenario::Point;

use crate::protocols::Protocols;

/// Draws go on until the direct link has failed this often, or until there have been so many.
const REQUESTS: usize = 1 << 18;
const MOST_DRAWS: usize = 1 << 21;
/// Enough for a count of the 200 sites that a scenario can hold.
const COUNT_BITS: usize = 8;

pub(super) struct SampledChannel {
    network: Arc<Description>,
    help: Help,
    draws: usize,
    requests: usize,
    /// Per site, one bit per request: whether a relay there could answer it.
    active: Vec<Vec<u64>>,
}

impl SampledChannel {
    /// `None` unless the nodes are placed and the refined theory's other assumptions hold.
    pub(super) fn draw(point: &Point, protocols: &Protocols) -> Option<Self> {
        let (network, help) = (point.network.clone(), protocols.help(point)?);
        let is_ideal = network.rules == Rules::Ideal
            && network.is_saturated()
            && matches!(network.shadowing, Shadowing::Exchange { .. })
            && matches!(network.reception.decoding, Decoding::Threshold);
        if !is_ideal || !matches!(network.topology, Topology::Placed(_)) {
            return None;
        }
        let independent = Shadowing::Exchange { correlation: 0.0 };
        let mut channel = Channel::new(
            &network.topology,
            independent,
            2,
            Streams::new(point.seed, 0),
        );
        let mut active = vec![vec![0; REQUESTS / 64]; network.node_count() - 2];
        let (mut draws, mut requests) = (0, 0);
        while requests < REQUESTS && draws < MOST_DRAWS {
            let now = Instant::ZERO + Duration::from_picos(draws as u64);
            channel.begin_exchange(NodeId::A, NodeId::B, now);
            let links = channel.links(NodeId::A, now);
            let decodes = |a, b| links.snr(a, b) > network.threshold();
            draws += 1;
            if !decodes(NodeId::A, NodeId::B) {
                for (site, bits) in (2..).map(NodeId).zip(&mut active) {
                    bits[requests / 64] |=
                        u64::from(decodes(NodeId::A, site) && decodes(NodeId::B, site))
                            << (requests % 64);
                }
                requests += 1;
            }
        }
        Some(Self {
            network,
            help,
            draws,
            requests,
            active,
        })
    }

    /// Throughput, energy efficiency and relay outage with relays at the `chosen` sites.
    pub(super) fn figures(&self, chosen: &[usize]) -> Result<[Option<f64>; 3], String> {
        let pmf: Vec<_> = self
            .counts(chosen)
            .iter()
            .map(|&times| times as f64 / self.requests.max(1) as f64)
            .collect();
        let direct_outage = self.requests as f64 / self.draws as f64;
        let (throughput, efficiency) =
            RoundAverages::new(&self.network, self.help, direct_outage, &pmf)?.rates();
        Ok([
            Some(throughput),
            Some(efficiency).filter(|value| value.is_finite()),
            (self.requests > 0).then_some(pmf[0]),
        ])
    }

    /// How many requests find 0, 1, … of the `chosen` active. Counts 64 requests at a time, with
    /// one word for each binary digit of their counts.
    fn counts(&self, chosen: &[usize]) -> Vec<usize> {
        let digits = (usize::BITS - chosen.len().leading_zeros()) as usize;
        let mut counts = vec![0; chosen.len() + 1];
        for word in 0..self.requests.div_ceil(64) {
            let mut sum = [0_u64; COUNT_BITS];
            for &site in chosen {
                let mut carry = self.active[site][word];
                for digit in &mut sum[..digits] {
                    (*digit, carry) = (*digit ^ carry, *digit & carry);
                }
            }
            for (count, times) in counts.iter_mut().enumerate().skip(1) {
                let agrees = |digit: usize| {
                    if count >> digit & 1 == 1 {
                        sum[digit]
                    } else {
                        !sum[digit]
                    }
                };
                *times += (0..digits)
                    .fold(u64::MAX, |all, digit| all & agrees(digit))
                    .count_ones() as usize;
            }
        }
        counts[0] = self.requests - counts.iter().sum::<usize>();
        counts
    }
}

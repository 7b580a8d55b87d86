//! The refined theory for any choice among the placed relays of a network, as a plan needs it.

use std::collections::BTreeMap;
use std::sync::Arc;

use coopsim_network::{Description, Metric};
use coopsim_radio::{Placement, Topology};

use super::refined::{Help, RoundAverages};
use super::{builtin, channel};
use crate::active_count;
use crate::placed::{RareOutage, RelayDraws, Sampled};

/// The refined theory for any choice among the placed relays of a network.
pub struct RelayChoices {
    network: Arc<Description>,
    placement: Placement,
    help: Help,
    direct_outage: f64,
    draws: RelayDraws,
}

impl RelayChoices {
    /// `None` unless the nodes are placed and the theory's other assumptions hold.
    pub fn new(network: Arc<Description>, help: Help) -> Option<Self> {
        builtin::admit_cooperation(&network).ok()?;
        let Topology::Placed(placement) = network.topology.clone() else {
            return None;
        };
        Some(Self {
            direct_outage: active_count::link_outage(channel::direct_threshold(&network).ok()?),
            draws: RelayDraws::for_search(&placement, network.threshold()),
            network,
            placement,
            help,
        })
    }

    /// The relay outage of the `chosen` relays, counted from 0, and under saturation their
    /// throughput and energy efficiency. All choices are counted on the same draws.
    pub fn counted(&self, chosen: &[usize]) -> Result<BTreeMap<Metric, Sampled>, String> {
        let pmf = self.draws.pmf(chosen);
        let outage = self.draws.share(pmf[0]);
        let mut figures = BTreeMap::from([(Metric::RelayOutage, outage)]);
        if self.network.is_saturated() {
            // The rates go at most in proportion to the share of requests that are answered.
            let relative_error = (outage.error / (1.0 - outage.value)).min(1.0) + 0.002;
            let averages = RoundAverages::new(&self.network, self.help, self.direct_outage, &pmf)?;
            for (metric, value, _) in averages.predictions() {
                let error = value * relative_error;
                figures.extend(
                    value
                        .is_finite()
                        .then_some((metric, Sampled { value, error })),
                );
            }
        }
        Ok(figures)
    }

    /// What finds their outage however rare it is; `None` for too many relays.
    pub fn rare_outage(&self, chosen: &[usize]) -> Option<RareOutage> {
        (chosen.len() <= RareOutage::MOST_RELAYS)
            .then(|| RareOutage::new(&self.placement, self.network.threshold(), chosen))
    }
}

//! What every node knows of the network from the start.
//!
//! Links are known as automatic rates and routes know them: as drawn under fixed shadowing, and
//! by their means otherwise.

use std::collections::BTreeSet;

use coopsim_engine::Duration;
use coopsim_radio::{Decibels, Link, MegabitsPerSecond, NodeId};

use super::basics::Context;
use crate::description::Flow;

impl Context<'_> {
    /// The nodes to which this one has a [`link_rate`](Context::link_rate), in rising order.
    pub fn neighbours(&self) -> impl Iterator<Item = NodeId> {
        let nodes = self.state.network.nodes_near(self.me);
        nodes.filter(|&node| self.link_rate(self.me, node).is_some())
    }

    /// The network's flows.
    pub fn flows(&self) -> &[Flow] {
        &self.state.network.flows
    }

    /// The nodes that [may help](Context::may_help), in rising order.
    pub fn helpers(&self) -> &[NodeId] {
        &self.state.helpers
    }

    /// The nodes whose next hop this one is on some route, in rising order.
    pub fn previous_hops(&self) -> Vec<NodeId> {
        let flows = 0..self.state.network.flows.len();
        let hops = flows.flat_map(|flow| self.state.routes.path(flow).windows(2));
        let senders: BTreeSet<_> = hops
            .filter(|hop| hop[1] == self.me)
            .map(|hop| hop[0])
            .collect();
        senders.into_iter().collect()
    }

    /// The SNR at `to` of what `from` sends, as known at the start; −∞ if there is no such link.
    pub fn link_snr(&self, from: NodeId, to: NodeId) -> Decibels {
        if from == to || from.max(to).index() >= self.node_count() {
            return Link::ABSENT.mean;
        }
        self.state.routes.snr(from, to)
    }

    /// The rate at which `from` sends payloads to `to`, if their
    /// [`link_snr`](Context::link_snr) is what that rate [needs](Context::needed_snr).
    pub fn link_rate(&self, from: NodeId, to: NodeId) -> Option<MegabitsPerSecond> {
        let snr = self.link_snr(from, to);
        if snr == Link::ABSENT.mean {
            return None;
        }
        let bears = |to| {
            let rate = self.state.routes.data_rate(from, to);
            (snr >= self.needed_snr(rate)).then_some(rate)
        };
        // Most pairs of a large network fail at the slowest rate, which spares the search for one.
        bears(None).and_then(|_| bears(Some(to)))
    }

    /// The least SNR at which noise takes at most a tenth of the largest data frames at `rate`.
    pub fn needed_snr(&self, rate: MegabitsPerSecond) -> Decibels {
        self.state.routes.needed_snr(rate)
    }

    /// The airtime of the longest data frame on any hop of any flow.
    pub fn longest_data_frame(&self) -> Duration {
        self.state.routes.longest_data_frame()
    }
}

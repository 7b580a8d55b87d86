//! Each flow's route, and each link's data rate. Both are fixed at the start.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use coopsim_engine::Duration;
use coopsim_radio::{Bytes, Decibels, KnownLinks, MegabitsPerSecond, NodeId};

use crate::description::{DataRate, Description, Flow, Route};
use crate::frame_kind::FrameKind;
use crate::route_tree::Tree;

/// An automatic rate loses at most a tenth of its frames to noise.
const LEAST_CHANCE_OF_AUTOMATIC_RATE: f64 = 0.9;
/// A hop is out of reach if fewer frames than this get across it.
const LEAST_CHANCE_IN_REACH: f64 = 0.01;
/// A hop that fewer attempts get across is no way at all.
const LEAST_CHANCE_OF_A_HOP: f64 = 1e-3;

/// By node and payload: the nodes that can reach it, each with the seconds that this takes.
type HopsInto = BTreeMap<(NodeId, Bytes), Vec<(NodeId, f64)>>;

/// The routes and data rates of one deployment.
pub struct Routes {
    network: Arc<Description>,
    /// The links as far as they are known at the start; `None` stands for the mean ones.
    links: Option<KnownLinks>,
    paths: Vec<Vec<NodeId>>,
    automatic_rates: RefCell<BTreeMap<(NodeId, NodeId), MegabitsPerSecond>>,
    needed_snrs: RefCell<Vec<(MegabitsPerSecond, Decibels)>>,
    longest_data_frame: OnceCell<Duration>,
}

impl Routes {
    /// Goes by the links that are `drawn` for good, or else by the mean ones.
    pub fn new(network: Arc<Description>, drawn: Option<KnownLinks>) -> Self {
        let mut routes = Self {
            links: drawn,
            network,
            paths: Vec::new(),
            automatic_rates: RefCell::default(),
            needed_snrs: RefCell::default(),
            longest_data_frame: OnceCell::new(),
        };
        let (mut trees, mut hops) = (BTreeMap::new(), HopsInto::new());
        let path = |flow: &Flow| match &flow.route {
            Route::Via(via) => [&[flow.from], &via[..], &[flow.to]].concat(),
            Route::Auto => {
                let tree = trees
                    .entry((flow.to, flow.payload))
                    .or_insert_with(|| Tree::to(flow.to));
                routes.grow(tree, flow, &mut hops);
                // A node that has no way to the destination sends to it directly.
                let next_hop = |node| tree.next_hop(node).unwrap_or(flow.to);
                let next = |&node: &NodeId| (node != flow.to).then(|| next_hop(node));
                std::iter::successors(Some(flow.from), next).collect()
            }
        };
        routes.paths = routes.network.flows.iter().map(path).collect();
        routes
    }

    /// The nodes that the packets of flow number `flow` pass, with both its ends.
    pub fn path(&self, flow: usize) -> &[NodeId] {
        &self.paths[flow]
    }

    /// The rate at which `from` sends payloads to `to`, or to all.
    #[inline]
    pub fn data_rate(&self, from: NodeId, to: Option<NodeId>) -> MegabitsPerSecond {
        match self.network.nodes[from.index()].data_rate {
            None => self.network.phy.data_rate,
            Some(DataRate::Fixed(rate)) => rate,
            Some(DataRate::Auto) => self.automatic_rate(from, to),
        }
    }

    /// Whether control frames get across `hop`, at least now and then.
    pub fn carries_control_frames(&self, [from, to]: [NodeId; 2]) -> bool {
        let (size, rate) = (self.network.mac.ack, self.network.phy.control_rate);
        self.chance_at(from, to, size, rate) >= LEAST_CHANCE_IN_REACH
    }

    /// The weakest hop of flow number `flow` that hardly any of its frames get across, and its SNR.
    pub fn broken_hop(&self, flow: usize) -> Option<([NodeId; 2], Decibels)> {
        let payload = self.network.flows[flow].payload;
        let hops = self.path(flow).windows(2).map(|hop| [hop[0], hop[1]]);
        let broken =
            hops.filter(|&[from, to]| self.chance(from, to, payload) < LEAST_CHANCE_IN_REACH);
        let with_snr = broken.map(|[from, to]| ([from, to], self.snr(from, to)));
        with_snr.min_by(|a, b| a.1.0.total_cmp(&b.1.0))
    }

    /// Puts `rate` in the place of the automatic one from `from` to `to`.
    pub(crate) fn fix_rate(&mut self, from: NodeId, to: NodeId, rate: MegabitsPerSecond) {
        self.automatic_rates.get_mut().insert((from, to), rate);
        self.longest_data_frame.take();
    }

    /// The least SNR at which `rate` would do as an automatic one.
    pub(crate) fn needed_snr(&self, rate: MegabitsPerSecond) -> Decibels {
        let mut known = self.needed_snrs.borrow_mut();
        if let Some(&(_, snr)) = known.iter().find(|known| known.0 == rate) {
            return snr;
        }
        let (network, size) = (&self.network, self.largest_frame());
        let (mut low, mut high) = (-300.0, 300.0);
        for _ in 0..64 {
            let middle = 0.5 * (low + high);
            let chance =
                (network.reception).chance_alone(&network.phy, size, rate, Decibels(middle));
            if chance >= LEAST_CHANCE_OF_AUTOMATIC_RATE {
                high = middle;
            } else {
                low = middle;
            }
        }
        known.push((rate, Decibels(high)));
        Decibels(high)
    }

    /// The airtime of the longest data frame on any hop of any flow.
    pub(crate) fn longest_data_frame(&self) -> Duration {
        *self.longest_data_frame.get_or_init(|| {
            let mut longest = Duration::ZERO;
            for (flow, path) in self.network.flows.iter().zip(&self.paths) {
                for hop in path.windows(2) {
                    let rate = self.data_rate(hop[0], Some(hop[1]));
                    let airtime = self.network.airtime_at(FrameKind::Data, flow.payload, rate);
                    longest = longest.max(airtime);
                }
            }
            longest
        })
    }

    fn largest_frame(&self) -> Bytes {
        let payload = self.network.largest_payload();
        self.network.mac.frame_size(FrameKind::Data, payload)
    }

    pub(crate) fn snr(&self, from: NodeId, to: NodeId) -> Decibels {
        match &self.links {
            Some(links) => links(from, to),
            None => self.network.topology.link(from, to).mean,
        }
    }

    /// The chance that noise spares a data frame around `payload`.
    fn chance(&self, from: NodeId, to: NodeId, payload: Bytes) -> f64 {
        let size = self.network.mac.frame_size(FrameKind::Data, payload);
        self.chance_at(from, to, size, self.data_rate(from, Some(to)))
    }

    fn chance_at(&self, from: NodeId, to: NodeId, size: Bytes, rate: MegabitsPerSecond) -> f64 {
        let (network, snr) = (&self.network, self.snr(from, to));
        network
            .reception
            .chance_alone(&network.phy, size, rate, snr)
    }

    fn automatic_rate(&self, from: NodeId, to: Option<NodeId>) -> MegabitsPerSecond {
        let network = &self.network;
        let rates = network.phy.preset.rates().iter();
        let rates = rates.map(|&rate| MegabitsPerSecond(rate));
        let slowest = rates.clone().next().unwrap_or(network.phy.data_rate);
        let Some(to) = to else { return slowest };
        let mut known = self.automatic_rates.borrow_mut();
        *known.entry((from, to)).or_insert_with(|| {
            let size = self.largest_frame();
            let works = |&rate: &MegabitsPerSecond| {
                self.chance_at(from, to, size, rate) >= LEAST_CHANCE_OF_AUTOMATIC_RATE
            };
            rates.rev().find(works).unwrap_or(slowest)
        })
    }

    /// The seconds that it takes to get `payload` across one hop, retries included.
    fn expected_airtime(&self, from: NodeId, to: NodeId, payload: Bytes) -> f64 {
        let (network, mac) = (&self.network, &self.network.mac);
        // Most pairs of a large network cannot even exchange the most robust frame.
        if self.chance_at(from, to, mac.ack, network.phy.control_rate) < LEAST_CHANCE_OF_A_HOP {
            return f64::INFINITY;
        }
        let data_rate = self.data_rate(from, Some(to));
        let ack_rate = network.rate_of(FrameKind::Ack, data_rate);
        let chance = self.chance(from, to, payload) * self.chance_at(to, from, mac.ack, ack_rate);
        if chance < LEAST_CHANCE_OF_A_HOP {
            return f64::INFINITY;
        }
        let data = network
            .phy
            .airtime(mac.frame_size(FrameKind::Data, payload), data_rate);
        let waits = mac.difs + mac.slot * u64::from(mac.min_window_slots / 2) + mac.sifs;
        (waits + data + network.phy.airtime(mac.ack, ack_rate)).as_secs() / chance
    }

    /// Grows `tree` until the way from the source of `flow` is final.
    fn grow(&self, tree: &mut Tree, flow: &Flow, hops: &mut HopsInto) {
        while let Some((hop, airtime)) = tree.settle_towards(flow.from) {
            if hop != flow.to && !self.network.nodes[hop.index()].forwards() {
                continue;
            }
            let into = hops.entry((hop, flow.payload)).or_insert_with(|| {
                let near = self.network.nodes_near(hop);
                let all = near.map(|node| (node, self.expected_airtime(node, hop, flow.payload)));
                all.filter(|(_, seconds)| seconds.is_finite()).collect()
            });
            for &(node, seconds) in into.iter() {
                tree.offer(node, hop, airtime + Duration::from_secs(seconds));
            }
        }
    }
}

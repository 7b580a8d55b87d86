//! One network.

use std::sync::{Arc, OnceLock};

use coopsim_engine::{Duration, QueueKind};
use coopsim_radio::{
    Bytes, Decibels, Decoding, Groups, MegabitsPerSecond, Milliwatts, NodeId, Phy, PowerDraw,
    Preset, ReceptionModel, Shadowing, Topology,
};

use super::mac::Mac;
use super::script::ScriptedRound;
use super::traffic::Flow;
use crate::frame_kind::FrameKind;
use crate::metric::Metric;
use crate::released::{Family, Role};

/// What nodes may know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rules {
    /// All nodes sense all frames, any overlap destroys them, and the protocol's
    /// [`Referee`](crate::Referee) gives turns and [`Signal`](crate::Signal)s.
    Ideal,
    /// Timers and carrier sense are all that a node has.
    Standard,
}

/// The rate at which a node sends payloads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DataRate {
    /// This one, to any node.
    Fixed(MegabitsPerSecond),
    /// Per link, the fastest that loses at most a tenth of its frames to noise.
    Auto,
}

/// One node of a network.
#[derive(Clone, Debug)]
pub struct NodeDescription {
    /// Its name in scenarios, results and traces.
    pub name: String,
    /// Its part in the protocol.
    pub role: Role,
    /// `None` for that of the [`Phy`].
    pub data_rate: Option<DataRate>,
    /// Whether it may serve others. If unsaid, routes may pass through it, and it helps with
    /// others' exchanges unless it is an end of a flow.
    pub relay: Option<bool>,
}

impl NodeDescription {
    /// Whether a route may pass through it.
    pub fn forwards(&self) -> bool {
        self.relay != Some(false)
    }

    /// The first `count` nodes of `family`, under their usual names.
    pub fn of_family(family: Family, count: usize) -> Vec<Self> {
        let node = |id| Self {
            name: family.node_name(id),
            role: family.role(id),
            data_rate: None,
            relay: None,
        };
        (0..count as u32).map(NodeId).map(node).collect()
    }
}

/// One network, ready to simulate or to put into a theory.
#[derive(Clone)]
#[non_exhaustive]
pub struct Description {
    /// What nodes may know.
    pub rules: Rules,
    /// Rates and overhead.
    pub phy: Phy,
    /// Medium access.
    pub mac: Mac,
    /// Who sends what to whom, and when.
    pub flows: Vec<Flow>,
    /// What a node's one queue holds, the packet in service included.
    pub queue_packets: usize,
    /// The protocol's own metrics.
    pub metrics: Vec<Metric>,

    // For coopsim's own crates; their types may change.
    #[doc(hidden)]
    pub nodes: Vec<NodeDescription>,
    #[doc(hidden)]
    pub topology: Topology,
    #[doc(hidden)]
    pub shadowing: Shadowing,
    #[doc(hidden)]
    pub reception: ReceptionModel,
    #[doc(hidden)]
    pub power: PowerDraw,
    #[doc(hidden)]
    pub script: Vec<ScriptedRound>,
    #[doc(hidden)]
    pub event_queue: QueueKind,
    /// If far senders are summed in groups, those groups, once they are needed.
    #[doc(hidden)]
    pub groups: Option<OnceLock<Arc<Groups>>>,
    /// About how many exchanges can go on at once.
    #[doc(hidden)]
    pub concurrency: u64,
}

impl Description {
    /// So many `nodes` of `family` with perfect links and no flows, under the standard rules, with
    /// the paper's rates and times.
    pub fn new(family: Family, nodes: usize) -> Self {
        Self {
            rules: Rules::Standard,
            phy: Phy::new(Preset::Linear),
            mac: Mac::default(),
            flows: Vec::new(),
            queue_packets: 100,
            metrics: Vec::new(),
            nodes: NodeDescription::of_family(family, nodes),
            topology: Topology::Connected {
                nodes,
                hidden: Vec::new(),
            },
            shadowing: Shadowing::Exchange { correlation: 0.0 },
            reception: ReceptionModel {
                decoding: Decoding::Threshold,
                threshold: Decibels(16.14),
                control_gain: Decibels(0.0),
                carrier_sense: Decibels(0.0),
                loss_probability: 0.0,
            },
            power: PowerDraw {
                transmit: Milliwatts(1900.0),
                receive: Milliwatts(1340.0),
                idle: Milliwatts(1340.0),
            },
            script: Vec::new(),
            event_queue: QueueKind::default(),
            groups: None,
            concurrency: 1,
        }
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The name of `node`; `?` if there is no such node.
    pub fn name(&self, node: NodeId) -> &str {
        self.nodes.get(node.index()).map_or("?", |node| &node.name)
    }

    /// The node called `name`, in any letter case.
    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        let name = name.trim().to_lowercase();
        let is_it = |node: &NodeDescription| node.name.to_lowercase() == name;
        Some(NodeId(self.nodes.iter().position(is_it)? as u32))
    }

    /// The nodes that may help with others' exchanges, in rising order.
    pub fn helpers(&self) -> Vec<NodeId> {
        let mut is_end = vec![false; self.nodes.len()];
        for flow in &self.flows {
            is_end[flow.from.index()] = true;
            is_end[flow.to.index()] = true;
        }
        let helpers = NodeId::each(&self.nodes)
            .filter(|(id, node)| node.relay.unwrap_or(!is_end[id.index()]));
        helpers.map(|(id, _)| id).collect()
    }

    pub(crate) fn groups(&self) -> Option<&Arc<Groups>> {
        match (&self.groups, &self.topology, &self.reception.decoding) {
            (Some(groups), Topology::Placed(placement), Decoding::Sinr(model)) => {
                Some(groups.get_or_init(|| Arc::new(Groups::new(placement, model))))
            }
            _ => None,
        }
    }

    /// The other nodes that `node` may have a link with, in rising order.
    pub(crate) fn nodes_near(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let near = self.groups().map(|groups| groups.near(node));
        let all = if near.is_some() {
            0
        } else {
            self.nodes.len() as u32
        };
        let nodes = (0..all)
            .map(NodeId)
            .chain(near.unwrap_or_default().iter().copied());
        nodes.filter(move |&other| other != node)
    }

    /// The mean and the deviation of the SNR from one node to another, if both exist.
    pub fn snr(&self, from: NodeId, to: NodeId) -> Option<(Decibels, Decibels)> {
        let exist = from.max(to).index() < self.nodes.len();
        let link = exist.then(|| self.topology.link(from, to))?;
        Some((link.mean, link.deviation))
    }

    /// γ*: the mean SNR that a frame at the data rate needs.
    pub fn threshold(&self) -> Decibels {
        self.reception.threshold
    }

    /// Whether every node senses every frame, and decodes it unless another overlaps it.
    pub fn has_perfect_links(&self) -> bool {
        self.reception.is_flawless(&self.topology) && self.script.is_empty()
    }

    /// Whether every flow always has a packet.
    pub fn is_saturated(&self) -> bool {
        self.flows.iter().all(|flow| flow.load.is_none())
    }

    /// The largest payload of any flow.
    pub fn largest_payload(&self) -> Bytes {
        let payloads = self.flows.iter().map(|flow| flow.payload);
        payloads.max().unwrap_or_default()
    }

    /// The rate of a frame of `kind` in an exchange whose payload goes at `data_rate`.
    #[inline]
    pub fn rate_of(&self, kind: FrameKind, data_rate: MegabitsPerSecond) -> MegabitsPerSecond {
        let phy = &self.phy;
        match kind {
            FrameKind::Ack => phy.ack_rate.unwrap_or_else(|| phy.answer_rate(data_rate)),
            FrameKind::Cts => phy
                .cts_rate
                .unwrap_or_else(|| phy.answer_rate(phy.control_rate)),
            _ if kind.has_payload() => data_rate,
            _ => phy.control_rate,
        }
    }

    /// How long a frame of `kind` lasts at the [`Phy`]'s rates.
    pub fn airtime(&self, kind: FrameKind, payload: Bytes) -> Duration {
        self.airtime_at(kind, payload, self.phy.data_rate)
    }

    /// As [`Description::airtime`], in an exchange whose payload goes at `data_rate`.
    pub fn airtime_at(
        &self,
        kind: FrameKind,
        payload: Bytes,
        data_rate: MegabitsPerSecond,
    ) -> Duration {
        let rate = self.rate_of(kind, data_rate);
        self.phy.airtime(self.mac.frame_size(kind, payload), rate)
    }

    /// Every rate that a payload may go at, slowest first.
    pub fn data_rates(&self) -> Vec<MegabitsPerSecond> {
        let mut rates = Vec::new();
        for node in &self.nodes {
            match node.data_rate {
                None => rates.push(self.phy.data_rate.0),
                Some(DataRate::Fixed(rate)) => rates.push(rate.0),
                Some(DataRate::Auto) => rates.extend(self.phy.preset.rates()),
            }
        }
        rates.sort_by(f64::total_cmp);
        rates.dedup();
        rates.into_iter().map(MegabitsPerSecond).collect()
    }

    /// How many rounds pass during one exchange. Exchanges begin on whole microseconds, and those
    /// of one instant make one round, which limits this in a large network.
    #[doc(hidden)]
    pub fn concurrent_rounds(&self) -> u64 {
        self.concurrency.min(128)
    }

    /// If no exchange begins for this long, rounds go by time until one does.
    #[doc(hidden)]
    pub fn longest_round(&self) -> Duration {
        self.typical_round() * 256
    }

    /// About how long it is from one exchange to the next. No result depends on its being right.
    #[doc(hidden)]
    pub fn typical_round(&self) -> Duration {
        let backoff = self.mac.slot * u64::from(self.mac.min_window_slots / 2);
        let busy = self.airtime(FrameKind::Data, self.largest_payload()) + self.mac.difs + backoff;
        let busy = Duration::from_picos(busy.as_picos() / self.concurrent_rounds());
        let rates = self
            .flows
            .iter()
            .map(|flow| Some(flow.load.as_ref()?.packets_per_s));
        match rates.sum::<Option<f64>>() {
            Some(rate) if rate > 0.0 => busy.max(Duration::from_secs(1.0 / rate)),
            _ => busy.max(Duration::from_picos(1)),
        }
    }
}

//! What there is to choose from, and the scenario of each choice.

use coopsim_network::{Family, NodeId, Role};
use coopsim_radio::{Shadowing, Topology};
use coopsim_report::map::CandidateSite;
use coopsim_scenario::Point;
use serde_json::Value;

use super::choice::Site;
use super::named::{self, NamedSites};
use crate::error::Error;
use crate::scenario::Scenario;

const USUAL_MOST_RELAYS: usize = 20;
/// A plan keeps a figure for each pair of nodes.
const MOST_NAMED_NODES: usize = 1000;
/// The keys that may hold one value per relay.
const LISTS: [&str; 5] = [
    "placement.relays_m",
    "channel.a_side.snr_db",
    "channel.a_side.sigma_db",
    "channel.b_side.snr_db",
    "channel.b_side.sigma_db",
];

enum Source {
    /// The relays of one pair, with those of [`LISTS`] that the scenario has.
    Pair(Vec<(&'static str, Vec<Value>)>),
    Named(NamedSites),
}

pub(super) struct Sites {
    /// The scenario with all candidates, and its one point.
    pub(super) base: Scenario,
    pub(super) point: Point,
    source: Source,
    /// The node at each candidate site; `None` if the relays have no places.
    pub(super) nodes: Option<Vec<NodeId>>,
    pub(super) most_relays: usize,
    /// Whether flows were given automatic routes.
    pub(super) adds_routes: bool,
}

impl Sites {
    pub(super) fn of(scenario: &Scenario) -> Result<Self, Error> {
        if scenario.point_count() > 1 {
            return refuse(
                "a plan is for one network; fix the swept keys with --set, or drop the sweep with --set sweep=null",
            );
        }
        let point = scenario.point(0);
        if !point.network.script.is_empty() {
            return refuse("a script fixes the draws");
        }
        let relay = || point.protocol.node(Role::Relay, point.network.rules);
        let has_relays = point.protocol.family() == Family::Relayed && relay().profile().takes_part;
        let written = scenario.checked.resolved_point(0);
        let mut sites = if point.has_named_nodes {
            let has_helpers = has_relays || point.protocol_name == "coopmac";
            Self::named(scenario, &written, has_helpers)?
        } else if has_relays {
            Self::of_pair(scenario, &written)?
        } else {
            return refuse(
                "this protocol uses no relays; with `nodes`, it can forward through some",
            );
        };
        sites.most_relays = match (scenario.checked.plan().max_relays, sites.listed()) {
            (Some(most), Some(listed)) => most.min(listed),
            (most, listed) => most.or(listed).unwrap_or(USUAL_MOST_RELAYS),
        };
        Ok(sites)
    }

    fn of_pair(scenario: &Scenario, written: &Value) -> Result<Self, Error> {
        let list = |key: &'static str| {
            let values = written.pointer(&format!("/{}", key.replace('.', "/")))?;
            Some((key, values.as_array()?.clone()))
        };
        let point = scenario.point(0);
        let relays = (2..point.network.node_count() as u32).map(NodeId);
        let is_placed = matches!(point.network.topology, Topology::Placed(_));
        if is_placed && point.network.node_count() == 2 {
            return refuse("`placement.relays_m` lists no candidate sites");
        }
        Ok(Self {
            base: scenario.clone(),
            point,
            source: Source::Pair(LISTS.into_iter().filter_map(list).collect()),
            nodes: is_placed.then(|| relays.collect()),
            most_relays: 0,
            adds_routes: false,
        })
    }

    /// Unless the protocol `has_helpers`, a relay can only serve by forwarding.
    fn named(scenario: &Scenario, written: &Value, has_helpers: bool) -> Result<Self, Error> {
        let routes = Some(named::automatic_routes(written)).filter(|_| !has_helpers);
        let routes = routes.unwrap_or_default();
        let base = scenario.with(&routes)?;
        let point = base.point(0);
        if point.network.node_count() > MOST_NAMED_NODES {
            return refuse(&format!("a plan is for at most {MOST_NAMED_NODES} nodes"));
        }
        let sites = NamedSites::of(&point.network, written);
        if sites.candidates.is_empty() {
            return refuse(
                "no node is a candidate site, which is one that no flow begins at, ends at or lists in `via`, \
                 and whose `relay` is not false; say who sends to whom in `traffic.flows`",
            );
        }
        Ok(Self {
            base,
            point,
            nodes: Some(sites.candidates.clone()),
            source: Source::Named(sites),
            most_relays: 0,
            adds_routes: !routes.is_empty(),
        })
    }

    /// How many candidates the scenario lists, unless its relays are all alike.
    fn listed(&self) -> Option<usize> {
        match &self.source {
            Source::Pair(lists) => lists.first().map(|(_, values)| values.len()),
            Source::Named(sites) => Some(sites.candidates.len()),
        }
    }

    /// Whether relays differ but have no sites. Their correlation goes by their order, so only
    /// the first so many are tried.
    pub(super) fn keep_listed_order(&self) -> bool {
        self.nodes.is_none() && self.listed().is_some()
    }

    /// Whether some link is drawn once and for all, so that deployments differ.
    pub(super) fn vary_by_deployment(&self) -> bool {
        let network = &self.point.network;
        let nodes = || (0..network.node_count() as u32).map(NodeId);
        let is_shadowed = |a, b| a != b && network.topology.link(a, b).deviation.0 > 0.0;
        network.shadowing == Shadowing::Fixed
            && network.topology.has_shadowing()
            && nodes().any(|a| nodes().any(|b| is_shadowed(a, b)))
    }

    /// What the `chosen` candidates are called, if they have places.
    pub(super) fn labels(&self, chosen: &[usize]) -> Option<Vec<Site>> {
        let nodes = self.nodes.as_ref()?;
        let label = |&site: &usize| match self.source {
            Source::Pair(_) => Site::Number(site + 1),
            Source::Named(_) => Site::Name(self.point.network.name(nodes[site]).into()),
        };
        Some(chosen.iter().map(label).collect())
    }

    /// All candidates, for a map of the `chosen`.
    pub(super) fn on_map(&self, chosen: &[usize]) -> Vec<CandidateSite> {
        let network = &self.point.network;
        let nodes = self.nodes.iter().flatten().enumerate();
        let on_map = |(site, &node): (usize, &NodeId)| {
            let place = chosen.binary_search(&site).ok();
            let (label, name) = match self.source {
                Source::Pair(_) => (
                    format!("site {}", site + 1),
                    place.map(|place| network.name(NodeId(2 + place as u32))),
                ),
                Source::Named(_) => (network.name(node).into(), place.map(|_| network.name(node))),
            };
            CandidateSite {
                label,
                position_m: named::position_m(network, node),
                node: name.map(String::from),
            }
        };
        nodes.map(on_map).collect()
    }

    /// The scenario with just the `chosen` relays, and further `assignments`.
    pub(super) fn scenario(
        &self,
        chosen: &[usize],
        assignments: &[String],
    ) -> Result<Scenario, Error> {
        let mut own = match &self.source {
            Source::Named(sites) => sites.assignments(chosen),
            Source::Pair(lists) => {
                let kept = |(key, values): &(&str, Vec<Value>)| {
                    let values: Value = chosen.iter().map(|&site| values[site].clone()).collect();
                    format!("{key}={values}")
                };
                let count = format!("relays={}", chosen.len());
                lists.iter().map(kept).chain([count]).collect()
            }
        };
        own.extend(["plan=null".into(), "report=null".into()]);
        Ok(self.base.with(own.iter().chain(assignments))?)
    }
}

fn refuse<T>(reason: &str) -> Result<T, Error> {
    Err(Error::Input(format!("there is nothing to plan: {reason}")))
}

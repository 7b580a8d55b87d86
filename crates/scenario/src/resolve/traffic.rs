//! Flows, their arrivals and their routes.

use std::collections::HashMap;

use coopsim_network::{Bytes, Flow, Load, NodeId, Route, Rules};
use coopsim_radio::{Metres, Topology};

use super::directory::Directory;
use super::kind::Kind;
use super::neighbours::Neighbours;
use crate::error::Problem;
use crate::key_path::KeyPath;
use crate::limits::{FLOWS, SEARCHED_NODES};
use crate::registry::{Registry, SATURATED};
use crate::settings::{FlowSettings, Size, TrafficSettings, Via};

const PAYLOAD_KEY: &str = "traffic.payload_bytes";

/// Builds the flows of one network.
pub(super) struct Flows<'a> {
    pub(super) settings: &'a mut TrafficSettings,
    pub(super) kind: Kind,
    pub(super) directory: &'a Directory<'a>,
    pub(super) topology: &'a Topology,
    pub(super) registry: &'a Registry,
    pub(super) warnings: &'a mut Vec<String>,
}

impl Flows<'_> {
    /// Each flow, and the key that sets its payload.
    pub(super) fn resolve(mut self) -> Result<Vec<(Flow, String)>, Problem> {
        let payload = Bytes(self.settings.payload_bytes.or(Size(1500)).0);
        let arrivals = self.settings.arrivals.or(SATURATED.into());
        let listed = if self.kind.is_one_pair() {
            None
        } else {
            self.settings.flows.given()
        };
        let Some(listed) = listed else {
            return self.usual(payload, &arrivals);
        };
        self.check_count(&listed)?;
        let (neighbours, mut flows) = (Neighbours::new(self.topology), Vec::new());
        for (index, flow) in listed.iter().enumerate() {
            let at = KeyPath::parse("traffic.flows").child(index);
            let key = match flow.payload_bytes {
                Some(_) => format!("{at}.payload_bytes"),
                None => PAYLOAD_KEY.into(),
            };
            let load = self.load_of(flow, &arrivals, &at)?;
            for (from, to) in self.ends(flow, &neighbours, &at)? {
                let mut one = Flow::new(
                    from,
                    to,
                    flow.payload_bytes.map_or(payload, |size| Bytes(size.0)),
                );
                (one.load, one.route) = (load.clone(), self.route(flow, from, to, &at)?);
                let back = (flow.both_ways == Some(true)).then(|| reversed(&one));
                flows.extend([one].into_iter().chain(back).map(|one| (one, key.clone())));
            }
        }
        check_searches(flows.iter().map(|(flow, _)| flow), &neighbours)?;
        Ok(flows)
    }

    /// Counts the flows that `listed` stands for, before any is built.
    fn check_count(&self, listed: &[FlowSettings]) -> Result<(), Problem> {
        let mut flows = 0;
        for (index, flow) in listed.iter().enumerate() {
            let sources = if self.is_word(&flow.from, "*") {
                let all =
                    self.directory.nodes.len() - usize::from(!self.is_word(&flow.to, "nearest"));
                flow.count.map_or(all, |count| all.min(count as usize))
            } else {
                1
            };
            flows += sources * (1 + usize::from(flow.both_ways == Some(true)));
            if flows > FLOWS {
                let at = KeyPath::parse("traffic.flows").child(index);
                return Err(Problem::at(
                    at,
                    format!("brings the flows past the limit of {FLOWS}"),
                ));
            }
        }
        Ok(())
    }

    /// A node's name comes before a word's meaning.
    fn is_word(&self, name: &str, word: &str) -> bool {
        name.trim().eq_ignore_ascii_case(word) && self.directory.find(name).is_none()
    }

    /// Each station sends to the next, and each end node to the other.
    fn usual(&mut self, payload: Bytes, arrivals: &str) -> Result<Vec<(Flow, String)>, Problem> {
        let load = self.load(arrivals, None, &KeyPath::parse("traffic.arrivals"))?;
        let is_relayed = self.kind.is_one_pair();
        let ends = if is_relayed {
            2
        } else {
            self.directory.nodes.len() as u32
        };
        let mut flows = Vec::new();
        for from in 0..ends {
            let mut flow = Flow::new(NodeId(from), NodeId((from + 1) % ends), payload);
            flow.load = load.clone();
            flows.push((flow, PAYLOAD_KEY.into()));
        }
        // Under saturation the ideal rules give A every turn.
        if self.kind.rules == Rules::Ideal && load.is_none() && !self.kind.source.sends_out_of_turn
        {
            flows.truncate(1);
        } else if is_relayed && let Some(size) = self.settings.b_payload_bytes.given() {
            (flows[1].0.payload, flows[1].1) = (Bytes(size.0), "traffic.b_payload_bytes".into());
        }
        Ok(flows)
    }

    fn load_of(
        &mut self,
        flow: &FlowSettings,
        usual_arrivals: &str,
        at: &KeyPath,
    ) -> Result<Option<Load>, Problem> {
        let rate = flow.packets_per_s.map(|rate| rate.0);
        let load = match &flow.arrivals {
            Some(arrivals) => self.load(arrivals, rate, &at.child("arrivals"))?,
            None => self.load(usual_arrivals, rate, at)?,
        };
        if load.is_none() && rate.is_some() {
            self.warnings.push(format!(
                "`{at}.packets_per_s` has no effect: the flow is saturated; give it `arrivals`"
            ));
        }
        Ok(load)
    }

    /// The load of a flow with such `arrivals`, which are asked for `at` some key.
    fn load(
        &mut self,
        arrivals: &str,
        rate: Option<f64>,
        at: &KeyPath,
    ) -> Result<Option<Load>, Problem> {
        let Some(build) = self.registry.traffic.get(arrivals) else {
            return Ok(None);
        };
        let usual_rate = || self.settings.packets_per_s.given().map(|rate| rate.0);
        let Some(rate) = rate.or_else(usual_rate) else {
            return Err(
                Problem::at(at.clone(), format!("is {arrivals}, which needs a rate"))
                    .help("add `packets_per_s`"),
            );
        };
        // A model that has no options leaves them to the other flows' model.
        let (key, mut defaults) = ("traffic.arrivals_options", Default::default());
        let model = match build(&mut defaults, key) {
            Ok(model) if defaults.is_empty() => model,
            _ => self
                .settings
                .arrivals_options
                .fill(|options| build(options, key))?,
        };
        Ok(Some(Load::new(rate, arrivals, model)))
    }

    /// The source and destination of each flow that `flow` stands for.
    fn ends(
        &self,
        flow: &FlowSettings,
        neighbours: &Neighbours<'_>,
        at: &KeyPath,
    ) -> Result<Vec<(NodeId, NodeId)>, Problem> {
        let directory = self.directory;
        let all = (0..directory.nodes.len() as u32).map(NodeId);
        let one = |name: &str, key: &str| match all.clone().next_back() {
            Some(last) if self.is_word(name, "last") => Ok(last),
            _ => directory.named(name, &at.child(key)),
        };
        let is_from_all = self.is_word(&flow.from, "*");
        let is_to_nearest = self.is_word(&flow.to, "nearest");
        for (key, is_misplaced, needed) in [
            (
                "count",
                flow.count.is_some() && !is_from_all,
                r#""from": "*""#,
            ),
            (
                "beyond_m",
                flow.beyond_m.is_some() && !is_to_nearest,
                r#""to": "nearest""#,
            ),
        ] {
            if is_misplaced {
                return Err(Problem::at(at.child(key), format!("needs {needed}")).in_key());
            }
        }
        let sources = if is_from_all {
            all.clone().collect()
        } else {
            vec![one(&flow.from, "from")?]
        };
        let mut ends = Vec::new();
        for from in sources {
            if flow.count.is_some_and(|count| ends.len() == count as usize) {
                break;
            }
            let to = if is_to_nearest {
                let least = Metres(flow.beyond_m.map_or(0.0, |least| least.0));
                neighbours.nearest(from, least).ok_or_else(|| {
                    let complaint =
                        format!("leaves no node for {} to send to", directory.name(from));
                    Problem::at(at.child("beyond_m"), complaint)
                })?
            } else {
                one(&flow.to, "to")?
            };
            if from != to {
                ends.push((from, to));
            } else if !is_from_all {
                return Err(Problem::at(at.clone(), "has a node send to itself"));
            }
        }
        Ok(ends)
    }

    fn route(
        &self,
        flow: &FlowSettings,
        from: NodeId,
        to: NodeId,
        at: &KeyPath,
    ) -> Result<Route, Problem> {
        let names = match &flow.via {
            None => return Ok(Route::Via(Vec::new())),
            Some(Via::Auto(_)) => return Ok(Route::Auto),
            Some(Via::Nodes(names)) => names,
        };
        let mut via = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let at = at.child("via").child(index);
            let node = self.directory.named(name, &at)?;
            if node == from || node == to || via.contains(&node) {
                let name = self.directory.name(node);
                return Err(Problem::at(
                    at,
                    format!("makes a loop: the route passes `{name}` twice"),
                )
                .help("list only the nodes between the two ends, each once"));
            }
            if !self.directory.nodes[node.index()].forwards() {
                let name = self.directory.name(node);
                return Err(Problem::at(
                    at,
                    format!("names `{name}`, whose `relay` is false"),
                ));
            }
            via.push(node);
        }
        Ok(Route::Via(via))
    }
}

/// The search for automatic routes spreads from each destination until it has met all its sources.
fn check_searches<'a>(
    flows: impl Iterator<Item = &'a Flow>,
    neighbours: &Neighbours<'_>,
) -> Result<(), Problem> {
    let mut farthest = HashMap::new();
    for flow in flows.filter(|flow| flow.route == Route::Auto) {
        let away = |source| neighbours.squared_distance(source, flow.to);
        let source = farthest
            .entry((flow.to, flow.payload.0))
            .or_insert(flow.from);
        if away(flow.from) > away(*source) {
            *source = flow.from;
        }
    }
    let mut searched = 0;
    for (&(destination, _), &source) in &farthest {
        searched += neighbours.count_within(destination, source);
        if searched > SEARCHED_NODES {
            let complaint = format!(
                "has too many long automatic routes: finding them would search more than {SEARCHED_NODES} nodes, summed over their destinations"
            );
            return Err(Problem::with("traffic.flows", complaint)
                .help("send to fewer or nearer destinations, or list the nodes of `via`"));
        }
    }
    Ok(())
}

/// `flow` the other way, along the same route.
fn reversed(flow: &Flow) -> Flow {
    let mut back = flow.clone();
    (back.from, back.to) = (flow.to, flow.from);
    if let Route::Via(via) = &mut back.route {
        via.reverse();
    }
    back
}

//! From one point's settings to its network: defaults, and the checks that involve several keys.

mod link_layer;
mod pitfalls;
mod reception;
mod run;
mod script;
mod topology;

use std::sync::Arc;

use coopsim_engine::QueueKind;
use coopsim_protocol::{Builtin, Family, NetworkSpec, Protocol, Rules};
use coopsim_radio::{Milliwatts, NodeId, PowerDraw};

pub(crate) use reception::Effort;

use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::limits::FORMAT_VERSION;
use crate::point::Point;
use crate::protocols::{Entry, Protocols};
use crate::settings::{EnergySettings, Power, QueueName, RulesName, Settings};

/// What decides which keys apply, and their defaults.
#[derive(Clone, Copy)]
struct Kind {
    family: Family,
    builtin: Option<Builtin>,
    rules: Rules,
}

impl Kind {
    fn uses_relays(self) -> bool {
        self.family == Family::Relayed && self.builtin != Some(Builtin::Arq)
    }

    fn node_named(self, name: &str, nodes: usize, at: &KeyPath) -> Result<NodeId, Problem> {
        self.family.node_named(name.trim(), nodes).ok_or_else(|| {
            let last = self.family.node_name(NodeId(nodes as u32 - 1));
            let known = match (self.family, nodes) {
                (Family::Relayed, 2) => "A and B".into(),
                (Family::Relayed, 3) => "A, B and R1".into(),
                (Family::Relayed, _) => format!("A, B and R1 to {last}"),
                _ => format!("S1 to {last}"),
            };
            let problem = Problem::at(
                at.clone(),
                format!("names `{}`, which is no node", shortened(name)),
            );
            problem.help(format!("the nodes are {known}"))
        })
    }
}

/// Builds the point, and leaves in `settings` exactly the keys that went into it.
pub(crate) fn point(
    settings: &mut Settings,
    protocols: &Protocols,
    effort: Effort,
) -> Result<Point, Problem> {
    settings.version.or(FORMAT_VERSION as u32);
    let (protocol, builtin) = protocol(settings, protocols)?;
    let family = protocol.family();
    let kind = Kind {
        family,
        builtin,
        rules: rules(settings, family)?,
    };
    let mut warnings = Vec::new();

    let (topology, time_correlation) = topology::resolve(settings, kind)?;
    let (flows, arrivals) = link_layer::traffic(&mut settings.traffic, kind, topology.nodes())?;
    let phy = link_layer::phy(&mut settings.phy);
    let mac = link_layer::mac(
        &mut settings.mac,
        &phy,
        kind,
        topology.nodes(),
        &mut warnings,
    )?;
    let spec = NetworkSpec {
        rules: kind.rules,
        reception: reception::resolve(
            &mut settings.reception,
            kind,
            &topology,
            &phy,
            flows[0].payload,
            effort,
        )?,
        script: script::resolve(
            &settings.script.given().unwrap_or_default(),
            kind,
            topology.nodes(),
            &mac,
        )?,
        power: power(&mut settings.energy),
        queue: match settings.run.event_queue.or(QueueName::Adaptive) {
            QueueName::Adaptive => QueueKind::Adaptive,
            QueueName::PriorityQueue => QueueKind::PriorityQueue,
        },
        topology,
        time_correlation,
        phy,
        mac,
        flows,
        arrivals,
    };
    warnings.extend(pitfalls::warnings(&spec, family));
    let (length, layout, precision) = run::resolve(&mut settings.run, &spec, kind, &mut warnings)?;
    let method = run::method(&mut settings.theory, &spec, kind)?;
    let (parameters, seed) = (Default::default(), settings.run.seed.or(1));
    Ok(Point {
        parameters,
        spec,
        protocol,
        builtin,
        seed,
        length,
        layout,
        precision,
        method,
        warnings,
    })
}

fn protocol(
    settings: &mut Settings,
    protocols: &Protocols,
) -> Result<(Arc<dyn Protocol>, Option<Builtin>), Problem> {
    match protocols.named(&settings.protocol.or("nccarq".into())) {
        Some(Entry::Builtin(builtin)) => Ok((Arc::new(builtin), Some(builtin))),
        Some(Entry::Added(build)) => {
            let mut options = std::mem::take(&mut settings.protocol_options).or(Default::default());
            let protocol = build(&mut options)?;
            settings.protocol_options.or(options);
            Ok((protocol, None))
        }
        None => Err(Problem::with("protocol", "is not known")),
    }
}

fn rules(settings: &mut Settings, family: Family) -> Result<Rules, Problem> {
    let is_relayed = family == Family::Relayed;
    match settings.rules.or(if is_relayed {
        RulesName::Ideal
    } else {
        RulesName::Standard
    }) {
        RulesName::Standard => Ok(Rules::Standard),
        RulesName::Ideal if is_relayed => Ok(Rules::Ideal),
        RulesName::Ideal => Err(Problem::with(
            "rules",
            "cannot be ideal for stations, which always contend",
        )
        .help("leave `rules` out, or write \"standard\"")),
    }
}

fn power(energy: &mut EnergySettings) -> PowerDraw {
    PowerDraw {
        transmit: Milliwatts(energy.transmit_mw.or(Power(1900.0)).0),
        receive: Milliwatts(energy.receive_mw.or(Power(1340.0)).0),
        idle: Milliwatts(energy.idle_mw.or(Power(1340.0)).0),
    }
}

//! Builds one point from its parts.

use std::sync::Arc;

use coopsim_engine::QueueKind;
use coopsim_network::{Description, Family, Metric, Protocol, Role, Route, Rules, is_plain_name};
use coopsim_radio::{MOST_NODES_DRAWN_TOGETHER, Milliwatts, PowerDraw, Topology};
use serde_json::{Map, Value};

use super::directory::Directory;
use super::effort::Effort;
use super::kind::Kind;
use super::traffic::Flows;
use super::{mac, nodes, phy, pitfalls, reception, run, script, standard, topology};
use crate::error::Problem;
use crate::limits::FORMAT_VERSION;
use crate::point::Point;
use crate::registry::{Maker, ProtocolBuilder, Registry};
use crate::settings::{EnergySettings, Power, QueueName, Settings};

/// The protocols of a scenario that names none, without and with named nodes.
const USUAL_PROTOCOLS: [&str; 2] = ["nccarq", "dcf"];
/// Results and their CSV use these names beside those of the metrics.
const TAKEN_NAMES: [&str; 8] = [
    "active_relays_pmf",
    "lost_mass",
    "sampling_error",
    "name",
    "rounds",
    "duration_s",
    "threshold_db",
    "failed_comparisons",
];

/// Builds the point, and leaves in `settings` exactly the keys that went into it.
pub(crate) fn point(
    settings: &mut Settings,
    registry: &Registry,
    effort: Effort,
) -> Result<Point, Problem> {
    settings.version.or(FORMAT_VERSION as u32);
    let has_named_nodes = nodes::are_named(settings);
    let lists_flows = settings.traffic.flows.is_given();
    let protocol_name =
        (settings.protocol).or(USUAL_PROTOCOLS[usize::from(has_named_nodes)].into());
    let Some(builder) = registry.protocols.get(&protocol_name) else {
        return Err(Problem::with("protocol", "is not known"));
    };
    let (protocol, protocol_options) = protocol(settings, registry, builder)?;
    let kind = Kind::of(settings, protocol.as_ref(), has_named_nodes)?;
    let chose_reception = settings.reception.model.is_given();

    let mut warnings = Vec::new();
    let mut network = network(settings, kind, registry, effort, &mut warnings)?;
    network.metrics = builder.metrics.clone();
    let forwards = network
        .flows
        .iter()
        .any(|flow| flow.route != Route::Via(Vec::new()));
    let queue_packets = &mut settings.traffic.queue_packets;
    if has_named_nodes || forwards || !network.is_saturated() {
        network.queue_packets = queue_packets.or(network.queue_packets as u32) as usize;
    } else if let Maker::FromOptions(_) = builder.maker {
        // It may forward along routes of its own.
        network.queue_packets = queue_packets
            .given()
            .map_or(network.queue_packets, |size| size as usize);
    }
    let network = Arc::new(network);
    warnings.extend(pitfalls::warnings(&network, kind, effort));
    let (layout, precision) = run::resolve(&mut settings.run, &network, kind)?;
    warnings.extend(pitfalls::too_short_for_a_packet(
        &network,
        &mut settings.run,
    ));

    let could_use_sinr = matches!(network.topology, Topology::Placed(_))
        && kind.rules == Rules::Standard
        && !has_named_nodes;
    let advice = "these nodes receive by a threshold; `\"reception\": { \"model\": \"sinr\" }` with an \
                  802.11 `phy.preset` is closer to real radios, and naming either model ends this advice";
    let is_built_in = matches!(builder.maker, Maker::WithoutOptions(_));
    let has_stations = network.nodes.iter().any(|node| node.role == Role::Station);
    if has_stations && kind.family == Family::Relayed && !is_built_in {
        warnings.push(
            "nodes that may have to both send and help get `Role::Station`, so a protocol that only \
             replaces `Role::Relay` does not run there"
                .into(),
        );
    }
    Ok(Point {
        parameters: Map::new(),
        method: run::method(&mut settings.theory, &network, builder.method_check)?,
        network,
        has_named_nodes,
        lists_flows,
        protocol,
        protocol_name,
        protocol_options,
        is_built_in,
        seed: settings.run.seed.or(1),
        layout,
        precision,
        warnings,
        advice: (could_use_sinr && !chose_reception).then(|| advice.into()),
    })
}

/// The protocol and its options, with their defaults.
type Built = (Arc<dyn Protocol>, Map<String, Value>);

fn protocol(
    settings: &mut Settings,
    registry: &Registry,
    builder: &ProtocolBuilder,
) -> Result<Built, Problem> {
    for (index, metric) in builder.metrics.iter().enumerate() {
        let name = metric.name();
        let mut others = Metric::ALL.iter().chain(&builder.metrics[..index]);
        if !is_plain_name(name)
            || TAKEN_NAMES.contains(&name)
            || others.any(|other| other.name() == name)
        {
            return Err(
                Problem::with("protocol", format!("cannot have a metric called {name:?}"))
                    .help("a metric needs a name of its own, made of a–z, 0–9 and _"),
            );
        }
    }
    match builder.maker {
        Maker::WithoutOptions(make) => Ok((make(), Map::new())),
        Maker::FromOptions(build) => settings
            .protocol_options
            .fill(|options| Ok((registry.build_protocol(build, options)?, options.clone()))),
    }
}

fn network(
    settings: &mut Settings,
    kind: Kind,
    registry: &Registry,
    effort: Effort,
    warnings: &mut Vec<String>,
) -> Result<Description, Problem> {
    let (mut nodes, topology) = topology::resolve(settings, kind, registry)?;
    let mut network = Description::new(kind.family, 0);
    network.rules = kind.rules;
    network.shadowing = topology::shadowing(&mut settings.channel, kind, &topology)?;
    network.phy = phy::resolve(&mut settings.phy, kind, &mut nodes)?;
    let directory = Directory::new(&nodes, kind);
    let flows = Flows {
        settings: &mut settings.traffic,
        kind,
        directory: &directory,
        topology: &topology,
        registry,
        warnings,
    };
    let payload_keys: Vec<_>;
    (network.flows, payload_keys) = flows.resolve()?.into_iter().unzip();
    network.mac = mac::resolve(&mut settings.mac, &network.phy, kind, nodes.len(), warnings)?;
    network.topology = topology;
    reception::resolve(settings, kind, registry, effort, &mut network)?;
    let script = settings.script.given().unwrap_or_default();
    if kind.has_named_nodes && !script.is_empty() && nodes.len() > MOST_NODES_DRAWN_TOGETHER {
        let complaint = format!("is for networks of at most {MOST_NODES_DRAWN_TOGETHER} nodes");
        return Err(Problem::with("script", complaint));
    }
    network.script = script::resolve(&script, kind, &directory, &network.mac)?;
    network.power = power(&mut settings.energy, network.power);
    network.event_queue = match settings.run.event_queue.or(QueueName::Adaptive) {
        QueueName::Adaptive => QueueKind::Adaptive,
        QueueName::PriorityQueue => QueueKind::PriorityQueue,
    };
    network.nodes = nodes;
    if kind.has_named_nodes && kind.family == Family::Relayed {
        nodes::assign_roles(&mut network);
    }
    if kind.has_named_nodes {
        network.concurrency = run::concurrency(&network);
    }
    standard::check(&network, kind, &payload_keys, warnings)?;
    Ok(network)
}

fn power(energy: &mut EnergySettings, usual: PowerDraw) -> PowerDraw {
    PowerDraw {
        transmit: Milliwatts(energy.transmit_mw.or(Power(usual.transmit.0)).0),
        receive: Milliwatts(energy.receive_mw.or(Power(usual.receive.0)).0),
        idle: Milliwatts(energy.idle_mw.or(Power(usual.idle.0)).0),
    }
}

//! One replication of one point, from its warm-up to its tally.

use std::sync::atomic::{AtomicBool, Ordering};

use coopsim_analytics::{Collector, Tally};
use coopsim_network::{Detail, Family, Network, NetworkError, Protocol};
use coopsim_protocol::Builtin;
use coopsim_report::words;
use coopsim_scenario::Point;

use crate::error::Error;

/// The network of `replication`, at time zero.
pub fn network(point: &Point, replication: u64, detail: Detail) -> Network {
    let (description, protocol) = (&point.network, &point.protocol);
    let nodes = description.nodes.iter();
    let nodes = nodes.map(|node| protocol.node(node.role, description.rules));
    // Released behaviour: protocols of this family count on its referee without naming it.
    let usual = || {
        Builtin::Nccarq
            .referee()
            .filter(|_| protocol.family() == Family::Relayed)
    };
    Network::new(
        description.clone(),
        nodes.collect(),
        protocol.referee().or_else(usual),
        [
            point.seed,
            replication,
            point.layout.deployment_of(replication),
        ],
        detail,
    )
}

/// Simulates `replication` of the point at `index`, unless it is `abandoned` meanwhile.
pub(crate) fn simulate(
    index: usize,
    point: &Point,
    replication: u64,
    abandoned: &AtomicBool,
) -> Result<Option<Tally>, Error> {
    let _point = tracing::debug_span!("point", index).entered();
    let _replication = tracing::debug_span!("replication", replication).entered();
    // The log shows every decision, and so needs every record.
    let detail = if tracing::enabled!(target: "coopsim_network::run::logging", tracing::Level::DEBUG)
    {
        Detail::Full
    } else {
        Detail::Metrics
    };
    let mut network = network(point, replication, detail);
    for _ in 0..point.layout.warmup_rounds {
        network
            .next_round()
            .map_err(|error| failure(point, error))?;
    }
    let (start, backlog) = (network.now(), network.undelivered_packets());
    let mut collector = Collector::new(&point.network, point.layout, start, backlog);
    let length = point.layout.length_of(replication);
    while collector.progress() < length {
        if abandoned.load(Ordering::Relaxed) {
            return Ok(None);
        }
        let round = network
            .next_round()
            .map_err(|error| failure(point, error))?;
        collector.observe(round.records, round.end);
    }
    Ok(Some(collector.finish()))
}

pub(crate) fn failure(point: &Point, error: NetworkError) -> Error {
    let place = if point.parameters.is_empty() {
        String::new()
    } else {
        format!(" at {}", words::parameters(&point.parameters))
    };
    Error::Failed(format!("the simulation stopped{place}: {error}"))
}

//! One replication of one point, from its warm-up to its tally.

use coopsim_analytics::{Collector, Tally};
use coopsim_network::{Detail, Family, Instant, Network, NetworkError, Protocol, Round, Seeds};
use coopsim_protocol::Builtin;
use coopsim_report::words;
use coopsim_scenario::Point;

use crate::error::Error;
use crate::shortcut::Shortcut;
use crate::warmup::Warmup;
use crate::watch::Watch;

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
        seeds(point, replication),
        detail,
    )
}

fn seeds(point: &Point, replication: u64) -> Seeds {
    Seeds {
        seed: point.seed,
        replication,
        deployment: point.layout.deployment_of(replication),
    }
}

/// What yields a replication's rounds.
enum Rounds {
    Plain(Box<Network>),
    Shortcut(Shortcut),
}

impl Rounds {
    fn of(point: &Point, replication: u64, detail: Detail) -> Self {
        match Shortcut::of(point, seeds(point, replication), detail) {
            Some(shortcut) => Self::Shortcut(shortcut),
            None => Self::Plain(Box::new(network(point, replication, detail))),
        }
    }

    fn next(&mut self) -> Result<Round<'_>, NetworkError> {
        match self {
            Self::Plain(network) => network.next_round(),
            Self::Shortcut(shortcut) => shortcut.next_round(),
        }
    }

    fn undelivered_packets(&self) -> u64 {
        match self {
            Self::Plain(network) => network.undelivered_packets(),
            Self::Shortcut(shortcut) => shortcut.undelivered_packets(),
        }
    }
}

/// Simulates `replication` of the point at `index`, unless `watch` calls it off meanwhile.
pub(crate) fn simulate(
    index: usize,
    point: &Point,
    replication: u64,
    watch: &mut Watch<'_>,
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
    let (mut rounds, mut start) = (Rounds::of(point, replication, detail), Instant::ZERO);
    let (layout, length) = (point.layout, point.layout.length_of(replication));
    // The warm-up counts by what it takes in the unit of `length`: rounds, or simulated time.
    let (mut warmup, mut taken) = (Warmup::of(layout, replication), 0.0);
    while !warmup.is_over() {
        start = rounds.next().map_err(|error| failure(point, error))?.end;
        warmup.count(start, || rounds.undelivered_packets());
        taken = layout.progress(warmup.rounds(), start.elapsed()) as f64;
        let expected = || taken * warmup.planned() as f64 / warmup.rounds() as f64;
        if !watch.goes_on(warmup.rounds(), || taken / (expected() + length as f64)) {
            return Ok(None);
        }
    }
    let layout = layout.of_replication(replication, warmup.rounds());
    let backlog = rounds.undelivered_packets();
    let mut collector = Collector::new(&point.network, layout, start, backlog);
    let (mut count, deadline) = (0, layout.deadline(start, length));
    while collector.progress() < length {
        count += 1;
        let done = || (taken + collector.progress() as f64) / (taken + length as f64);
        if !watch.goes_on(count, done) {
            return Ok(None);
        }
        // A log must show every round before one that fails.
        if let (Rounds::Plain(network), Detail::Metrics) = (&mut rounds, detail) {
            let ahead = network.run_ahead(length - collector.progress(), deadline);
            ahead.map_err(|error| failure(point, error))?;
        }
        let round = rounds.next().map_err(|error| failure(point, error))?;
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

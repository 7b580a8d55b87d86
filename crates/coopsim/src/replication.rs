//! One replication of one point, from its warm-up to its tally.

use std::sync::atomic::{AtomicBool, Ordering};

use coopsim_analytics::{Collector, Tally};
use coopsim_protocol::{Detail, Network, NetworkError};
use coopsim_report::words;
use coopsim_scenario::Point;

use crate::error::Error;

/// The network of `replication`, warmed up.
pub(crate) fn start(point: &Point, replication: u64, detail: Detail) -> Result<Network<'_>, Error> {
    let mut network = Network::new(
        &point.spec,
        point.protocol.as_ref(),
        point.seed,
        replication,
        detail,
    );
    for _ in 0..point.layout.warmup_rounds {
        network
            .next_round()
            .map_err(|error| failure(point, error))?;
    }
    Ok(network)
}

/// Simulates `replication`, unless it is `abandoned` meanwhile.
pub(crate) fn simulate(
    point: &Point,
    replication: u64,
    abandoned: &AtomicBool,
) -> Result<Option<Tally>, Error> {
    let mut network = start(point, replication, Detail::Metrics)?;
    let mut collector = Collector::new(
        &point.spec,
        point.layout,
        network.now(),
        network.undelivered_packets(),
    );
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

//! Follows a run with every record, and picks out rounds.

use coopsim_engine::Duration;
use coopsim_protocol::Detail;
use coopsim_radio::NodeId;
use coopsim_report::trace::{RoundOutcome, Sink, TracedRound};
use coopsim_scenario::Point;

use crate::error::Error;
use crate::replication;

/// Which rounds to show.
pub(crate) struct Selection {
    /// The first to consider, counted from 1.
    pub(crate) from: u64,
    pub(crate) rounds: u64,
    /// Each must hold.
    pub(crate) outcomes: Vec<RoundOutcome>,
    /// Empty for all.
    pub(crate) nodes: Vec<NodeId>,
    /// How many rounds may fail to match before the search ends.
    pub(crate) patience: u64,
}

/// Hands the chosen rounds of `point` to `sink`. Returns how many it found, and how many it saw.
///
/// Replications follow one another just as `run` cuts them, on one clock.
pub(crate) fn trace(
    point: &Point,
    selection: &Selection,
    sink: &mut dyn Sink,
) -> Result<(u64, u64), Error> {
    let layout = point.layout.endless();
    let (mut traced, mut offset) = (TracedRound::default(), Duration::ZERO);
    let (mut found, mut passed_over) = (0, 0);
    for replication in 0.. {
        let length = layout.length_of(replication);
        let is_skipped =
            layout.progress(1, Duration::ZERO) > 0 && traced.number + length < selection.from;
        let mut network = replication::start(
            point,
            replication,
            if is_skipped {
                Detail::Metrics
            } else {
                Detail::Full
            },
        )?;
        let (start, mut rounds) = (network.now(), 0);
        (traced.replication, traced.backlog) = (replication, Some(network.undelivered_packets()));
        while layout.progress(rounds, network.now().since(start)) < length {
            let round = network
                .next_round()
                .map_err(|error| replication::failure(point, error))?;
            (rounds, traced.number) = (rounds + 1, traced.number + 1);
            if traced.number >= selection.from {
                traced.fill(&round, offset);
                if !selection.nodes.is_empty() {
                    traced.keep_nodes(&selection.nodes);
                }
                if !traced.records.is_empty()
                    && selection
                        .outcomes
                        .iter()
                        .all(|outcome| traced.outcomes.contains(outcome))
                {
                    sink.add(&traced)?;
                    found += 1;
                } else {
                    passed_over += 1;
                }
                if found == selection.rounds || passed_over == selection.patience {
                    return Ok((found, found + passed_over));
                }
            }
            traced.backlog = None;
        }
        offset += network.now().elapsed();
    }
    unreachable!("replications do not run out")
}

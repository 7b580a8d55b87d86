//! Follows a run with every record, and picks out rounds or a window of time.

use std::ops::ControlFlow;

use coopsim_analytics::halt;
use coopsim_network::{Detail, Duration, Instant, NetworkError, NodeId};
use coopsim_report::trace::Sink;
use coopsim_scenario::Point;
use coopsim_trace::{RoundOutcome, TracedRound};

use crate::error::Error;
use crate::replication;
use crate::warmup::Warmup;

const SECOND: Duration = Duration::from_picos(1_000_000_000_000);
/// Once a replication ends this late, the next could outlast the clock's 213 days.
const SET_BACK_AFTER_S: u64 = 1_000_000;

/// What to show.
pub(crate) struct Selection {
    /// The first round to consider, counted from 1.
    pub(crate) from: u64,
    pub(crate) rounds: u64,
    /// Each must hold.
    pub(crate) outcomes: Vec<RoundOutcome>,
    /// How many rounds may fail to match before the search ends.
    pub(crate) patience: u64,
    /// A stretch of time to show in place of rounds.
    pub(crate) window: Option<(Instant, Instant)>,
    /// Empty for all.
    pub(crate) nodes: Vec<NodeId>,
}

/// Hands the chosen rounds of `point` to `sink`. Returns how many it found, and how many it saw.
pub(crate) fn trace(
    point: &Point,
    selection: &Selection,
    sink: &mut dyn Sink,
) -> Result<(u64, u64), Error> {
    let (mut found, mut seen) = (0, 0);
    follow(point, selection, |round| {
        let is_past_window = selection.window.is_some_and(|(_, to)| round.start > to);
        if let Some((from, to)) = selection.window {
            round.keep_window(from, to);
        }
        if !selection.nodes.is_empty() {
            round.keep_nodes(&selection.nodes);
        }
        seen += 1;
        let mut wanted = selection.outcomes.iter();
        if !round.records.is_empty() && wanted.all(|outcome| round.outcomes.contains(outcome)) {
            sink.add(round)?;
            found += 1;
        }
        let is_done = match selection.window {
            Some(_) => is_past_window,
            None => found == selection.rounds || seen - found == selection.patience,
        };
        Ok(if is_done {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    })?;
    Ok((found, seen))
}

/// Hands `take` each round from the first that `selection` considers, until it breaks.
///
/// Replications follow one another just as `run` cuts them. A window of time may lie in a warm-up,
/// whose rounds have the number 0.
fn follow(
    point: &Point,
    selection: &Selection,
    mut take: impl FnMut(&mut TracedRound) -> Result<ControlFlow<()>, Error>,
) -> Result<(), Error> {
    let layout = point.layout.endless();
    let first = if selection.window.is_some() {
        0
    } else {
        selection.from
    };
    let (mut traced, mut offset, mut measured) = (TracedRound::default(), Duration::ZERO, 0);
    for replication in 0.. {
        let _span = tracing::debug_span!("replication", replication).entered();
        let length = layout.length_of(replication);
        let counts_rounds = layout.progress(1, Duration::ZERO) > 0;
        let detail = if counts_rounds && measured + length < first {
            Detail::Metrics
        } else {
            Detail::Full
        };
        let mut network = replication::network(point, replication, detail);
        // The run's last replication may be cut short, and its warm-up with it.
        let mut warmup = Warmup::of(point.layout, replication);
        let (mut start, mut rounds) = (Instant::ZERO, 0);
        while !warmup.is_over() || layout.progress(rounds, network.now().since(start)) < length {
            halt::checkpoint();
            let backlog = network.undelivered_packets();
            let round = network.next_round();
            let round = round.map_err(|error| replication::failure(point, error))?;
            let (is_warmup, end) = (!warmup.is_over(), round.end);
            if is_warmup {
                start = end;
                (traced.number, traced.backlog) = (0, None);
            } else {
                (rounds, measured) = (rounds + 1, measured + 1);
                (traced.number, traced.backlog) = (measured, (rounds == 1).then_some(backlog));
            }
            if round.end + offset == Instant::NEVER && selection.window.is_none() {
                return Err(replication::failure(point, NetworkError::ClockOverflow));
            }
            if traced.number >= first {
                traced.replication = replication;
                traced.fill(&round, offset);
                if take(&mut traced)?.is_break() {
                    return Ok(());
                }
            }
            if is_warmup {
                warmup.count(end, || network.undelivered_packets());
            }
        }
        offset += network.now().elapsed();
        // A window is given on the clock as it runs on, and ends long before that does.
        if offset > SECOND * SET_BACK_AFTER_S && selection.window.is_none() {
            let seconds = offset.whole(SECOND);
            (traced.epoch_s, offset) = (traced.epoch_s + seconds, offset - SECOND * seconds);
        }
    }
    unreachable!("replications do not run out")
}

//! Cuts a network's records into rounds, by its marks or else by time.

use coopsim_engine::Instant;

use super::logging;
use super::network::{FinishedRound, Network};
use crate::description::Rules;
use crate::error::{MAX_EVENTS_PER_ROUND, NetworkError};
use crate::port::Port;
use crate::record::Record;

/// What [`Network::run_ahead`] gathers at most, so that it stays in the processor's cache.
const MOST_ROUNDS_AHEAD: u64 = 32;
const MOST_RECORDS_AHEAD: usize = 200;

/// From one exchange's beginning to the next's, anywhere in the network.
#[derive(Clone, Copy, Debug)]
pub struct Round<'a> {
    /// When it began.
    pub start: Instant,
    /// When the next begins. Under the standard rules a frame may outlast it.
    pub end: Instant,
    /// What happened.
    pub records: &'a [Record],
}

impl Network {
    /// Simulates up to the next mark, and returns what has happened since the last.
    pub fn next_round(&mut self) -> Result<Round<'_>, NetworkError> {
        self.run_ahead(1, Instant::NEVER)?;
        let round = self.finished.pop_front().expect("it has just run one");
        let records = &self.state.log.records[round.records];
        if self.state.log.detailed {
            logging::log(records, &self.state.network);
        }
        Ok(Round {
            start: round.start,
            end: round.end,
            records,
        })
    }

    /// Simulates several rounds in one go, unless some wait for [`Network::next_round`] to hand
    /// them out. It stops after so many `rounds`, or after one that reaches `deadline`.
    ///
    /// That changes no result. It is faster, since the caller's code does not keep pushing the
    /// network's out of the processor's cache.
    #[inline]
    pub fn run_ahead(&mut self, rounds: u64, deadline: Instant) -> Result<(), NetworkError> {
        if self.finished.is_empty() {
            self.run_rounds(rounds.min(MOST_ROUNDS_AHEAD), deadline)?;
        }
        Ok(())
    }

    fn run_rounds(&mut self, rounds: u64, deadline: Instant) -> Result<(), NetworkError> {
        if let Some(handed_out) = self.state.marks.next_round_from.take() {
            self.state.log.records.drain(..handed_out);
        }
        self.start();
        let mut first = 0;
        for _ in 0..rounds {
            let start = self.now();
            let limit = match self.state.network.rules {
                Rules::Ideal => Instant::NEVER,
                Rules::Standard if self.is_unmarked => start + self.typical_round,
                Rules::Standard => start + self.longest_round,
            };
            self.state.marks.next_round_from = None;
            let records = first..self.run_to_mark(limit)?;
            first = records.end;
            let end = self.now();
            self.finished.push_back(FinishedRound {
                start,
                end,
                records,
            });
            if end >= deadline || first >= MOST_RECORDS_AHEAD {
                break;
            }
        }
        Ok(())
    }

    /// Returns the place of the next round's first record.
    fn run_to_mark(&mut self, limit: Instant) -> Result<usize, NetworkError> {
        for _ in 0..MAX_EVENTS_PER_ROUND {
            let has_acted = self.step(limit);
            if let Some(failure) = &self.state.failure {
                return Err(failure.clone());
            }
            if !has_acted && self.is_deadlocked() {
                return Err(NetworkError::Deadlock);
            }
            let state = &mut self.state;
            if state.now() == Instant::NEVER {
                return Err(NetworkError::ClockOverflow);
            }
            if !has_acted {
                state.marks.last = Some(limit);
                state.end_round();
            }
            if let Some(first) = state.marks.next_round_from {
                self.is_unmarked = !has_acted;
                return Ok(first);
            }
        }
        Err(NetworkError::EndlessRound)
    }

    /// Whether there is work to do, and nothing will ever happen again.
    fn is_deadlocked(&self) -> bool {
        let state = &self.state;
        let is_busy = |port: &Port| {
            let mut timers = port.timers.iter();
            port.sending.is_some()
                || port.delayed.is_some()
                || timers.any(|&(timer, _)| state.scheduler.deadline(timer).is_some())
        };
        (state.queues.underway > 0 || state.network.rules == Rules::Ideal)
            && state.access.contenders() == 0
            && self.arrivals.iter().all(Option::is_none)
            && !state.ports.iter().any(is_busy)
    }
}

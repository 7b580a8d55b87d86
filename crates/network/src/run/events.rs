//! The event loop's one step.

use coopsim_engine::Instant;

use super::network::Network;
use crate::state::{ACCESS, AFTER_ALL, Due};

impl Network {
    /// Handles what is due next. Returns `false`, with the clock at `limit`, if nothing is due by then.
    #[inline(always)]
    pub(crate) fn step(&mut self, limit: Instant) -> bool {
        let state = &mut self.state;
        let next_access = state.access.earliest();
        let is_access_in_time = next_access <= limit && next_access != Instant::NEVER;
        let (until, phase) = if is_access_in_time {
            (next_access, ACCESS)
        } else {
            (limit, AFTER_ALL)
        };
        match state.scheduler.pop_before(until, phase) {
            Some(due) => self.handle(due),
            None if is_access_in_time => self.grant_access(),
            None => return false,
        }
        true
    }

    #[inline(always)]
    fn handle(&mut self, due: Due) {
        match due {
            Due::FrameStart(node) => self.start_next_frame(node),
            Due::DelayedFrameStart(node) => self.start_delayed_frame(node),
            Due::Checkpoint(node, which) => self.pass_checkpoint(node, which),
            Due::FrameEnd(node) => self.end_frame(node),
            Due::Timer(node, timer) => {
                let (_, cause) = self.state.ports[node.index()].timers[usize::from(timer.0)];
                self.tell(node, cause, |node, context| node.on_timer(context, timer));
            }
            Due::Arrival(flow) => {
                self.schedule_arrival(flow);
                self.admit_packet(flow);
            }
            Due::Queued(node) => {
                self.tell(node, None, |node, context| node.on_packet_queued(context));
            }
            Due::RefereeTimer => {
                self.tell_referee(None, |referee, overview| referee.on_timer(overview));
            }
            Due::RoundEnd => {
                self.tell_referee(None, |referee, overview| referee.on_round_end(overview));
            }
        }
    }

    pub(crate) fn admit_packet(&mut self, flow: u32) {
        let (now, state) = (self.now(), &mut self.state);
        let source = state.network.flows[flow as usize].from;
        if state.queues.offer(flow, now, &mut state.log) {
            self.tell(source, None, |node, context| node.on_packet_queued(context));
        }
        self.tell_referee(None, |referee, overview| referee.on_arrival(overview));
    }

    #[inline(always)]
    fn grant_access(&mut self) {
        let (now, state) = (self.now(), &mut self.state);
        state.access.expire(now, &mut self.winners, &mut state.log);
        for index in 0..self.winners.len() {
            let winner = self.winners[index];
            let cause = self.state.ports[winner.index()].backoff_cause;
            self.tell(winner, cause, |node, context| {
                context.stop_skipping_backoff();
                context.has_access = true;
                node.on_access(context);
            });
        }
        for index in 0..self.winners.len() {
            self.start_next_frame(self.winners[index]);
        }
        self.winners.clear();
    }
}

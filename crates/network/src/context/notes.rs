//! What a node tells traces and metrics. None of it changes what happens.

use std::fmt::Display;

use super::basics::Context;
use crate::metric::{Metric, Statistic};
use crate::record::Event;

impl Context<'_> {
    /// Writes a line into the trace. With `format_args!` it costs nothing in a run.
    pub fn note(&mut self, text: impl Display) {
        let (now, log) = (self.now(), &mut self.state.log);
        log.detail(now, self.me, || Event::Note(text.to_string().into()));
    }

    /// Notes in the trace that the node waited in vain.
    pub fn note_timeout(&mut self) {
        let (now, log) = (self.now(), &mut self.state.log);
        log.detail(now, self.me, || Event::Timeout);
    }

    /// Adds `value` to one of the protocol's own [`metrics`](crate::Protocol::metrics).
    pub fn observe(&mut self, metric: Metric, value: f64) {
        let name = metric.name();
        let reason = if !self.state.network.metrics.contains(&metric) {
            format!("`{name}` is not among those that `Protocol::metrics` lists")
        } else if !value.is_finite() {
            format!("`{name}` cannot be {value}")
        } else if metric.statistic() == Statistic::Share && !(0.0..=1.0).contains(&value) {
            format!("`{name}` is a share, from 0 to 1, and cannot be {value}")
        } else {
            let (now, log) = (self.now(), &mut self.state.log);
            return log.push(now, self.me, Event::Observed { metric, value });
        };
        self.refuse("observe", reason);
    }
}

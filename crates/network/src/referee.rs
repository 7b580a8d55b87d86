//! An observer of the whole network, which under the ideal rules also gives turns and signals.

use coopsim_engine::Instant;
use coopsim_radio::NodeId;

use crate::context::Context;
use crate::description::{Description, Rules};
use crate::frame::Frame;
use crate::metric::Metric;
use crate::node::Node;
use crate::packet::Packet;
use crate::port::Cause;
use crate::record::Event;
use crate::released::Signal;
use crate::state::{Due, State};

/// How a frame ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FrameEnd {
    /// Counts the replication's frames from 1, in the order of their starts.
    pub number: u64,
    /// The node that began the frame's exchange.
    pub initiator: NodeId,
    /// Whether it was lost to an overlap.
    pub collided: bool,
    /// Whether its addressee decoded it.
    pub arrived: bool,
}

/// Sees what no node can. Under the standard rules it may only observe.
#[expect(unused_variables, reason = "the names document the default methods")]
pub trait Referee {
    /// Under the ideal rules, whether only an overlap can lose `frame`.
    fn guarantees(&self, frame: &Frame) -> bool {
        false
    }

    /// Under the ideal rules, the network has started or a node has ended the round.
    fn on_round_end(&mut self, overview: &mut Overview<'_>) {}

    /// A packet has arrived at a source.
    fn on_arrival(&mut self, overview: &mut Overview<'_>) {}

    /// `frame` has ended, and all nodes have been told.
    fn on_frame_end(&mut self, overview: &mut Overview<'_>, frame: &Frame, end: FrameEnd) {}

    /// A time that it asked to be woken at has come.
    fn on_timer(&mut self, overview: &mut Overview<'_>) {}
}

/// What a [`Referee`] sees, and can do.
pub struct Overview<'a> {
    pub(crate) state: &'a mut State,
    pub(crate) nodes: &'a mut [Box<dyn Node>],
    pub(crate) cause: Option<Cause>,
}

impl Overview<'_> {
    /// The current time.
    pub fn now(&self) -> Instant {
        self.state.now()
    }

    /// The network.
    pub fn network(&self) -> &Description {
        &self.state.network
    }

    /// The nodes that [may help](Context::may_help), in rising order.
    pub fn helpers(&self) -> &[NodeId] {
        &self.state.helpers
    }

    /// The first packet in the queue of `node`.
    pub fn packet(&self, node: NodeId) -> Option<&Packet> {
        self.nodes.get(node.index())?;
        self.state.queues.of(node).front()
    }

    /// How many nodes are counting down a backoff.
    pub fn contenders(&self) -> u32 {
        self.state.access.contenders()
    }

    /// Whether `node` is about to act on the frame that ended as `since`, or on a later one of that
    /// exchange: whether such a frame set it contending, waiting on a timer, or waiting to send.
    #[inline]
    pub fn is_responding(&self, node: NodeId, since: FrameEnd) -> bool {
        let Some(port) = self.state.ports.get(node.index()) else {
            return false;
        };
        let responds = |cause: Option<Cause>| {
            cause.is_some_and(|cause| {
                cause.frame.get() >= since.number && cause.initiator == since.initiator
            })
        };
        if self.state.access.is_contending(node) && responds(port.backoff_cause) {
            return true;
        }
        let scheduler = &self.state.scheduler;
        let mut timers = port.timers.iter();
        let mut frames = port.next.iter().chain(&port.delayed);
        timers.any(|&(timer, cause)| responds(cause) && scheduler.deadline(timer).is_some())
            || frames.any(|waiting| responds(waiting.cause))
    }

    /// Whether any node has a frame on the air.
    pub fn is_anyone_sending(&self) -> bool {
        self.state.ports.iter().any(|port| port.sending.is_some())
    }

    /// When the last timer of `node` is due, if any is set.
    pub fn last_timer(&self, node: NodeId) -> Option<Instant> {
        let timers = &self.state.ports.get(node.index())?.timers;
        let deadline = |&(timer, _): &_| self.state.scheduler.deadline(timer);
        timers.iter().filter_map(deadline).max()
    }

    /// Calls [`Referee::on_timer`] at `at`, after the nodes' timers of that instant.
    pub fn wake_at(&mut self, at: Instant) {
        self.state.schedule(at, Due::RefereeTimer);
    }

    /// Records that a request by `node` found so many `responders`.
    pub fn record_request(&mut self, node: NodeId, responders: u32) {
        if responders as usize + 2 > self.nodes.len() {
            let reason = format!("there cannot be {responders} responders");
            self.state.refuse("the referee", "record_request", reason);
        } else if self.exists(node, "record_request") {
            let (now, log) = (self.now(), &mut self.state.log);
            log.push(now, node, Event::Request { responders });
        }
    }

    /// As [`Context::observe`], on behalf of `node`.
    pub fn observe(&mut self, node: NodeId, metric: Metric, value: f64) {
        if self.exists(node, "observe") {
            Context::new(self.state, node, None).observe(metric, value);
        }
    }

    /// Under the ideal rules, has [`Referee::on_round_end`] called at the end of this instant.
    pub fn end_round(&mut self) {
        if self.is_ideal("end_round") {
            self.state.schedule(self.now(), Due::RoundEnd);
        }
    }

    /// Under the ideal rules, begins a round, which is an exchange between `source` and `peer`,
    /// and gives `source` its [`Signal::Turn`].
    pub fn begin_round(&mut self, source: NodeId, peer: NodeId) {
        if self.is_ideal("begin_round") && self.exists(source.max(peer), "begin_round") {
            self.state.mark();
            self.state.turn = Some(source);
            self.state
                .channel
                .begin_exchange(source, peer, self.state.now());
            self.signal(source, Signal::Turn);
        }
    }

    /// Under the ideal rules, tells `node` something.
    pub fn signal(&mut self, node: NodeId, signal: Signal) {
        if self.is_ideal("signal") && self.exists(node, "signal") {
            let (now, log) = (self.now(), &mut self.state.log);
            log.detail(now, node, || Event::Signal(signal));
            let mut context = Context::new(self.state, node, self.cause);
            self.nodes[node.index()].on_signal(&mut context, signal);
        }
    }

    fn is_ideal(&mut self, call: &'static str) -> bool {
        let is_ideal = self.state.network.rules == Rules::Ideal;
        if !is_ideal {
            let reason = "under the standard rules it may only observe";
            self.state.refuse("the referee", call, reason.into());
        }
        is_ideal
    }

    fn exists(&mut self, node: NodeId, call: &'static str) -> bool {
        let exists = node.index() < self.nodes.len();
        if !exists {
            let reason = format!("there is no node {}", node.0);
            self.state.refuse("the referee", call, reason);
        }
        exists
    }
}

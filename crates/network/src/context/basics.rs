//! What a node knows, and its timers.

use coopsim_engine::Instant;
use coopsim_radio::{Decibels, NodeId, Phy};

use crate::description::{Mac, Rules};
use crate::port::{Cause, Port, TimerId};
use crate::random::Random;
use crate::state::{Due, State};

/// A node's radio, backoff, timers and packet queue. It shows nothing of any other node.
///
/// A call that cannot be carried out stops the run, with an error that names the node and the call.
pub struct Context<'a> {
    pub(crate) state: &'a mut State,
    pub(super) me: NodeId,
    pub(super) cause: Option<Cause>,
    /// Whether the node is being told that its backoff has expired.
    pub(crate) has_access: bool,
}

impl<'a> Context<'a> {
    pub(crate) fn new(state: &'a mut State, me: NodeId, cause: Option<Cause>) -> Self {
        Self {
            state,
            me,
            cause,
            has_access: false,
        }
    }
}

impl Context<'_> {
    /// The current time.
    #[inline]
    pub fn now(&self) -> Instant {
        self.state.now()
    }

    /// The node's own address.
    pub fn me(&self) -> NodeId {
        self.me
    }

    /// How many nodes there are. Their addresses count from 0.
    pub fn node_count(&self) -> usize {
        self.state.ports.len()
    }

    /// Whether the scenario lets the node help with others' exchanges: its `relay` key.
    pub fn may_help(&self) -> bool {
        self.state.helpers.binary_search(&self.me).is_ok()
    }

    /// The scenario's `mac` section.
    pub fn mac(&self) -> &Mac {
        &self.state.network.mac
    }

    /// The scenario's `phy` section.
    pub fn phy(&self) -> &Phy {
        &self.state.network.phy
    }

    /// γ*: the mean SNR that a data frame needs.
    pub fn threshold(&self) -> Decibels {
        self.state.network.reception.threshold
    }

    /// The node's own random stream of this `name`. It depends on the seed, the replication, the
    /// name and the node alone.
    pub fn random(&mut self, name: &'static str) -> &mut Random {
        let (streams, me) = (self.state.streams, self.me);
        let own = &mut self.port_mut().own_streams;
        let known = own.iter().position(|(known, _)| *known == name);
        let position = known.unwrap_or_else(|| {
            // The prefix keeps it apart from the network's own streams.
            let stream = streams.stream(&format!("protocol {name}"), me.0.into());
            own.push((name, Random::new(stream)));
            own.len() - 1
        });
        &mut own[position].1
    }

    /// Sets or moves one of the node's timers. One that is set for the past is due now.
    pub fn set_timer(&mut self, timer: TimerId, at: Instant) {
        let State {
            ports, scheduler, ..
        } = &mut *self.state;
        let timers = &mut ports[self.me.index()].timers;
        while timers.len() <= timer.0.into() {
            timers.push((scheduler.new_timer(), None));
        }
        let (handle, cause) = &mut timers[usize::from(timer.0)];
        *cause = self.cause;
        let due = Due::Timer(self.me, timer);
        scheduler.set_timer(*handle, at, due.phase(), due);
    }

    /// Stops one of the node's timers.
    pub fn cancel_timer(&mut self, timer: TimerId) {
        if let Some(&(handle, _)) = self.port().timers.get(usize::from(timer.0)) {
            self.state.scheduler.cancel_timer(handle);
        }
    }

    /// Under the ideal rules, tells the referee that the round is over.
    pub fn end_round(&mut self) {
        if self.state.network.rules == Rules::Ideal {
            self.state.schedule(self.now(), Due::RoundEnd);
        }
    }

    #[inline]
    pub(super) fn port(&self) -> &Port {
        &self.state.ports[self.me.index()]
    }

    #[inline]
    pub(super) fn port_mut(&mut self) -> &mut Port {
        &mut self.state.ports[self.me.index()]
    }

    #[cold]
    pub(super) fn refuse(&mut self, call: &'static str, reason: String) {
        let name = self.state.network.name(self.me).to_owned();
        self.state.refuse(&name, call, reason);
    }
}

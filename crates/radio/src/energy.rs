//! How long each node sends, receives and idles, and what that costs.

use coopsim_engine::{Duration, Instant};

use crate::node_id::NodeId;
use crate::units::{Joules, Milliwatts};

/// A radio's power in each of its states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerDraw {
    /// While it sends.
    pub transmit: Milliwatts,
    /// While it senses another's frame.
    pub receive: Milliwatts,
    /// Otherwise.
    pub idle: Milliwatts,
}

/// The time that a node has spent in each state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateTimes {
    /// Sending.
    pub transmit: Duration,
    /// Sensing another's frame.
    pub receive: Duration,
    /// Neither.
    pub idle: Duration,
}

impl PowerDraw {
    /// The energy that `times` cost.
    pub fn energy(&self, times: StateTimes) -> Joules {
        let transmit = self.transmit * times.transmit;
        Joules(transmit.0 + (self.receive * times.receive).0 + (self.idle * times.idle).0)
    }
}

/// The total length of intervals that may overlap, given in the order of their starts.
#[derive(Clone, Copy, Default)]
struct Coverage {
    total: Duration,
    until: Instant,
}

impl Coverage {
    #[inline]
    fn add(&mut self, start: Instant, end: Instant) {
        self.total += end.since(start.max(self.until));
        self.until = self.until.max(end);
    }

    fn by(&self, now: Instant) -> Duration {
        self.total - self.until.since(now)
    }
}

/// Each node's state times, worked out from the frames. Give it frames in the order of their starts.
pub struct EnergyLedger {
    opened: Instant,
    /// Busy time that all nodes have in common, so that most frames cost nothing per node.
    common: Coverage,
    /// Each node's busy time outside the common one.
    own: Vec<Coverage>,
    own_until: Instant,
    sending: Vec<Coverage>,
}

impl EnergyLedger {
    /// A ledger that counts from `opened`.
    pub fn new(nodes: usize, opened: Instant) -> Self {
        Self {
            opened,
            common: Coverage::default(),
            own: vec![Coverage::default(); nodes],
            own_until: Instant::ZERO,
            sending: vec![Coverage::default(); nodes],
        }
    }

    /// Enters a frame. Unless all nodes sense it, follow with [`EnergyLedger::sensed`] for each
    /// that does.
    #[inline]
    pub fn sent(&mut self, from: NodeId, start: Instant, end: Instant, sensed_by_all: bool) {
        self.sending[from.index()].add(start, end);
        if !sensed_by_all {
            self.sensed(from, start, end);
        } else if self.own_until <= start {
            self.common.add(start, end);
        } else {
            self.sensed_by_each(start, end);
        }
    }

    fn sensed_by_each(&mut self, start: Instant, end: Instant) {
        for node in (0..self.own.len() as u32).map(NodeId) {
            self.sensed(node, start, end);
        }
    }

    /// Enters that `node` senses a frame that not all do.
    #[inline]
    pub fn sensed(&mut self, node: NodeId, start: Instant, end: Instant) {
        if end > self.common.until {
            self.own[node.index()].add(start.max(self.common.until), end);
            self.own_until = self.own_until.max(end);
        }
    }

    /// The state times of `node` up to `now`, which no entered frame starts after.
    pub fn times(&self, node: NodeId, now: Instant) -> StateTimes {
        let own = self.own[node.index()].by(now.max(self.common.until));
        let busy = self.common.by(now) + own;
        let transmit = self.sending[node.index()].by(now);
        StateTimes {
            transmit,
            receive: busy - transmit,
            idle: now.since(self.opened) - busy,
        }
    }
}

//! A running network, and how it starts.

use std::collections::VecDeque;
use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::Arc;

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{Checkpoint, NodeId, Shadowing};

use crate::context::Context;
use crate::description::{Description, Rules};
use crate::frame_kind::FrameKind;
use crate::medium::{Heard, Overhearing};
use crate::node::Node;
use crate::port::Cause;
use crate::random::Random;
use crate::record::Detail;
use crate::referee::{Overview, Referee};
use crate::routes::Routes;
use crate::seeds::Seeds;
use crate::state::{Due, State};

/// A round that is over, with the places of its records in the log.
pub(super) struct FinishedRound {
    pub(super) start: Instant,
    pub(super) end: Instant,
    pub(super) records: Range<usize>,
}

/// A running network.
pub struct Network {
    pub(crate) state: State,
    pub(crate) nodes: Vec<Box<dyn Node>>,
    pub(super) referee: Option<Box<dyn Referee>>,
    /// Per flow, the times between its packets; `None` if it is saturated, or has ended.
    pub(super) arrivals: Vec<Option<Box<dyn Iterator<Item = Duration>>>>,
    /// Per kind of frame, the nodes that overhear it; the built-in kinds first.
    pub(super) overhearing: Vec<(FrameKind, Overhearing)>,
    pub(super) checkpoints: Vec<(Checkpoint, Duration)>,
    pub(super) next_frame: NonZeroU64,
    pub(super) has_started: bool,
    /// How long a round lasts that no mark ends, and whether the last was one.
    pub(super) typical_round: Duration,
    pub(super) is_unmarked: bool,
    /// How long a round waits for a mark, if the last ended with one.
    pub(super) longest_round: Duration,
    /// The rounds that are over and have not been handed out.
    pub(super) finished: VecDeque<FinishedRound>,
    /// Room to list who heard a frame, and whose backoffs ended.
    pub(super) heard: Vec<Heard>,
    pub(super) winners: Vec<NodeId>,
}

impl Network {
    /// `network` at time zero, with one of `nodes` for each of its own.
    pub fn new(
        network: Arc<Description>,
        nodes: Vec<Box<dyn Node>>,
        referee: Option<Box<dyn Referee>>,
        seeds: Seeds,
        detail: Detail,
    ) -> Self {
        let state = State::new(network, seeds, detail);
        Self {
            nodes,
            referee,
            arrivals: Vec::new(),
            overhearing: Vec::new(),
            checkpoints: state.medium.checkpoints(),
            next_frame: NonZeroU64::MIN,
            has_started: false,
            typical_round: state.network.typical_round(),
            is_unmarked: false,
            longest_round: state.network.longest_round(),
            finished: VecDeque::new(),
            heard: Vec::new(),
            winners: Vec::new(),
            state,
        }
    }

    /// The routes and rates that the first deployment of `network` has under `seed`.
    pub fn routes(network: Arc<Description>, seed: u64) -> Routes {
        let drawn = || Seeds::first_of(seed).channel(&network).constant_links();
        let links = (network.shadowing == Shadowing::Fixed)
            .then(drawn)
            .flatten();
        Routes::new(network, links)
    }

    /// The time that it has reached.
    pub fn now(&self) -> Instant {
        self.state.now()
    }

    /// The packets that are neither delivered nor dropped.
    pub fn undelivered_packets(&self) -> u64 {
        self.state.queues.underway
    }

    /// Starts the flows and the nodes, unless that has been done.
    pub(crate) fn start(&mut self) {
        if std::mem::replace(&mut self.has_started, true) {
            return;
        }
        let network = self.state.network.clone();
        let mut flows_so_far = vec![0; network.node_count()];
        for (index, flow) in (0..).zip(&network.flows) {
            // A stream is named by the source and by which of its flows it is for, so that other
            // nodes' flows do not move it.
            let nth = &mut flows_so_far[flow.from.index()];
            let stream = self
                .state
                .streams
                .part(*nth)
                .stream("traffic", flow.from.0.into());
            *nth += 1;
            let load = flow.load.as_ref();
            let gaps = load.map(|load| load.model.gaps(load.packets_per_s, Random::new(stream)));
            self.arrivals.push(gaps);
            if load.is_some() {
                self.schedule_arrival(index);
            } else {
                let state = &mut self.state;
                state.queues.offer(index, Instant::ZERO, &mut state.log);
            }
        }
        for node in (0..self.nodes.len() as u32).map(NodeId) {
            self.tell(node, None, |node, context| node.on_start(context));
        }
        for &kind in FrameKind::ALL {
            self.list_overhearing(kind);
        }
        if network.rules == Rules::Ideal {
            self.state.schedule(Instant::ZERO, Due::RoundEnd);
        }
    }

    pub(super) fn schedule_arrival(&mut self, flow: u32) {
        let gaps = &mut self.arrivals[flow as usize];
        match gaps.as_mut().and_then(|gaps| gaps.next()) {
            Some(gap) => self.state.schedule(self.now() + gap, Due::Arrival(flow)),
            None => *gaps = None,
        }
    }

    /// Where in `overhearing` the nodes that overhear `kind` are.
    #[inline]
    pub(super) fn find_overhearing(&mut self, kind: FrameKind) -> usize {
        let search = || (self.overhearing.iter()).position(|(known, _)| *known == kind);
        let known = kind.index().or_else(search);
        known.unwrap_or_else(|| self.list_overhearing(kind))
    }

    #[cold]
    fn list_overhearing(&mut self, kind: FrameKind) -> usize {
        let by_node = self.nodes.iter().map(|node| node.overhears(kind));
        self.overhearing
            .push((kind, Overhearing::new(by_node.collect())));
        self.overhearing.len() - 1
    }

    /// Calls a method of `node`.
    #[inline]
    pub(crate) fn tell<T>(
        &mut self,
        node: NodeId,
        cause: Option<Cause>,
        call: impl FnOnce(&mut dyn Node, &mut Context<'_>) -> T,
    ) -> T {
        let mut context = Context::new(&mut self.state, node, cause);
        call(self.nodes[node.index()].as_mut(), &mut context)
    }

    /// Calls a method of the referee, if there is one.
    #[inline]
    pub(super) fn tell_referee(
        &mut self,
        cause: Option<Cause>,
        call: impl FnOnce(&mut dyn Referee, &mut Overview<'_>),
    ) {
        if let Some(referee) = &mut self.referee {
            let mut overview = Overview {
                state: &mut self.state,
                nodes: &mut self.nodes,
                cause,
            };
            call(referee.as_mut(), &mut overview);
        }
    }
}

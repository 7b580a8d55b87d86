//! All of a network but its nodes and its referee, which act on this through their calls.

use std::sync::Arc;

use coopsim_engine::{Instant, Phase, Scheduler, Streams};
use coopsim_radio::{Channel, Checkpoint, NodeId};

use crate::access::Access;
use crate::description::{Description, LinkOutcome, ScriptedRound};
use crate::error::NetworkError;
use crate::medium::{self, Medium};
use crate::port::{Outgoing, Port, TimerId};
use crate::queues::Queues;
use crate::record::{CountdownEnd, Detail, Event, Log};
use crate::routes::Routes;
use crate::seeds::Seeds;
use crate::shapes::Shapes;

/// Backoffs expire in this phase. Their deadline moves too often to be worth an event.
pub(crate) const ACCESS: Phase = Phase(1);
/// It follows every phase that is in use.
pub(crate) const AFTER_ALL: Phase = Phase(u8::MAX);

/// What the scheduler holds.
#[derive(Clone, Copy)]
pub(crate) enum Due {
    FrameEnd(NodeId),
    FrameStart(NodeId),
    DelayedFrameStart(NodeId),
    Timer(NodeId, TimerId),
    Checkpoint(NodeId, Checkpoint),
    /// A packet of the flow with this index.
    Arrival(u32),
    /// A packet to forward has found the node's queue empty.
    Queued(NodeId),
    RefereeTimer,
    RoundEnd,
}

impl Due {
    /// Within one instant frames end first, so that frames which only touch do not overlap. New
    /// ones start before timers run, so that a timeout sees an answer that is just in time.
    /// Receivers decide after that, so that a node which sends in that instant has sensed nothing.
    pub(crate) fn phase(self) -> Phase {
        Phase(match self {
            Self::FrameEnd(_) => 0,
            Self::FrameStart(_) | Self::DelayedFrameStart(_) => 2,
            Self::Timer(..) => 3,
            Self::Checkpoint(..) => 4,
            Self::Arrival(_) | Self::Queued(_) => 5,
            Self::RefereeTimer => 6,
            Self::RoundEnd => 7,
        })
    }
}

/// The marks that cut the records into rounds. They are labels: only a script heeds them.
#[derive(Default)]
pub(crate) struct Marks {
    pub(crate) last: Option<Instant>,
    /// Once the next round has begun, the index of its first record.
    pub(crate) next_round_from: Option<usize>,
    /// How many rounds have ended.
    ended: usize,
}

pub(crate) struct State {
    pub(crate) network: Arc<Description>,
    pub(crate) streams: Streams,
    pub(crate) scheduler: Scheduler<Due>,
    pub(crate) channel: Channel,
    pub(crate) medium: Box<dyn Medium>,
    pub(crate) access: Access,
    pub(crate) queues: Queues,
    pub(crate) routes: Routes,
    pub(crate) helpers: Vec<NodeId>,
    pub(crate) shapes: Shapes,
    pub(crate) ports: Vec<Port>,
    pub(crate) log: Log,
    pub(crate) marks: Marks,
    /// Under the ideal rules, the node whose turn it is.
    pub(crate) turn: Option<NodeId>,
    /// Nodes that wait only DIFS, each with the window to draw from if the medium turns busy.
    pub(crate) skipping_backoff: Vec<(NodeId, u32)>,
    /// The rounds that are scripted, and what is fixed in this one.
    script: Vec<ScriptedRound>,
    scripted: ScriptedRound,
    #[expect(clippy::vec_box, reason = "the boxes are what is used again")]
    pub(crate) spare_boxes: Vec<Box<Outgoing>>,
    /// The first misuse, which stops the network.
    pub(crate) failure: Option<NetworkError>,
}

impl State {
    pub(crate) fn new(network: Arc<Description>, seeds: Seeds, detail: Detail) -> Self {
        let streams = seeds.streams();
        let port = |node| Port::new(seeds.backoff_draws(NodeId(node)));
        let ports = (0..network.node_count() as u32).map(port).collect();
        let channel = seeds.channel(&network);
        let mut state = Self {
            streams,
            scheduler: Scheduler::with_queue(network.event_queue),
            medium: medium::of(&network, detail, streams),
            access: Access::new(network.node_count(), &network.mac, detail),
            queues: Queues::new(&network),
            routes: Routes::new(network.clone(), channel.constant_links()),
            channel,
            helpers: network.helpers(),
            shapes: Shapes::new(&network),
            ports,
            log: Log {
                records: Vec::new(),
                detailed: detail == Detail::Full,
            },
            marks: Marks::default(),
            turn: None,
            skipping_backoff: Vec::new(),
            script: match seeds.replication {
                0 => network.script.clone(),
                _ => Vec::new(),
            },
            scripted: ScriptedRound::default(),
            spare_boxes: Vec::new(),
            failure: None,
            network,
        };
        state.follow_script();
        state
    }

    #[inline]
    pub(crate) fn now(&self) -> Instant {
        self.scheduler.now()
    }

    #[inline]
    pub(crate) fn schedule(&mut self, at: Instant, due: Due) {
        self.scheduler.schedule_at(at, due.phase(), due);
    }

    /// Draws a backoff from 0 to `window` − 1 for `node`.
    #[inline]
    pub(crate) fn draw_backoff(&mut self, node: NodeId, window: u32) -> u32 {
        let slots = self.ports[node.index()].backoff_draws.below(window);
        self.log
            .detail(self.now(), node, || Event::BackoffDrawn { slots, window });
        slots
    }

    /// Marks that a round begins. The first mark ends none, and those of one instant count as one.
    pub(crate) fn mark(&mut self) {
        let now = self.now();
        if self.marks.last.replace(now).is_some_and(|last| last < now) {
            self.end_round();
        }
    }

    pub(crate) fn end_round(&mut self) {
        // The backoffs that have just won the medium belong to the round that they begin.
        let mut first = self.log.records.len();
        while let Some(record) = self.log.records[..first].last()
            && record.at == self.now()
            && let Event::Countdown {
                end: CountdownEnd::Expired,
                ..
            }
            | Event::Note(_) = record.event
        {
            first -= 1;
        }
        self.marks.next_round_from = Some(first);
        self.marks.ended += 1;
        if self.marks.ended <= self.script.len() {
            self.follow_script();
        }
    }

    fn follow_script(&mut self) {
        for &(node, _) in &self.scripted.backoffs {
            self.ports[node.index()].backoff_draws.scripted.clear();
        }
        let round = self.script.get(self.marks.ended);
        self.scripted = round.cloned().unwrap_or_default();
        self.fix_links(&self.scripted.links.clone());
        for &(node, slots) in &self.scripted.backoffs {
            let draws = &mut self.ports[node.index()].backoff_draws;
            draws.scripted.push_back(slots.into());
        }
    }

    /// Fixes these `links` until the next call.
    pub(crate) fn fix_links(&mut self, links: &[(NodeId, NodeId, LinkOutcome)]) {
        let threshold = self.network.threshold();
        let snrs = links
            .iter()
            .map(|&(a, b, outcome)| (a, b, outcome.snr(threshold)));
        self.channel.script(snrs.collect());
    }

    /// Stops the network, since `node` has misused `call`.
    #[cold]
    pub(crate) fn refuse(&mut self, node: &str, call: &'static str, reason: String) {
        let time_us = self.now().elapsed().as_micros();
        self.failure.get_or_insert(NetworkError::Misuse {
            node: node.into(),
            call,
            reason: format!("{reason} (at {time_us:.3} µs)"),
        });
    }
}

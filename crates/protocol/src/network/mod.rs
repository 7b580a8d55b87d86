//! One replication: the nodes' state machines on the engine and the medium, round by round.

mod context;
mod delivery;
mod ideal;
mod standard;
mod world;

use std::rc::Rc;

use coopsim_engine::{Instant, Streams};
use coopsim_radio::{Decibels, NodeId};

pub use context::Context;
use world::{ACCESS, Occurrence, World};

use crate::frame::FrameKind;
use crate::node::{Node, Protocol, Signal, TimerId};
use crate::record::{Event, Record};
use crate::spec::{LinkOutcome, NetworkSpec, Rules, ScriptedRound};

/// Ten times what the largest valid network needs, and small enough for memory.
const MAX_EVENTS_PER_ROUND: u32 = 2_000_000;
/// How far from the threshold a script puts a link that decodes or fails.
const SCRIPT_MARGIN: Decibels = Decibels(3.0);

/// How much a network records. It changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// What metrics need; packets carry no bytes.
    Metrics,
    /// Every record, and real bytes in every packet.
    Full,
}

/// Why a network cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NetworkError {
    /// No event is pending.
    #[error("the protocol is deadlocked: no node is sending, contending or waiting on a timer")]
    Deadlock,
    /// Events go on, but no round begins.
    #[error(
        "a round did not end within {MAX_EVENTS_PER_ROUND} events; \
         look for endless collisions, or packets arriving far faster than rounds pass"
    )]
    EndlessRound,
    /// Time has run out.
    #[error("a replication outlasted the clock's 213 days; shorten the waits or raise the load")]
    ClockOverflow,
}

/// From one source's taking the medium to the next's.
#[derive(Clone, Copy, Debug)]
pub struct Round<'a> {
    /// When it began.
    pub start: Instant,
    /// When the next begins. Under the standard rules a frame may outlast it.
    pub end: Instant,
    /// What happened.
    pub records: &'a [Record],
    /// With [`Detail::Full`], the payload bytes of its frames, by frame id.
    pub payloads: &'a [(u64, Rc<Vec<u8>>)],
}

/// What begins a round.
enum Opening {
    Turn(NodeId),
    Access,
}

/// A running network.
pub struct Network<'a> {
    nodes: Vec<Box<dyn Node>>,
    context: Context<'a>,
    /// Per frame kind, the nodes that overhear it.
    listeners: [Vec<NodeId>; FrameKind::ALL.len()],
    /// Room to list who has decoded a frame, and at what SNR.
    decoders: Vec<(NodeId, Decibels)>,
    winners: Vec<NodeId>,
    script: std::slice::Iter<'a, ScriptedRound>,
    /// Found at the end of one round, carried out at the start of the next.
    opening: Option<Opening>,
    /// The countdowns that won that opening, which belong to the round that they begin.
    opening_records: Vec<Record>,
    /// Under the ideal rules, whether the next round waits for a packet.
    awaits_packet: bool,
}

impl<'a> Network<'a> {
    /// Replication number `replication` of `spec` under `seed`, at time zero.
    pub fn new(
        spec: &'a NetworkSpec,
        protocol: &dyn Protocol,
        seed: u64,
        replication: u64,
        detail: Detail,
    ) -> Self {
        let world = World::new(
            spec,
            Streams::new(seed, replication),
            detail == Detail::Full,
        );
        let ids = (0..spec.topology.nodes() as u32).map(NodeId);
        Self {
            nodes: ids
                .map(|id| protocol.node(protocol.family().role(id), spec.rules))
                .collect(),
            context: Context {
                world,
                me: NodeId::A,
            },
            listeners: Default::default(),
            decoders: vec![(NodeId::A, Decibels(0.0)); spec.topology.nodes()],
            winners: Vec::new(),
            script: if replication == 0 {
                spec.script.iter()
            } else {
                [].iter()
            },
            opening: None,
            opening_records: Vec::new(),
            awaits_packet: false,
        }
    }

    /// The end of the last round.
    pub fn now(&self) -> Instant {
        self.context.now()
    }

    /// The packets that wait in a queue and have not been delivered.
    pub fn undelivered_packets(&self) -> u64 {
        self.context.world.queues.undelivered()
    }

    /// Simulates the next round.
    pub fn next_round(&mut self) -> Result<Round<'_>, NetworkError> {
        let start = self.now();
        let world = &mut self.context.world;
        world.log.records.clear();
        world.payloads.clear();
        self.draw_channel();
        let opening = match self.opening.take() {
            Some(opening) => opening,
            None => {
                self.start_nodes();
                self.run_to_opening()?
            }
        };
        match opening {
            Opening::Turn(source) => self.signal(source, Signal::Turn),
            Opening::Access => {
                self.context
                    .world
                    .log
                    .records
                    .append(&mut self.opening_records);
                self.grant_access();
            }
        }
        self.opening = Some(self.run_to_opening()?);
        let world = &self.context.world;
        Ok(Round {
            start,
            end: world.now(),
            records: &world.log.records,
            payloads: &world.payloads,
        })
    }

    fn draw_channel(&mut self) {
        let world = &mut self.context.world;
        let scripted = self.script.next();
        world.scripted_backoffs.clear();
        world
            .scripted_backoffs
            .extend(scripted.iter().flat_map(|round| &round.backoffs));
        // A hidden source may begin a round during another's frame, whose links must not change.
        if world.medium.busy_until() > world.now() {
            return;
        }
        let (links, threshold) = (world.channel.draw(), world.spec.reception.threshold);
        for &(a, b, outcome) in scripted.iter().flat_map(|round| &round.links) {
            let snr = match outcome {
                LinkOutcome::Decodes => threshold + SCRIPT_MARGIN,
                LinkOutcome::Fails => threshold - SCRIPT_MARGIN,
                LinkOutcome::Snr(snr) => snr,
            };
            links.set(a, b, snr);
        }
    }

    fn start_nodes(&mut self) {
        for id in (0..self.nodes.len() as u32).map(NodeId) {
            let world = &mut self.context.world;
            match world.queues.draw_gap(id) {
                Some(gap) => world.schedule(Instant::ZERO + gap, id, Occurrence::Arrival),
                None => _ = world.queues.offer(id, Instant::ZERO, &mut world.log),
            }
            let (node, context) = self.wake(id);
            node.on_start(context);
            for (kind, listeners) in FrameKind::ALL.iter().zip(&mut self.listeners) {
                listeners.extend(self.nodes[id.index()].overhears(*kind).then_some(id));
            }
        }
        self.context.end_round();
    }

    fn run_to_opening(&mut self) -> Result<Opening, NetworkError> {
        for _ in 0..MAX_EVENTS_PER_ROUND {
            let world = &mut self.context.world;
            let next = world
                .scheduler
                .pop_before(world.backoffs.earliest(), ACCESS);
            if world.now() == Instant::NEVER {
                let is_pending = next.or_else(|| world.scheduler.pop()).is_some();
                return Err(if is_pending || world.backoffs.contenders() > 0 {
                    NetworkError::ClockOverflow
                } else {
                    NetworkError::Deadlock
                });
            }
            let opening = match next {
                Some((id, occurrence)) => self.handle(id, occurrence),
                None => self.expire_backoffs(),
            };
            if let Some(opening) = opening {
                return Ok(opening);
            }
        }
        Err(NetworkError::EndlessRound)
    }

    #[inline]
    fn expire_backoffs(&mut self) -> Option<Opening> {
        let (now, world) = (self.now(), &mut self.context.world);
        let recorded = world.log.records.len();
        world
            .backoffs
            .expire(now, &mut self.winners, &mut world.log);
        let has_packet = |node: &NodeId| world.queues.head(*node).is_some();
        if world.spec.rules == Rules::Standard && self.winners.iter().any(has_packet) {
            if world.log.detailed {
                self.opening_records
                    .extend(world.log.records.drain(recorded..));
            }
            return Some(Opening::Access);
        }
        self.grant_access();
        None
    }

    #[inline]
    fn handle(&mut self, id: NodeId, occurrence: Occurrence) -> Option<Opening> {
        let world = &mut self.context.world;
        match occurrence {
            Occurrence::FrameEnd => self.end_frame(id),
            Occurrence::FrameStart => {
                let frame = world.ports[id.index()].scheduled.take()?;
                world.transmit(frame);
            }
            Occurrence::Timer(timer) => {
                let (node, context) = self.wake(id);
                node.on_timer(context, TimerId(timer as u8));
            }
            Occurrence::Arrival => self.admit_packet(id),
            Occurrence::Turn => {
                let source = self.next_source();
                self.awaits_packet = source.is_none();
                return source.map(Opening::Turn);
            }
        }
        None
    }

    /// Under saturation A opens every round, as in the paper; otherwise the oldest packet's source.
    fn next_source(&self) -> Option<NodeId> {
        let queues = &self.context.world.queues;
        if queues.is_saturated() {
            return Some(NodeId::A);
        }
        let born = |node| Some((queues.head(node)?.label.born, node));
        [NodeId::A, NodeId::B]
            .into_iter()
            .filter_map(born)
            .min()
            .map(|(_, node)| node)
    }

    fn admit_packet(&mut self, source: NodeId) {
        let (now, world) = (self.now(), &mut self.context.world);
        if let Some(gap) = world.queues.draw_gap(source) {
            world.schedule(now + gap, source, Occurrence::Arrival);
        }
        if world.queues.offer(source, now, &mut world.log) {
            let (node, context) = self.wake(source);
            node.on_packet_queued(context);
        }
        if std::mem::take(&mut self.awaits_packet) {
            self.context.end_round();
        }
    }

    fn grant_access(&mut self) {
        self.context.world.granting = true;
        for winner in self.winners.drain(..) {
            self.context.me = winner;
            self.nodes[winner.index()].on_access(&mut self.context);
        }
        self.context.world.granting = false;
    }

    #[inline]
    fn signal(&mut self, id: NodeId, signal: Signal) {
        self.context
            .world
            .log
            .detail(self.now(), id, || Event::Signal(signal));
        let (node, context) = self.wake(id);
        node.on_signal(context, signal);
    }

    #[inline]
    fn wake(&mut self, id: NodeId) -> (&mut dyn Node, &mut Context<'a>) {
        self.context.me = id;
        (self.nodes[id.index()].as_mut(), &mut self.context)
    }
}

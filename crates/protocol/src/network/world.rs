//! All of a network but its nodes.

use std::rc::Rc;

use coopsim_engine::{Duration, Instant, Phase, Scheduler, Stream, Streams, Timer};
use coopsim_radio::{Bytes, Channel, Medium, NodeId, Transmission};

use crate::backoff::Backoffs;
use crate::frame::{Content, Frame, FrameKind};
use crate::queues::Queues;
use crate::record::{Event, FrameRecord, Log};
use crate::spec::{NetworkSpec, Rules};

/// Backoffs expire in this phase. Their deadline moves too often to be worth an event.
pub(super) const ACCESS: Phase = Phase(1);

/// What is due at a node. `Turn` concerns the whole network.
#[derive(Clone, Copy)]
#[repr(u16)] // With a payload as wide, it has no padding and is read in one piece.
pub(super) enum Occurrence {
    FrameEnd,
    FrameStart,
    Timer(u16),
    Arrival,
    Turn,
}

impl Occurrence {
    /// Within one instant frames end first, so that frames which only touch do not overlap, and
    /// new ones start before timers run, so that a timeout sees an answer that is just in time.
    #[inline]
    pub(super) fn phase(self) -> Phase {
        Phase(match self {
            Self::FrameEnd => 0,
            Self::FrameStart => 2,
            Self::Timer(..) => 3,
            Self::Arrival => 4,
            Self::Turn => 5,
        })
    }
}

/// A frame from the moment that its sender hands it over until it ends. It stays in one box, which
/// is used again, because copying it from step to step would take a fifth of a run.
pub(super) struct Airborne {
    /// Zero until it begins.
    pub(super) id: u64,
    pub(super) frame: Frame,
    size: Bytes,
    pub(super) transmission: Transmission,
}

/// What the network keeps for one node.
pub(super) struct Port {
    pub(super) on_air: Option<Box<Airborne>>,
    pub(super) scheduled: Option<Box<Airborne>>,
    pub(super) start_timer: Timer,
    pub(super) timers: Vec<Timer>,
    pub(super) random: Stream,
}

pub(super) struct World<'a> {
    pub(super) spec: &'a NetworkSpec,
    pub(super) scheduler: Scheduler<(NodeId, Occurrence)>,
    pub(super) channel: Channel,
    pub(super) medium: Medium,
    pub(super) backoffs: Backoffs,
    pub(super) queues: Queues,
    pub(super) ports: Vec<Port>,
    pub(super) log: Log,
    pub(super) payloads: Vec<(u64, Rc<Vec<u8>>)>,
    pub(super) scripted_backoffs: Vec<(NodeId, u32)>,
    /// Whether the medium is in its shared view: always under the ideal rules, and under the
    /// standard ones for as long as that gives the same results.
    pub(super) shared: bool,
    /// Whether nodes are being told that their backoff expired.
    pub(super) granting: bool,
    /// Whether a new frame must wait for this instant's frames to end at every node.
    pub(super) defers_frames: bool,
    #[expect(clippy::vec_box, reason = "the boxes are what is reused")]
    pub(super) spare_boxes: Vec<Box<Airborne>>,
    frames_sent: u64,
    /// Per frame kind, the last payload and its airtime: sizes rarely change, and dividing is slow.
    airtimes: [(Bytes, Duration); FrameKind::ALL.len()],
}

impl<'a> World<'a> {
    pub(super) fn new(spec: &'a NetworkSpec, streams: Streams, detailed: bool) -> Self {
        let nodes = spec.topology.nodes();
        let mut scheduler = Scheduler::with_queue(spec.queue);
        let port = |node| Port {
            on_air: None,
            scheduled: None,
            start_timer: scheduler.new_timer(),
            timers: Vec::new(),
            random: streams.stream("backoff", node),
        };
        let ports = (0..nodes as u64).map(port).collect();
        let end_nodes_only = spec.rules == Rules::Ideal;
        let all_hear_alike = spec.reception.is_flawless(&spec.topology) && spec.script.is_empty();
        let shared = spec.rules == Rules::Ideal || (all_hear_alike && !detailed);
        Self {
            spec,
            shared,
            scheduler,
            channel: Channel::new(
                &spec.topology,
                spec.time_correlation,
                end_nodes_only,
                streams,
            ),
            medium: Medium::new(nodes, spec.reception, spec.phy.header, streams),
            backoffs: Backoffs::new(nodes, &spec.mac, shared && !detailed),
            queues: Queues::new(spec, streams, detailed),
            ports,
            log: Log {
                records: Vec::new(),
                detailed,
            },
            payloads: Vec::new(),
            scripted_backoffs: Vec::new(),
            granting: false,
            defers_frames: false,
            spare_boxes: Vec::new(),
            frames_sent: 0,
            airtimes: [(Bytes(u32::MAX), Duration::ZERO); FrameKind::ALL.len()],
        }
    }

    #[inline]
    pub(super) fn now(&self) -> Instant {
        self.scheduler.now()
    }

    #[inline(always)]
    pub(super) fn schedule(&mut self, at: Instant, node: NodeId, occurrence: Occurrence) {
        self.scheduler
            .schedule_at(at, occurrence.phase(), (node, occurrence));
    }

    #[inline(always)]
    pub(super) fn set_timer(
        &mut self,
        timer: Timer,
        at: Instant,
        node: NodeId,
        occurrence: Occurrence,
    ) {
        self.scheduler
            .set_timer(timer, at, occurrence.phase(), (node, occurrence));
    }

    #[inline]
    pub(super) fn airtime(&mut self, kind: FrameKind, payload: Bytes) -> Duration {
        if self.airtimes[kind as usize].0 != payload {
            self.learn_airtime(kind, payload);
        }
        self.airtimes[kind as usize].1
    }

    #[cold]
    fn learn_airtime(&mut self, kind: FrameKind, payload: Bytes) {
        let (size, phy) = (kind.size(payload, &self.spec.mac), &self.spec.phy);
        self.airtimes[kind as usize] = (payload, phy.airtime(size, kind.bit_rate(phy)));
    }

    #[inline]
    pub(super) fn scripted_backoff(&mut self, node: NodeId) -> Option<u32> {
        let draws = &mut self.scripted_backoffs;
        let position = draws.iter().position(|draw| draw.0 == node)?;
        Some(draws.remove(position).1)
    }

    /// Readies `frame` for `from` to send at `start`.
    #[inline(always)]
    pub(super) fn prepare(&mut self, frame: Frame, from: NodeId, start: Instant) -> Box<Airborne> {
        let (kind, payload) = (frame.kind, frame.payload_size());
        let size = kind.size(payload, &self.spec.mac);
        let airborne = Airborne {
            id: 0,
            size,
            frame: Frame { from, ..frame },
            transmission: Transmission {
                from,
                start,
                end: start + self.airtime(kind, payload),
                size: if kind.has_payload() { payload } else { size },
                rate: kind.robustness(),
            },
        };
        match self.spare_boxes.pop() {
            Some(mut spare) => {
                *spare = airborne;
                spare
            }
            None => Box::new(airborne),
        }
    }

    /// Has a prepared frame wait for its start, and its sender's backoff for its end.
    pub(super) fn transmit_later(&mut self, airborne: Box<Airborne>) {
        let Transmission {
            from, start, end, ..
        } = airborne.transmission;
        self.backoffs.hold(from, self.now(), end, &mut self.log);
        let port = &mut self.ports[from.index()];
        port.scheduled = Some(airborne);
        let timer = port.start_timer;
        self.set_timer(timer, start, from, Occurrence::FrameStart);
    }

    /// Puts a prepared frame on the air, unless its sender's radio is still taken.
    pub(super) fn transmit(&mut self, mut airborne: Box<Airborne>) {
        let Transmission {
            from, start, end, ..
        } = airborne.transmission;
        if self.ports[from.index()].on_air.is_some() {
            return;
        }
        self.frames_sent += 1;
        airborne.id = self.frames_sent;
        let Airborne {
            id,
            size,
            ref frame,
            ref transmission,
        } = *airborne;
        let kind = frame.kind;
        if self.medium.is_late(transmission) && self.spec.rules == Rules::Standard {
            self.localise();
        }
        let sensed_by_all = self.shared || self.medium.sensed_by_all(from, self.channel.links());
        let record = || FrameRecord {
            id,
            kind,
            to: frame.to,
            end,
            size,
            packet: frame.packet_id(),
            coded_with: match &frame.content {
                Content::Coded(coded) => Some(coded.ids()[1]),
                _ => None,
            },
            reserves: frame.reserves,
            followed: frame.followed,
            retry: frame.retry,
            contended: self.granting,
            sensed_by_all,
        };
        self.log.push(start, from, || Event::Frame(record()));
        if self.log.detailed {
            self.keep_payload(id, frame);
        }
        if self.shared {
            self.medium.begin_shared(transmission);
            self.backoffs.sense_all(start, end, &mut self.log);
        } else {
            self.begin_locally(id, transmission, sensed_by_all);
        }
        self.ports[from.index()].on_air = Some(airborne);
        self.schedule(end, from, Occurrence::FrameEnd);
    }

    #[cold]
    fn keep_payload(&mut self, id: u64, frame: &Frame) {
        self.payloads
            .extend(frame.payload_bytes().map(|bytes| (id, bytes)));
    }

    #[inline(never)]
    fn begin_locally(&mut self, frame: u64, transmission: &Transmission, sensed_by_all: bool) {
        let &Transmission {
            from, start, end, ..
        } = transmission;
        self.medium
            .begin_local(transmission, self.channel.links(), |node| {
                if !sensed_by_all && node != from {
                    self.log.push(start, node, || Event::Sensed { frame, end });
                }
                self.backoffs.sense(node, start, end, &mut self.log);
            });
    }

    /// Leaves the shared view, because nodes are about to differ in what they know.
    #[cold]
    pub(super) fn localise(&mut self) {
        if std::mem::take(&mut self.shared) {
            self.medium.localise();
            self.backoffs.localise();
        }
    }
}

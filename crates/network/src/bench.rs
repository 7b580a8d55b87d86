//! A test bench that steps one node by hand.

use std::sync::Arc;

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{Decibels, Decoding, MegabitsPerSecond, NodeId, Topology};

use crate::description::{DataRate, Description, LinkOutcome, Load, Traffic};
use crate::error::{MAX_EVENTS_PER_ROUND, NetworkError};
use crate::frame::Frame;
use crate::metric::Metric;
use crate::node::Node;
use crate::packet::{Packet, PacketId};
use crate::port::TimerId;
use crate::random::Random;
use crate::record::{Detail, Event, Record};
use crate::released::Signal;
use crate::run::Network;
use crate::seeds::Seeds;

/// The bench's receiver makes out headers this far below the threshold.
const HEADER_MARGIN: Decibels = Decibels(6.0);
/// How long [`Bench::next_sent`] waits.
const PATIENCE: Duration = Duration::from_picos(10_000_000_000_000);

/// A frame that the node under test has sent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sent {
    /// When it began.
    pub start: Instant,
    /// When it ended.
    pub end: Instant,
    /// The frame.
    pub frame: Frame,
}

/// Stands in for every other node, and does only what the test has it do.
struct Silent;

impl Node for Silent {}

/// Packets arrive only when the test says so.
struct ByHand;

impl Traffic for ByHand {
    fn gaps(&self, _: f64, _: Random) -> Box<dyn Iterator<Item = Duration>> {
        Box::new(std::iter::empty())
    }
}

/// One node among silent ones. Give it frames, timers and draws, and see what it sends and when.
///
/// Backoff, NAV, EIFS and timers work as in a run. Links are perfect, there is no referee, and a
/// flow that is not saturated gets a packet only from [`Bench::offer`]. The node starts with the
/// first step, so fix its first draws before that. A step fails if the node misuses its context.
pub struct Bench {
    network: Network,
    me: NodeId,
    /// How many records [`Bench::next_sent`] has looked at.
    seen: usize,
}

impl Bench {
    /// Puts `node` in the place `me` of `network`.
    pub fn new(
        mut network: Description,
        me: NodeId,
        node: Box<dyn Node>,
    ) -> Result<Self, NetworkError> {
        let count = network.node_count();
        let mut named = network.flows.iter().flat_map(|flow| [flow.from, flow.to]);
        let absent = |node: &NodeId| node.index() >= count;
        if let Some(absent) = named.find(absent).or(Some(me).filter(absent)) {
            return Err(misuse("new", format!("there is no node {}", absent.0)));
        }
        if network.mac.slot == Duration::ZERO {
            return Err(misuse("new", "a slot must have a length".into()));
        }
        network.topology = Topology::Connected {
            nodes: count,
            hidden: Vec::new(),
        };
        network.script.clear();
        let reception = &mut network.reception;
        (reception.decoding, reception.loss_probability) = (Decoding::Threshold, 0.0);
        reception.control_gain = HEADER_MARGIN;
        reception.carrier_sense = Decibels(f64::MIN);
        for load in network.flows.iter_mut().flat_map(|flow| &mut flow.load) {
            *load = Load::new(load.packets_per_s, &load.arrivals, Arc::new(ByHand));
        }
        let mut nodes: Vec<Box<dyn Node>> = (0..count).map(|_| Box::new(Silent) as _).collect();
        nodes[me.index()] = node;
        let seeds = Seeds::first_of(1);
        let network = Network::new(Arc::new(network), nodes, None, seeds, Detail::Full);
        let seen = 0;
        Ok(Self { network, me, seen })
    }

    /// The current time.
    pub fn now(&self) -> Instant {
        self.network.now()
    }

    /// The network that the node is in.
    pub fn network(&self) -> &Description {
        &self.network.state.network
    }

    /// Fixes the node's next backoff draws.
    pub fn fix_backoffs(&mut self, slots: impl IntoIterator<Item = u32>) {
        let draws = &mut self.network.state.ports[self.me.index()].backoff_draws;
        draws.scripted.extend(slots.into_iter().map(f64::from));
    }

    /// Fixes the next draws from the node's [stream](crate::Context::random) of this `name`. An
    /// exponential draw takes its value as a multiple of its mean.
    pub fn fix_draws(&mut self, name: &'static str, values: impl IntoIterator<Item = f64>) {
        self.network.tell(self.me, None, |_, context| {
            context.random(name).scripted.extend(values);
        });
    }

    /// Fixes the automatic rate of the link from `from` to `to`, which is otherwise the fastest.
    pub fn fix_rate(
        &mut self,
        from: NodeId,
        to: NodeId,
        rate: MegabitsPerSecond,
    ) -> Result<(), NetworkError> {
        let sender = self.network().nodes.get(from.index());
        if sender.is_none_or(|sender| sender.data_rate != Some(DataRate::Auto)) {
            let reason = format!("node {} has no automatic rate", from.0);
            return Err(misuse("fix_rate", reason));
        }
        self.network.state.routes.fix_rate(from, to, rate);
        Ok(())
    }

    /// A new packet of the first flow from `source`, to put into a frame for the node to hear.
    pub fn packet_from(&mut self, source: NodeId) -> Result<Packet, NetworkError> {
        if source == self.me {
            let reason = "that is the node under test; `offer` gives it a packet";
            return Err(misuse("packet_from", reason.into()));
        }
        let flow = self.flow_from(source, "packet_from")?;
        let (now, state) = (self.now(), &mut self.network.state);
        Ok(state.queues.create(flow, now, &mut state.log))
    }

    /// The first packet in the node's queue.
    pub fn packet(&mut self) -> Option<Packet> {
        self.network.start();
        self.network.state.queues.of(self.me).front().cloned()
    }

    /// A packet of the node's first flow arrives.
    pub fn offer(&mut self) -> Result<(), NetworkError> {
        let flow = self.flow_from(self.me, "offer")?;
        self.network.start();
        self.network.admit_packet(flow);
        self.advance(Duration::ZERO)
    }

    /// Lets `time` pass.
    pub fn advance(&mut self, time: Duration) -> Result<(), NetworkError> {
        self.run_until(self.now() + time, |_| false)
    }

    /// `from` sends `frame` now, over a perfect link. Time passes until the frame has ended.
    pub fn hear(&mut self, from: NodeId, frame: Frame) -> Result<(), NetworkError> {
        self.hear_at(from, frame, Decibels(100.0))
    }

    /// As [`Bench::hear`], but only the frame's header gets through.
    pub fn hear_garbled(&mut self, from: NodeId, frame: Frame) -> Result<(), NetworkError> {
        let snr = self.network().threshold() - Decibels(HEADER_MARGIN.0 - 0.001);
        let end = self.begin_to_hear(from, frame, snr)?;
        // A slow frame's body would be as robust as its header.
        if let Some(outgoing) = &mut self.network.state.ports[from.index()].next {
            outgoing.air.signal.gain = Decibels(0.0);
        }
        self.run_until(end, |_| false)
    }

    /// As [`Bench::hear`], over a link with this mean `snr`.
    pub fn hear_at(
        &mut self,
        from: NodeId,
        frame: Frame,
        snr: Decibels,
    ) -> Result<(), NetworkError> {
        let end = self.begin_to_hear(from, frame, snr)?;
        self.run_until(end, |_| false)
    }

    /// As [`Bench::hear_at`], but no time passes, so that other things can happen during the frame.
    /// Returns when it will end.
    pub fn begin_to_hear(
        &mut self,
        from: NodeId,
        frame: Frame,
        snr: Decibels,
    ) -> Result<Instant, NetworkError> {
        if from == self.me || from.index() >= self.network.nodes.len() {
            let reason = format!("node {} is none of the other nodes", from.0);
            return Err(misuse("hear", reason));
        }
        self.advance(Duration::ZERO)?;
        let frame = frame.beginning_exchange(false);
        (self.network.state).fix_links(&[(from, self.me, LinkOutcome::Snr(snr))]);
        Ok(self
            .network
            .tell(from, None, |_, context| context.send(frame)))
    }

    /// Tells the node what a referee would.
    pub fn signal(&mut self, signal: Signal) -> Result<(), NetworkError> {
        self.advance(Duration::ZERO)?;
        self.network.tell(self.me, None, |node, context| {
            node.on_signal(context, signal)
        });
        self.advance(Duration::ZERO)
    }

    /// Makes one of the node's timers due now, whether or not it is set.
    pub fn fire_timer(&mut self, timer: TimerId) -> Result<(), NetworkError> {
        self.advance(Duration::ZERO)?;
        self.network.tell(self.me, None, |_, context| {
            context.set_timer(timer, context.now())
        });
        self.advance(Duration::ZERO)
    }

    /// The node's next frame that this has not returned yet. Time passes until that has ended;
    /// `None` if none begins within ten seconds.
    pub fn next_sent(&mut self) -> Result<Option<Sent>, NetworkError> {
        self.run_until(self.now() + PATIENCE, |bench| {
            bench.unseen_frame().is_some()
        })?;
        let Some((position, sent)) = self.unseen_frame() else {
            return Ok(None);
        };
        self.seen = position + 1;
        self.run_until(sent.end.max(self.now()), |_| false)?;
        Ok(Some(sent))
    }

    /// The packets that the node has delivered, in order.
    pub fn delivered(&self) -> Vec<PacketId> {
        self.own_events(|event| match event {
            Event::Delivered { packet, .. } => Some(*packet),
            _ => None,
        })
    }

    /// The packets that it has given up. No other node delivers any, so that is all it has released.
    pub fn released(&self) -> Vec<PacketId> {
        self.own_events(|event| match event {
            Event::Dropped { packet, .. } => Some(*packet),
            _ => None,
        })
    }

    /// The windows that it has drawn its backoffs from.
    pub fn windows(&self) -> Vec<u32> {
        self.own_events(|event| match event {
            Event::BackoffDrawn { window, .. } => Some(*window),
            _ => None,
        })
    }

    /// The values that it has observed of `metric`.
    pub fn observed(&self, metric: Metric) -> Vec<f64> {
        self.own_events(|event| match event {
            Event::Observed { metric: of, value } if *of == metric => Some(*value),
            _ => None,
        })
    }

    /// The notes that it has written.
    pub fn notes(&self) -> Vec<String> {
        self.own_events(|event| match event {
            Event::Note(text) => Some(text.to_string()),
            _ => None,
        })
    }

    fn own_events<T>(&self, pick: impl Fn(&Event) -> Option<T>) -> Vec<T> {
        let own = self
            .records()
            .iter()
            .filter(|record| record.node == self.me);
        own.filter_map(|record| pick(&record.event)).collect()
    }

    fn records(&self) -> &[Record] {
        &self.network.state.log.records
    }

    fn unseen_frame(&self) -> Option<(usize, Sent)> {
        let mut unseen = self.records().iter().enumerate().skip(self.seen);
        unseen.find_map(|(position, record)| match &record.event {
            Event::Frame(frame) if record.node == self.me => {
                let sent = Sent {
                    start: record.at,
                    end: frame.end,
                    frame: frame.whole.as_deref()?.clone(),
                };
                Some((position, sent))
            }
            _ => None,
        })
    }

    fn flow_from(&self, source: NodeId, call: &'static str) -> Result<u32, NetworkError> {
        let flows = &self.network().flows;
        match flows.iter().position(|flow| flow.from == source) {
            Some(flow) => Ok(flow as u32),
            None => Err(misuse(call, format!("node {} has no flow", source.0))),
        }
    }

    fn run_until(
        &mut self,
        limit: Instant,
        is_done: impl Fn(&Self) -> bool,
    ) -> Result<(), NetworkError> {
        self.network.start();
        for _ in 0..MAX_EVENTS_PER_ROUND {
            if let Some(failure) = &self.network.state.failure {
                return Err(failure.clone());
            }
            if is_done(self) || !self.network.step(limit) {
                return Ok(());
            }
        }
        Err(NetworkError::EndlessRound)
    }
}

fn misuse(call: &'static str, reason: String) -> NetworkError {
    NetworkError::Misuse {
        node: "the test".into(),
        call,
        reason,
    }
}

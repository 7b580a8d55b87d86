//! A shortcut for the paper's network, which it runs five times as fast. It writes down a round's
//! records straight from the shadowing and backoff draws, without nodes or events. The protocols
//! themselves are in `protocol/src/nccarq`, and `tests/shortcuts.rs` holds this equal to them.
//!
//! It assumes a built-in protocol under the ideal rules, saturated sources that never give up, one
//! data rate, threshold reception and no script. A round's course is then fixed by those draws.

use std::rc::Rc;
use std::sync::Arc;

use coopsim_network::{
    Description, Detail, Duration, Event, FrameKind, Instant, NetworkError, NodeId, PacketId,
    Random, Record, Round, Rules, Seeds,
};
use coopsim_protocol::{Builtin, window_after};
use coopsim_radio::{Bytes, Channel, Decoding, Links, Outcome};
use coopsim_scenario::Point;

const A: NodeId = NodeId::A;
const B: NodeId = NodeId::B;
/// More collisions than this in one round are taken to go on for ever.
const MOST_COLLISIONS: u32 = 1_000_000;

/// How long each frame of a round lasts.
#[derive(Clone, Copy)]
struct Airtimes {
    data: Duration,
    rfc: Duration,
    piggyback: Duration,
    relayed: Duration,
    ack: Duration,
}

/// A relay that contends.
struct Contender {
    relay: NodeId,
    slots_left: u32,
    failures: u32,
}

pub(crate) struct PaperRounds {
    network: Arc<Description>,
    protocol: Builtin,
    airtimes: Airtimes,
    channel: Channel,
    backoff_draws: Vec<Random>,
    now: Instant,
    /// Per source, its packet's sequence number and time of arrival.
    packets: Vec<(u64, Instant)>,
    contenders: Vec<Contender>,
    records: Vec<Record>,
}

impl PaperRounds {
    /// `None` unless `point` is as this shortcut assumes.
    pub(crate) fn of(point: &Point, seeds: Seeds, detail: Detail) -> Option<Self> {
        let network = &point.network;
        let protocol = match point.protocol_name.as_str() {
            "nccarq" => Builtin::Nccarq,
            "carq" => Builtin::Carq,
            "arq" => Builtin::Arq,
            _ => return None,
        };
        let applies = point.is_built_in
            && detail == Detail::Metrics
            && network.rules == Rules::Ideal
            && network.is_saturated()
            && network.mac.max_attempts.is_none()
            && network.nodes.iter().all(|node| node.data_rate.is_none())
            && matches!(network.reception.decoding, Decoding::Threshold)
            && network.script.is_empty();
        let nodes = (0..network.node_count() as u32).map(NodeId);
        applies.then(|| Self {
            network: network.clone(),
            protocol,
            airtimes: airtimes(network),
            channel: seeds.channel(network),
            backoff_draws: nodes.map(|node| seeds.backoff_draws(node)).collect(),
            now: Instant::ZERO,
            packets: Vec::new(),
            contenders: Vec::new(),
            records: Vec::new(),
        })
    }

    pub(crate) fn undelivered_packets(&self) -> u64 {
        self.packets.len() as u64
    }

    pub(crate) fn next_round(&mut self) -> Result<Round<'_>, NetworkError> {
        let start = self.now;
        self.records.clear();
        while self.packets.len() < self.network.flows.len() {
            self.packets.push((0, start));
            self.offer(NodeId(self.packets.len() as u32 - 1));
        }
        self.channel.begin_exchange(A, B, start);
        let links = self.channel.links(A, start);
        if self.send_data(&links) {
            self.deliver(A);
            self.offer(A);
        } else if self.protocol != Builtin::Arq && self.request(&links) {
            self.contend()?;
            self.deliver_and_acknowledge();
        } else {
            self.now = self.now + self.network.mac.timeout;
        }
        if self.now == Instant::NEVER {
            return Err(NetworkError::ClockOverflow);
        }
        Ok(Round {
            start,
            end: self.now,
            records: &self.records,
        })
    }

    /// Returns whether B decodes it.
    fn send_data(&mut self, links: &Links) -> bool {
        self.send(A, Duration::ZERO, self.airtimes.data);
        let (snr, threshold) = (links.snr(A, B), self.network.threshold());
        let reception = Event::Reception {
            frame: 0,
            kind: FrameKind::Data,
            from: Some(A),
            addressed: true,
            outcome: if snr > threshold {
                Outcome::Decoded
            } else {
                Outcome::Weak
            },
            header: true,
            snr,
            threshold: Some(threshold),
            interference: None,
        };
        self.record(B, reception);
        snr > threshold
    }

    /// B asks for help. Returns whether any relay contends.
    fn request(&mut self, data_links: &Links) -> bool {
        let links = if self.protocol == Builtin::Nccarq {
            self.send(B, self.network.mac.sifs, self.airtimes.rfc);
            self.send_over_links(Duration::ZERO, self.airtimes.piggyback)
        } else {
            self.send_over_links(self.network.mac.sifs, self.airtimes.rfc)
        };
        let (from_a, from_b) = (data_links.snrs_of(A), links.snrs_of(B));
        let (threshold, window) = (self.network.threshold(), self.network.mac.min_window_slots);
        self.contenders.clear();
        for (relay, draws) in NodeId::each(&mut self.backoff_draws).skip(2) {
            if from_a(relay) > threshold && from_b(relay) > threshold {
                self.contenders.push(Contender {
                    relay,
                    slots_left: draws.below(window),
                    failures: 0,
                });
            }
        }
        let responders = self.contenders.len() as u32;
        self.record(B, Event::Request { responders });
        responders > 0
    }

    /// The relays count down and collide until one has sent alone.
    fn contend(&mut self) -> Result<(), NetworkError> {
        let mac = &self.network.mac;
        let mut wait = match self.protocol {
            Builtin::Nccarq => mac.coding,
            _ => Duration::ZERO,
        };
        for _ in 0..MOST_COLLISIONS {
            let slots_left = self.contenders.iter().map(|relay| relay.slots_left);
            let idle_slots = slots_left.clone().min().unwrap_or(0);
            let is_alone = slots_left.filter(|&left| left == idle_slots).count() == 1;
            let at = self.now + wait + mac.difs + mac.slot * idle_slots.into();
            self.now = at + self.airtimes.relayed;
            for contender in &mut self.contenders {
                contender.slots_left -= idle_slots;
                if contender.slots_left > 0 {
                    continue;
                }
                let (node, event) = (contender.relay, sent(self.now, true));
                self.records.push(Record { at, node, event });
                if is_alone {
                    return Ok(());
                }
                let (at, frame, kind) = (self.now, 0, FrameKind::Coded);
                let event = Event::Collision { frame, kind };
                self.records.push(Record { at, node, event });
                contender.failures += 1;
                let window = window_after(contender.failures, mac);
                contender.slots_left = self.backoff_draws[node.index()].below(window);
            }
            wait = mac.sifs;
        }
        Err(NetworkError::EndlessRound)
    }

    fn deliver_and_acknowledge(&mut self) {
        let pairs = &[(A, B), (B, A)][..self.packets.len()];
        for &(source, _) in pairs {
            self.deliver(source);
        }
        for &(source, destination) in pairs {
            self.send(destination, self.network.mac.sifs, self.airtimes.ack);
            self.offer(source);
        }
    }

    /// Sends a frame of B's, and returns the links that it starts with.
    fn send_over_links(&mut self, gap: Duration, airtime: Duration) -> Rc<Links> {
        let links = self.channel.links(A, self.now + gap);
        self.send(B, gap, airtime);
        links
    }

    fn send(&mut self, node: NodeId, gap: Duration, airtime: Duration) {
        self.now = self.now + gap;
        self.record(node, sent(self.now + airtime, false));
        self.now = self.now + airtime;
    }

    /// Gives `source` its next packet.
    fn offer(&mut self, source: NodeId) {
        let packet = &mut self.packets[source.index()];
        let sequence = packet.0 + 1;
        *packet = (sequence, self.now);
        self.record(source, Event::Offered(PacketId { source, sequence }));
    }

    fn deliver(&mut self, source: NodeId) {
        let (sequence, born) = self.packets[source.index()];
        let flow = &self.network.flows[source.index()];
        let delivered = Event::Delivered {
            packet: PacketId { source, sequence },
            flow: source.0,
            size: flow.payload,
            delay: self.now.since(born),
            after_drop: None,
            is_repeat: false,
            intact: true,
        };
        self.record(flow.to, delivered);
    }

    fn record(&mut self, node: NodeId, event: Event) {
        let at = self.now;
        self.records.push(Record { at, node, event });
    }
}

/// Only relays contend, and only they help.
fn sent(end: Instant, is_relays: bool) -> Event {
    Event::Sent {
        end,
        is_attempt: is_relays,
        helps: is_relays,
        sensed_by: None,
    }
}

fn airtimes(network: &Description) -> Airtimes {
    let airtime = |kind, payload| network.airtime(kind, payload).max(Duration::from_picos(1));
    let payload_of_b = network.flows.get(1).map_or(Bytes(0), |flow| flow.payload);
    Airtimes {
        data: airtime(FrameKind::Data, network.flows[0].payload),
        rfc: airtime(FrameKind::Rfc, Bytes(0)),
        piggyback: airtime(FrameKind::Piggyback, payload_of_b),
        relayed: airtime(FrameKind::Coded, network.largest_payload()),
        ack: airtime(FrameKind::Ack, Bytes(0)),
    }
}

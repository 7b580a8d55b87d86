//! A shortcut for the paper's network, which it runs five times as fast. The protocols themselves
//! are in `protocol/src/nccarq`.
//!
//! It assumes the ideal rules, threshold reception and sources that never give up. A round's course
//! is then fixed by the shadowing and backoff draws.

use std::rc::Rc;
use std::sync::Arc;

use coopsim_network::{
    Description, Duration, Event, FrameKind, NetworkError, NodeId, Round, Rules, Seeds,
};
use coopsim_protocol::Builtin;
use coopsim_radio::{Bytes, Channel, Decoding, Links};

use super::journal::{Journal, Part, airtime};

const A: NodeId = NodeId::A;
const B: NodeId = NodeId::B;
/// The flow from A to B. If there is one back, it is the next.
const FLOW_OF_A: usize = 0;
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
    pub(super) journal: Journal,
    protocol: Builtin,
    airtimes: Airtimes,
    channel: Channel,
    contenders: Vec<Contender>,
}

impl PaperRounds {
    /// `None` unless `network` is as this shortcut assumes.
    pub(super) fn of(
        network: &Arc<Description>,
        protocol: Builtin,
        seeds: Seeds,
    ) -> Option<Box<Self>> {
        let applies = network.rules == Rules::Ideal
            && network.mac.max_attempts.is_none()
            && matches!(network.reception.decoding, Decoding::Threshold);
        applies.then(|| {
            Box::new(Self {
                journal: Journal::new(network, seeds),
                protocol,
                airtimes: airtimes(network),
                channel: seeds.channel(network),
                contenders: Vec::new(),
            })
        })
    }

    pub(super) fn next_round(&mut self) -> Result<Round<'_>, NetworkError> {
        self.journal.begin_round();
        self.channel.begin_exchange(A, B, self.journal.now);
        let links = self.channel.links(A, self.journal.now);
        self.journal.send(A, Duration::ZERO, self.airtimes.data);
        if self.journal.receive_data(FLOW_OF_A, links.snr(A, B)) {
            self.journal.deliver(FLOW_OF_A);
            self.journal.offer(FLOW_OF_A);
        } else if self.protocol != Builtin::Arq && self.request(&links) {
            self.contend()?;
            self.deliver_and_acknowledge();
        } else {
            self.journal.wait(self.journal.network.mac.timeout);
        }
        self.journal.end_round()
    }

    /// B asks for help. Returns whether any relay contends.
    fn request(&mut self, data_links: &Links) -> bool {
        let sifs = self.journal.network.mac.sifs;
        let links = if self.protocol == Builtin::Nccarq {
            self.journal.send(B, sifs, self.airtimes.rfc);
            self.send_over_links(Duration::ZERO, self.airtimes.piggyback)
        } else {
            self.send_over_links(sifs, self.airtimes.rfc)
        };
        let (from_a, from_b) = (data_links.snrs_of(A), links.snrs_of(B));
        let threshold = self.journal.network.threshold();
        self.contenders.clear();
        for relay in (2..self.journal.network.node_count() as u32).map(NodeId) {
            if from_a(relay) > threshold && from_b(relay) > threshold {
                self.contenders.push(Contender {
                    relay,
                    slots_left: self.journal.draw_backoff(relay, 0),
                    failures: 0,
                });
            }
        }
        let responders = self.contenders.len() as u32;
        self.journal.record(B, Event::Request { responders });
        responders > 0
    }

    /// The relays count down and collide until one has sent alone.
    fn contend(&mut self) -> Result<(), NetworkError> {
        let (journal, airtime) = (&mut self.journal, self.airtimes.relayed);
        let mac = journal.network.mac;
        if self.protocol == Builtin::Nccarq {
            journal.wait(mac.coding);
        }
        for _ in 0..MOST_COLLISIONS {
            let slots_left = self.contenders.iter().map(|relay| relay.slots_left);
            let idle_slots = slots_left.min().unwrap_or(0);
            journal.wait(mac.difs + mac.slot * idle_slots.into());
            let mut senders = 0;
            for contender in &mut self.contenders {
                contender.slots_left -= idle_slots;
                if contender.slots_left == 0 {
                    journal.start_frame(contender.relay, airtime, Part::Help);
                    senders += 1;
                }
            }
            journal.wait(airtime);
            if senders == 1 {
                return Ok(());
            }
            for contender in &mut self.contenders {
                if contender.slots_left == 0 {
                    journal.collide(contender.relay, FrameKind::Coded);
                    contender.failures += 1;
                    contender.slots_left =
                        journal.draw_backoff(contender.relay, contender.failures);
                }
            }
            journal.wait(mac.sifs);
        }
        Err(NetworkError::EndlessRound)
    }

    fn deliver_and_acknowledge(&mut self) {
        let journal = &mut self.journal;
        let (flows, sifs) = (0..journal.network.flows.len(), journal.network.mac.sifs);
        for flow in flows.clone() {
            journal.deliver(flow);
        }
        for flow in flows {
            journal.send(journal.network.flows[flow].to, sifs, self.airtimes.ack);
            journal.offer(flow);
        }
    }

    /// Sends a frame of B's, and returns the links that it starts with.
    fn send_over_links(&mut self, gap: Duration, airtime: Duration) -> Rc<Links> {
        let links = self.channel.links(A, self.journal.now + gap);
        self.journal.send(B, gap, airtime);
        links
    }
}

fn airtimes(network: &Description) -> Airtimes {
    let payload_of_b = network.flows.get(1).map_or(Bytes(0), |flow| flow.payload);
    Airtimes {
        data: airtime(network, FrameKind::Data, network.flows[FLOW_OF_A].payload),
        rfc: airtime(network, FrameKind::Rfc, Bytes(0)),
        piggyback: airtime(network, FrameKind::Piggyback, payload_of_b),
        relayed: airtime(network, FrameKind::Coded, network.largest_payload()),
        ack: airtime(network, FrameKind::Ack, Bytes(0)),
    }
}

//! A shortcut for Bianchi's setting: saturated DCF among stations that all hear each other without
//! error. The protocol itself is in `protocol/src/dcf`.
//!
//! Each station counts down its backoff in idle slots. One that reaches zero alone delivers its
//! packet. Several collide, wait in vain for an answer, and draw again from doubled windows. Frames
//! that collide begin together, so no node makes out a header, and none waits for EIFS.

use std::sync::Arc;

use coopsim_network::FrameKind::{Ack, Cts, Data, Rts};
use coopsim_network::{Description, Duration, Flow, Instant, NetworkError, Round, Route, Seeds};
use coopsim_radio::Link;

use super::countdown::Countdown;
use super::journal::{Journal, Part, airtime};

/// How long each frame of a round lasts.
#[derive(Clone, Copy)]
struct Airtimes {
    rts: Duration,
    cts: Duration,
    data: Duration,
    ack: Duration,
}

/// A station goes by the number of its flow.
pub(crate) struct BianchiRounds {
    pub(super) journal: Journal,
    airtimes: Airtimes,
    /// Per station, the failed attempts at its packet.
    failures: Vec<u32>,
    backoffs: Countdown,
    /// Those drawn after a timeout, which count out of step with the rest until the next frame.
    late_backoffs: Countdown,
    /// The stations that have won the medium.
    senders: Vec<usize>,
    /// The stations that have collided, and still wait for an answer.
    unanswered: Vec<usize>,
}

impl BianchiRounds {
    /// `None` unless `network` is as this shortcut assumes.
    pub(super) fn of(network: &Arc<Description>, seeds: Seeds) -> Option<Box<Self>> {
        let (mac, flows, payload) = (&network.mac, &network.flows, network.largest_payload());
        let [rts, cts, data, ack] = [Rts, Cts, Data, Ack].map(|it| airtime(network, it, payload));
        let is_one_hop = |flow: &Flow| flow.route == Route::Via(Vec::new());
        let longest_wait = timeout(network) + mac.difs + mac.slot * mac.max_window_slots.into();
        let longest_round = longest_wait * 2 + rts + cts + data + ack + mac.sifs * 3;
        let applies = network.has_perfect_links()
            // Each source has one flow, and frames that collide also end together.
            && !flows.is_empty()
            && flows.is_sorted_by(|one, next| one.from < next.from)
            && flows.iter().all(|flow| is_one_hop(flow) && flow.payload == payload)
            // No frame both begins and ends within a timeout.
            && mac.difs >= mac.sifs + mac.slot
            // Every round ends with an attempt, and none by time.
            && longest_round < network.longest_round();
        applies.then(|| {
            Box::new(Self {
                journal: Journal::new(network, seeds),
                airtimes: Airtimes {
                    rts,
                    cts,
                    data,
                    ack,
                },
                failures: vec![0; flows.len()],
                backoffs: Countdown::new(mac.slot),
                late_backoffs: Countdown::new(mac.slot),
                senders: Vec::new(),
                unanswered: Vec::new(),
            })
        })
    }

    /// A round lasts from one attempt to the next.
    pub(super) fn next_round(&mut self) -> Result<Round<'_>, NetworkError> {
        self.journal.begin_round();
        if self.journal.now == Instant::ZERO {
            for station in 0..self.failures.len() {
                self.back_off(station);
            }
            self.contend();
        }
        self.attempt();
        if let [station] = self.senders[..] {
            self.succeed(station);
        }
        self.contend();
        self.journal.end_round()
    }

    /// The senders send their first frames, which collide if there are several.
    fn attempt(&mut self) {
        let (kind, airtime) = match self.journal.network.mac.rts {
            true => (Rts, self.airtimes.rts),
            false => (Data, self.airtimes.data),
        };
        for &station in &self.senders {
            let node = self.journal.network.flows[station].from;
            self.journal.start_frame(node, airtime, Part::Attempt);
        }
        self.journal.wait(airtime);
        // Those who took these frames for their answer now know better.
        while let Some(station) = self.unanswered.pop() {
            self.fail(station);
            self.back_off(station);
        }
        if self.senders.len() > 1 {
            for &station in &self.senders {
                let node = self.journal.network.flows[station].from;
                self.journal.collide(node, kind);
                self.unanswered.push(station);
            }
        }
    }

    /// The rest of an exchange whose first frame got through.
    fn succeed(&mut self, station: usize) {
        let (journal, airtimes) = (&mut self.journal, self.airtimes);
        let Flow { from, to, .. } = journal.network.flows[station];
        let sifs = journal.network.mac.sifs;
        if journal.network.mac.rts {
            journal.send(to, sifs, airtimes.cts);
            journal.send(from, sifs, airtimes.data);
        }
        journal.receive_data(station, Link::PERFECT.mean);
        journal.deliver(station);
        journal.send(to, sifs, airtimes.ack);
        self.take_next_packet(station);
        self.back_off(station);
    }

    /// The medium has turned idle. Waits until backoffs end, and makes their stations the senders.
    fn contend(&mut self) {
        let (idle_since, network) = (self.journal.now, &self.journal.network);
        let (timed_out, difs) = (idle_since + timeout(network), network.mac.difs);
        self.backoffs.resumes = idle_since + difs;
        self.late_backoffs.resumes = timed_out + difs;
        // A frame that has begun by the timeout might be the answer, and is heard out.
        if timed_out < self.backoffs.due() {
            self.journal.now = timed_out;
            while let Some(station) = self.unanswered.pop() {
                self.fail(station);
                let slots = self.draw_backoff(station);
                self.late_backoffs.join(station, slots);
            }
        }
        let now = self.backoffs.due().min(self.late_backoffs.due());
        self.journal.now = now;
        self.senders.clear();
        self.backoffs.freeze(now, &mut self.senders);
        self.late_backoffs.freeze(now, &mut self.senders);
        self.backoffs.absorb(&mut self.late_backoffs);
    }

    fn fail(&mut self, station: usize) {
        self.failures[station] = self.failures[station].saturating_add(1);
        let limit = self.journal.network.mac.max_attempts;
        if limit.is_some_and(|limit| self.failures[station] >= limit) {
            self.journal.give_up(station);
            self.take_next_packet(station);
        }
    }

    fn take_next_packet(&mut self, station: usize) {
        self.failures[station] = 0;
        self.journal.offer(station);
    }

    fn back_off(&mut self, station: usize) {
        let slots = self.draw_backoff(station);
        self.backoffs.join(station, slots);
    }

    fn draw_backoff(&mut self, station: usize) -> u64 {
        let (node, failures) = (
            self.journal.network.flows[station].from,
            self.failures[station],
        );
        self.journal.draw_backoff(node, failures).into()
    }
}

/// How long after a frame the header of its answer must have arrived (IEEE 802.11, 10.3.2.9).
fn timeout(network: &Description) -> Duration {
    network.mac.sifs + network.mac.slot + network.phy.header
}

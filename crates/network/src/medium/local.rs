//! The plain path: each node senses and decodes by its own receiver and its own links.

use coopsim_engine::{Duration, Instant, Stream, Streams};
use coopsim_radio::{Checkpoint, NodeId, Outcome, Receiver, Reception};
use rand::RngExt;

use super::interface::{Heard, Medium, OnAir};
use super::witness::Witness;
use crate::access::Access;
use crate::description::Description;
use crate::record::{Detail, Interference, Log};

pub(super) struct Local<R> {
    pub(super) receivers: Vec<R>,
    /// Whether a receiver makes out a frame as soon as it senses it, and not at its header's end.
    senses_at_once: bool,
    loss_probability: f64,
    losses: Vec<Stream>,
    /// Room to list who senses a frame.
    sensing: Vec<NodeId>,
    /// Only a trace has one.
    witness: Option<Witness>,
}

impl<R: Receiver> Local<R> {
    pub(super) fn new(
        network: &Description,
        receivers: Vec<R>,
        detail: Detail,
        streams: Streams,
    ) -> Self {
        let nodes = receivers.len();
        Self {
            senses_at_once: receivers[0].checkpoints().is_empty(),
            receivers,
            loss_probability: network.reception.loss_probability,
            losses: (0..nodes as u64)
                .map(|node| streams.stream("loss", node))
                .collect(),
            sensing: Vec::new(),
            witness: (detail == Detail::Full).then(|| Witness::new(nodes)),
        }
    }
}

impl<R: Receiver> Medium for Local<R> {
    fn start(&mut self, frame: &OnAir, access: &mut Access, log: &mut Log) -> Option<&[NodeId]> {
        let (signal, now) = (&frame.signal, frame.signal.start);
        let snr_at = frame.snrs();
        self.sensing.clear();
        for (node, receiver) in (0..).map(NodeId).zip(&mut self.receivers) {
            if node == signal.from {
                receiver.sends(signal);
            } else if receiver.signal_starts(signal, snr_at(node)) {
                self.sensing.push(node);
            }
        }
        let is_sensed_by_all = self.sensing.len() + 1 == self.receivers.len();
        if is_sensed_by_all && self.senses_at_once {
            access.set_common_carrier(now, signal.end, log);
        } else {
            for &node in self.sensing.iter().chain([&signal.from]) {
                access.set_carrier(node, now, self.receivers[node.index()].busy_until(), log);
            }
        }
        if self.senses_at_once && access.awaits_confirmation(now) {
            for &node in self.sensing.iter().chain([&signal.from]) {
                access.confirm_reservation(node, now, log);
            }
        }
        if let Some(witness) = &mut self.witness {
            witness.start(frame, |node| self.receivers[node.index()].fade(signal.from));
        }
        (!is_sensed_by_all).then_some(&self.sensing)
    }

    fn checkpoints(&self) -> Vec<(Checkpoint, Duration)> {
        self.receivers[0].checkpoints()
    }

    fn checkpoint(
        &mut self,
        frame: &OnAir,
        which: Checkpoint,
        now: Instant,
        access: &mut Access,
        log: &mut Log,
    ) {
        for (node, receiver) in (0..).map(NodeId).zip(&mut self.receivers) {
            if node == frame.signal.from {
                continue;
            }
            if receiver.checkpoint(&frame.signal, which, now) {
                access.confirm_reservation(node, now, log);
            }
            access.set_carrier(node, now, receiver.busy_until(), log);
        }
    }

    fn end(
        &mut self,
        frame: &OnAir,
        overhearing: &[NodeId],
        heard: &mut Vec<Heard>,
        access: &mut Access,
        log: &mut Log,
    ) -> bool {
        let mut overhearing = overhearing.iter().peekable();
        let (snr_at, mut collided) = (frame.snrs(), false);
        for (node, receiver) in (0..).map(NodeId).zip(&mut self.receivers) {
            let addressed = frame.to == Some(node);
            let listens = overhearing.next_if_eq(&&node).is_some() || addressed;
            if node == frame.signal.from {
                continue;
            }
            let snr = snr_at(node);
            let mut reception = receiver.signal_ends(&frame.signal, snr);
            if self.loss_probability > 0.0 && reception == Reception::DECODED {
                reception = lose_at_random(self.loss_probability, &mut self.losses[node.index()]);
            }
            let decoded = reception == Reception::DECODED;
            if reception.header {
                access.frame_ended(node, frame.signal.end, decoded);
            }
            if let Some(reservation) = frame.reservation.filter(|_| decoded && !addressed) {
                access.reserve(node, reservation);
            }
            if reception.outcome == Outcome::Collided {
                collided |= addressed || (listens && frame.to.is_none());
            }
            if addressed || (listens && decoded) || log.detailed {
                heard.push(Heard {
                    node,
                    reception,
                    addressed,
                    listens,
                    snr,
                });
            }
        }
        if let Some(witness) = &mut self.witness {
            witness.end(frame.signal.from);
        }
        collided
    }

    fn receiving_until(&self, node: NodeId) -> Option<Instant> {
        (!self.senses_at_once).then(|| self.receivers[node.index()].receiving_until())
    }

    fn interference(&self, sender: NodeId, node: NodeId) -> Option<Interference> {
        self.witness.as_ref()?.interference(sender, node)
    }
}

fn lose_at_random(probability: f64, losses: &mut Stream) -> Reception {
    if losses.random_bool(probability) {
        // Half of such losses take the header too, so that both recoveries are exercised.
        Reception {
            outcome: Outcome::Lost,
            header: losses.random(),
        }
    } else {
        Reception::DECODED
    }
}

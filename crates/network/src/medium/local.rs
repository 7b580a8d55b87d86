//! The plain path: each node senses and decodes by its own receiver and its own links.

use coopsim_engine::{Duration, Instant, Stream, Streams};
use coopsim_radio::{Checkpoint, NodeId, Outcome, Receiver, Reception};
use rand::RngExt;

use super::interface::{Heard, Medium, OnAir, list_in_order};
use super::witness::Witness;
use crate::access::Access;
use crate::description::Description;
use crate::record::{Detail, Interference, Log};

/// What a sender makes of its own frame.
const NOTHING: Reception = Reception::missed(Outcome::Weak);

pub(super) struct Local<R> {
    pub(super) receivers: Vec<R>,
    /// Whether a receiver makes out a frame as soon as it senses it, and not at its header's end.
    senses_at_once: bool,
    loss_probability: f64,
    losses: Vec<Stream>,
    /// Room to list who senses a frame, and what each node made of one.
    sensing: Vec<NodeId>,
    receptions: Vec<Reception>,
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
            receptions: vec![NOTHING; nodes],
            witness: (detail == Detail::Full).then(|| Witness::new(nodes)),
        }
    }

    fn lose_at_random(&mut self) {
        for (reception, losses) in self.receptions.iter_mut().zip(&mut self.losses) {
            if *reception == Reception::DECODED && losses.random_bool(self.loss_probability) {
                // Half of such losses take the header too, so that both recoveries are exercised.
                (reception.outcome, reception.header) = (Outcome::Lost, losses.random());
            }
        }
    }
}

impl<R: Receiver> Medium for Local<R> {
    fn start(&mut self, frame: &OnAir, access: &mut Access, log: &mut Log) -> Option<&[NodeId]> {
        let (signal, now) = (&frame.signal, frame.signal.start);
        let snr_at = frame.snrs();
        self.sensing.clear();
        for (node, receiver) in NodeId::each(&mut self.receivers) {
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
        for (node, receiver) in NodeId::each(&mut self.receivers) {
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
        let (signal, snr_at) = (&frame.signal, frame.snrs());
        let nodes = NodeId::each(self.receivers.iter_mut().zip(self.receptions.iter_mut()));
        for (node, (receiver, reception)) in nodes {
            *reception = if node == signal.from {
                NOTHING
            } else {
                receiver.signal_ends(signal, snr_at(node))
            };
        }
        if self.loss_probability > 0.0 {
            self.lose_at_random();
        }
        access.frame_ended(signal.end, &self.receptions, frame.reservation, frame.to);

        let receptions = self.receptions.as_slice();
        let hears = |node: NodeId, listens| Heard {
            node,
            reception: receptions[node.index()],
            addressed: frame.to == Some(node),
            listens,
            snr: snr_at(node),
        };
        let outcome_at = |node: &NodeId| receptions[node.index()].outcome;
        if log.detailed {
            let listens = |node| frame.to == Some(node) || overhearing.binary_search(&node).is_ok();
            let others = (0..receptions.len() as u32)
                .map(NodeId)
                .filter(|&node| node != signal.from);
            heard.extend(others.map(|node| hears(node, listens(node))));
        } else {
            let decoders = overhearing
                .iter()
                .filter(|&node| outcome_at(node) == Outcome::Decoded);
            list_in_order(decoders.copied(), frame.to, heard, |node| hears(node, true));
        }
        let collided = match &frame.to {
            Some(addressee) => outcome_at(addressee) == Outcome::Collided,
            None => overhearing
                .iter()
                .any(|node| outcome_at(node) == Outcome::Collided),
        };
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

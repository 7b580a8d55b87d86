//! The plain path: each node senses and decodes by its own receiver and its own links.

use coopsim_engine::{Duration, Instant, Stream, Streams};
use coopsim_radio::{
    Channel, Checkpoint, Decoding, Faint, NodeId, Outcome, Receiver, Reception, Transmission,
};
use rand::RngExt;

use super::far_field::FarField;
use super::footprint::Footprints;
use super::interface::{Heard, Medium, OnAir, Overhearing};
use super::witness::Witness;
use crate::access::Access;
use crate::description::Description;
use crate::frame_kind::FrameKind;
use crate::record::{Detail, Interference, Log};

pub(super) struct Local<R> {
    receivers: Vec<R>,
    pub(super) footprints: Footprints,
    /// In a large network, it stands for the signals that are in no footprint.
    far_field: Option<FarField>,
    /// Whether a receiver makes out a frame as soon as it senses it, and not at its header's end.
    senses_at_once: bool,
    loss_probability: f64,
    losses: Vec<Stream>,
    /// Room to list some of a frame's signals.
    places: Vec<usize>,
    /// Who senses the latest frame.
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
        let data_frame = network.airtime(FrameKind::Data, network.largest_payload());
        let sums_powers = matches!(network.reception.decoding, Decoding::Sinr(_));
        Self {
            senses_at_once: receivers[0].checkpoints().is_empty(),
            footprints: Footprints::new(nodes, sums_powers, receivers[0].faint_below()),
            receivers,
            far_field: network
                .groups()
                .map(|groups| FarField::new(groups.clone(), data_frame)),
            loss_probability: network.reception.loss_probability,
            losses: (0..nodes as u64)
                .map(|node| streams.stream("loss", node))
                .collect(),
            places: Vec::new(),
            sensing: Vec::new(),
            witness: (detail == Detail::Full).then(Witness::default),
        }
    }

    /// Shows the receivers `frames` that started together without them, and the ends of those that
    /// are over by `now`.
    pub(super) fn catch_up(&mut self, frames: &[Transmission], now: Instant) {
        for frame in frames {
            self.receivers[frame.from.index()].sends(frame);
            for signal in &mut self.footprints.of(frame.from).signals {
                self.receivers[signal.node.index()].signal_starts(frame, signal);
            }
        }
        for frame in frames.iter().filter(|frame| frame.end <= now) {
            for signal in &self.footprints.of(frame.from).signals {
                self.receivers[signal.node.index()].signal_ends(frame, signal);
            }
        }
    }

    /// Shows the start of `frame` to the receivers.
    #[inline]
    fn reach_receivers(&mut self, frame: &OnAir, channel: &mut Channel) {
        let (from, receivers, mut reach) = (frame.signal.from, &mut self.receivers[..], None);
        if let Some(far_field) = &mut self.far_field {
            far_field.frame_starts(from, frame.signal.start, receivers);
            reach = Some(far_field.groups.near(from));
        }
        let footprint = self.footprints.start(frame, channel, reach);
        receivers[from.index()].sends(&frame.signal);
        self.sensing.clear();
        footprint.noticed.clear();
        let all = &mut *receivers;
        let unnoticed = move |faint: Faint| all[faint.node.index()].starts_unnoticed(faint.power());
        for place in footprint.notable(&mut self.places, unnoticed) {
            let signal = &mut footprint.signals[place];
            let notice = receivers[signal.node.index()].signal_starts(&frame.signal, signal);
            if notice.is_sensed {
                self.sensing.push(signal.node);
            }
            if notice.wants_checkpoint {
                footprint.noticed.push(place);
            }
        }
        if let Some(witness) = &mut self.witness {
            witness.start(&frame.signal, &footprint.signals);
        }
    }
}

impl<R: Receiver> Medium for Local<R> {
    fn start(
        &mut self,
        frame: &OnAir,
        channel: &mut Channel,
        access: &mut Access,
        log: &mut Log,
    ) -> Option<&[NodeId]> {
        let (from, now) = (frame.signal.from, frame.signal.start);
        self.reach_receivers(frame, channel);
        let is_sensed_by_all = self.sensing.len() + 1 == self.receivers.len();
        let at_once = if self.senses_at_once {
            &self.sensing[..]
        } else {
            &[]
        };
        if is_sensed_by_all && self.senses_at_once {
            access.set_common_carrier(now, frame.signal.end, log);
        } else {
            for &node in at_once.iter().chain([&from]) {
                access.set_carrier(node, now, self.receivers[node.index()].busy_until(), log);
            }
        }
        if self.senses_at_once && access.awaits_confirmation(now) {
            for &node in at_once.iter().chain([&from]) {
                access.confirm_reservation(node, now, log);
            }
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
        let footprint = self.footprints.of(frame.signal.from);
        footprint.noticed.retain(|&place| {
            let signal = &mut footprint.signals[place];
            let (node, receiver) = (signal.node, &mut self.receivers[signal.node.index()]);
            let was_busy_until = receiver.busy_until();
            let is_locked = receiver.checkpoint(&frame.signal, signal, which, now);
            if is_locked && which == Checkpoint::Header && access.awaits_confirmation(now) {
                access.confirm_reservation(node, now, log);
            }
            if receiver.busy_until() != was_busy_until {
                access.set_carrier(node, now, receiver.busy_until(), log);
            }
            is_locked
        });
    }

    fn end(
        &mut self,
        frame: &OnAir,
        overhearing: &Overhearing,
        heard: &mut Vec<Heard>,
        access: &mut Access,
        log: &mut Log,
    ) -> bool {
        let (from, now, receivers) = (frame.signal.from, frame.signal.end, &mut self.receivers[..]);
        let (mut collided, tells_all) = (false, log.detailed || frame.to.is_none());
        let (footprint, all) = (&*self.footprints.of(from), &mut *receivers);
        let unnoticed = move |faint: Faint| all[faint.node.index()].ends_unnoticed(faint.power());
        let mut unreached = frame.to;
        for place in footprint.notable(&mut self.places, unnoticed) {
            let signal = &footprint.signals[place];
            let (node, receiver) = (signal.node, &mut receivers[signal.node.index()]);
            let was_busy_until = receiver.busy_until();
            let mut reception = receiver.signal_ends(&frame.signal, signal);
            if receiver.busy_until() != was_busy_until {
                access.set_carrier(node, now, receiver.busy_until(), log);
            }
            let addressed = unreached.take_if(|to| *to == node).is_some();
            if !(reception.header || addressed || tells_all) {
                continue;
            }
            if self.loss_probability > 0.0 && reception == Reception::DECODED {
                reception = lose_at_random(&mut self.losses[node.index()], self.loss_probability);
            }
            let reservation = frame.reservation.as_ref().filter(|_| !addressed);
            access.frame_ended(node, now, reception, reservation);
            let listens = addressed || overhearing.includes(node);
            if reception.outcome == Outcome::Collided {
                collided |= addressed || (listens && frame.to.is_none());
            }
            if addressed || log.detailed || (listens && reception.outcome == Outcome::Decoded) {
                heard.push(Heard {
                    node,
                    reception,
                    addressed,
                    listens,
                    snr: signal.snr,
                });
            }
        }
        if let Some(addressee) = unreached {
            let faint = footprint
                .signals
                .iter()
                .find(|signal| signal.node == addressee);
            heard.push(Heard::out_of_reach(
                addressee,
                faint.map(|signal| signal.snr),
            ));
        }
        self.footprints.end(from);
        if let Some(far_field) = &mut self.far_field {
            far_field.frame_ends(from);
        }
        if let Some(witness) = &mut self.witness {
            witness.end(from);
        }
        collided
    }

    fn receiving_until(&self, node: NodeId) -> Option<Instant> {
        (!self.senses_at_once).then(|| self.receivers[node.index()].receiving_until())
    }

    fn interference(&self, sender: NodeId, node: NodeId) -> Option<Interference> {
        let background =
            (self.far_field.as_ref()).map_or(0.0, |far_field| far_field.background_at(node));
        self.witness
            .as_ref()?
            .interference(sender, node, background)
    }
}

/// What is left of a decoded frame that is lost with this `probability`.
fn lose_at_random(losses: &mut Stream, probability: f64) -> Reception {
    if !losses.random_bool(probability) {
        return Reception::DECODED;
    }
    // Half of such losses take the header too, so that both recoveries are exercised.
    let (outcome, header) = (Outcome::Lost, losses.random());
    Reception { outcome, header }
}

//! What happens when a frame starts, and when it ends.

use std::rc::Rc;

use coopsim_engine::Instant;
use coopsim_radio::{Checkpoint, Decoding, Links, NodeId, Outcome};

use super::network::Network;
use crate::access::Reservation;
use crate::context::Context;
use crate::description::Rules;
use crate::frame::Frame;
use crate::frame_kind::FrameKind;
use crate::medium::{Heard, OnAir};
use crate::port::{Cause, Outgoing, Sending};
use crate::record::{Event, FrameRecord};
use crate::referee::FrameEnd;
use crate::state::Due;

impl Network {
    /// Puts a frame on the air.
    pub(super) fn start_frame(&mut self, outgoing: Box<Outgoing>) {
        let (signal, frame) = (outgoing.signal, &outgoing.frame);
        let initiator = self.join_exchange(&outgoing);
        let air = OnAir {
            signal,
            to: frame.to,
            links: self.links(initiator),
            reservation: self.reservation(frame, signal.end),
            guaranteed: self.state.network.rules == Rules::Ideal
                && (self.referee.as_ref()).is_some_and(|referee| referee.guarantees(frame)),
        };
        self.frames_sent += 1;
        let id = self.frames_sent;
        self.sense_and_record(id, &outgoing, &air);
        self.interrupt_waits();
        for &(which, after) in &self.checkpoints {
            let due = Due::Checkpoint(signal.from, which);
            self.state.schedule(signal.start + after, due);
        }
        self.state.schedule(signal.end, Due::FrameEnd(signal.from));
        self.state.ports[signal.from.index()].sending = Some(Sending {
            outgoing,
            id,
            initiator,
            air,
        });
    }

    /// Takes the frame of `sender` off the air. The medium decides for all nodes before any is
    /// told, and what they send in reply starts only after every frame of this instant has ended.
    pub(super) fn end_frame(&mut self, sender: NodeId) {
        let Some(sending) = self.state.ports[sender.index()].sending.take() else {
            return;
        };
        let (frame, air) = (&sending.outgoing.frame, &sending.air);
        let listed = self.find_overhearing(frame.kind);
        let (state, overhearing) = (&mut self.state, &self.overhearing[listed].1);
        self.heard.clear();
        let collided = state.medium.end(
            air,
            overhearing,
            &mut self.heard,
            &mut state.access,
            &mut state.log,
        );
        let cause = Some(Cause {
            initiator: sending.initiator,
            frame: sending.id,
        });
        let mut arrived = false;
        for index in 0..self.heard.len() {
            arrived |= self.hand_over(&sending, self.heard[index], cause);
        }
        if collided {
            let (frame, kind) = (sending.id, frame.kind);
            let collision = Event::Collision { frame, kind };
            self.state.log.push(air.signal.end, sender, collision);
        }
        let outgoing = &sending.outgoing;
        let own_cause = outgoing.cause.filter(|_| !outgoing.begins_exchange);
        self.tell(sender, own_cause, |node, context| {
            node.on_sent(context, frame)
        });
        let end = FrameEnd {
            number: sending.id,
            initiator: sending.initiator,
            collided,
            arrived,
        };
        self.tell_referee(cause, |referee, overview| {
            referee.on_frame_end(overview, frame, end)
        });
        self.state.spare_boxes.push(sending.outgoing);
    }

    /// Gives a node as much of a frame as it made out. Returns whether the frame has arrived.
    #[inline]
    fn hand_over(&mut self, sending: &Sending, heard: Heard, cause: Option<Cause>) -> bool {
        let frame = &sending.outgoing.frame;
        let addressed = frame.to == Some(heard.node);
        let decoded = heard.reception.outcome == Outcome::Decoded;
        if self.state.log.detailed || (addressed && frame.kind == FrameKind::Data) {
            self.record_reception(sending, heard);
        }
        if decoded && heard.listens {
            self.tell(heard.node, cause, |node, context| {
                node.on_frame(context, frame, heard.snr);
            });
        } else if addressed && heard.reception.header {
            self.tell(heard.node, cause, |node, context| {
                node.on_garbled(context, frame)
            });
        }
        addressed && decoded
    }

    pub(super) fn start_delayed_frame(&mut self, node: NodeId) {
        let now = self.now();
        let port = &mut self.state.ports[node.index()];
        let Some(outgoing) = port.delayed.take() else {
            return;
        };
        if port.sending_until > now {
            return Context::new(&mut self.state, node, None).note_lost_frame(outgoing.frame.kind);
        }
        port.sending_until = outgoing.signal.end;
        self.start_frame(outgoing);
    }

    pub(super) fn pass_checkpoint(&mut self, sender: NodeId, which: Checkpoint) {
        let (now, state) = (self.now(), &mut self.state);
        if let Some(Sending { air, .. }) = &state.ports[sender.index()].sending {
            state
                .medium
                .checkpoint(air, which, now, &mut state.access, &mut state.log);
            self.interrupt_waits();
        }
    }

    /// Begins an exchange if the frame does. Returns who began the one that the frame is part of.
    fn join_exchange(&mut self, outgoing: &Outgoing) -> NodeId {
        let (sender, state) = (outgoing.signal.from, &mut self.state);
        if outgoing.begins_exchange {
            state.mark();
            let peer = outgoing.frame.to.unwrap_or(sender);
            state.channel.begin_exchange(sender, peer, state.now());
            return sender;
        }
        let answered = outgoing.cause.map(|cause| cause.initiator);
        state.turn.or(answered).unwrap_or(sender)
    }

    /// The links of the exchange that `initiator` began, as they are now.
    fn links(&mut self, initiator: NodeId) -> Rc<Links> {
        let state = &mut self.state;
        let mut links = state.channel.links(initiator, state.now());
        for &(a, b, outcome) in &state.scripted.links {
            Rc::make_mut(&mut links).set(a, b, outcome.snr(state.network.threshold()));
        }
        links
    }

    /// What `frame`, which ends at `end`, asks of the NAV.
    fn reservation(&self, frame: &Frame, end: Instant) -> Option<Reservation> {
        let network = &self.state.network;
        if frame.reserves.as_picos() == 0 {
            return None;
        }
        let if_followed = end + frame.reserves;
        let mut until = if_followed;
        // IEEE 802.11, 10.3.2.4: the NAV of an RTS lapses if no frame follows it.
        if frame.kind == FrameKind::Rts {
            let cts = network.airtime(FrameKind::Cts, Default::default());
            let gaps = (network.mac.sifs + network.mac.slot) * 2;
            until = until.min(end + gaps + cts + network.phy.header);
        }
        Some(Reservation { until, if_followed })
    }

    /// A node that hoped to send after DIFS alone, and now senses a frame, draws a backoff.
    #[inline]
    fn interrupt_waits(&mut self) {
        let (now, state) = (self.now(), &mut self.state);
        let mut index = 0;
        while let Some(&(node, window)) = state.skipping_backoff.get(index) {
            if state.access.carrier_until(node) > now {
                state.skipping_backoff.remove(index);
                let slots = state.draw_backoff(node, window);
                state.access.start(node, now, slots);
            } else {
                index += 1;
            }
        }
    }

    /// Has the medium sense a new frame, and records that and the frame.
    fn sense_and_record(&mut self, id: u64, outgoing: &Outgoing, air: &OnAir) {
        let (signal, frame, state) = (&outgoing.signal, &outgoing.frame, &mut self.state);
        let record = FrameRecord {
            id,
            kind: frame.kind,
            to: frame.to,
            end: signal.end,
            size: signal.size,
            rate: signal.rate,
            packet: frame.packet_id(),
            coded_with: frame.coded_with(),
            reserves: frame.reserves,
            followed: frame.followed,
            retry: frame.retry,
            contended: outgoing.contended,
            begins_exchange: outgoing.begins_exchange,
            sensed_by_all: true,
            whole: state.log.detailed.then(|| Rc::new(frame.clone())),
        };
        let position = state.log.records.len();
        state
            .log
            .push(signal.start, signal.from, Event::Frame(record));
        let Some(sensing) = state.medium.start(air, &mut state.access, &mut state.log) else {
            return;
        };
        if let Event::Frame(record) = &mut state.log.records[position].event {
            record.sensed_by_all = false;
        }
        for &node in sensing {
            let (frame, end) = (id, signal.end);
            state
                .log
                .push(signal.start, node, Event::Sensed { frame, end });
        }
    }

    fn record_reception(&mut self, sending: &Sending, heard: Heard) {
        let (frame, air, state) = (&sending.outgoing.frame, &sending.air, &mut self.state);
        let (outcome, header) = (heard.reception.outcome, heard.reception.header);
        let addressed = frame.to == Some(heard.node);
        let threshold = match &state.network.reception.decoding {
            Decoding::Threshold if !air.guaranteed => {
                Some(state.network.threshold() - air.signal.gain)
            }
            // In a large network most nodes never notice a frame.
            Decoding::Sinr(_) if outcome == Outcome::Weak && !header && !addressed => return,
            _ => None,
        };
        let mut interference = None;
        if state.log.detailed && matches!(outcome, Outcome::Weak | Outcome::Collided) {
            interference = state.medium.interference(frame.from, heard.node);
        }
        let reception = Event::Reception {
            frame: sending.id,
            kind: frame.kind,
            from: Some(frame.from),
            addressed,
            outcome,
            header,
            snr: heard.snr,
            threshold,
            interference: interference.map(Rc::new),
        };
        let now = air.signal.end;
        state.log.push(now, heard.node, reception);
        let until = state.access.nav_until(heard.node);
        if outcome == Outcome::Decoded && air.reservation.is_some_and(|own| own.until == until) {
            state.log.detail(now, heard.node, || Event::Nav { until });
        }
    }
}

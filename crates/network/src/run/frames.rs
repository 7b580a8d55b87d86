//! What happens when a frame starts, and when it ends.

use coopsim_radio::{Checkpoint, NodeId, Outcome, Transmission};

use super::network::Network;
use super::recording::{record_data_reception, record_reception};
use crate::context::Context;
use crate::description::Rules;
use crate::frame_kind::FrameKind;
use crate::medium::Heard;
use crate::node::Node;
use crate::port::{Cause, Outgoing};
use crate::record::Event;
use crate::referee::FrameEnd;
use crate::state::Due;

impl Network {
    pub(super) fn start_next_frame(&mut self, node: NodeId) {
        if let Some(outgoing) = self.state.ports[node.index()].next.take() {
            self.start_frame(outgoing);
        }
    }

    /// Puts a frame on the air.
    fn start_frame(&mut self, mut outgoing: Box<Outgoing>) {
        let initiator = self.join_exchange(&outgoing);
        outgoing.identity = Cause {
            initiator,
            frame: self.next_frame,
        };
        self.next_frame = self.next_frame.saturating_add(1);
        outgoing.air.initiator = initiator;
        outgoing.air.guaranteed = self.state.network.rules == Rules::Ideal
            && (self.referee.as_ref()).is_some_and(|referee| referee.guarantees(&outgoing.frame));
        self.sense_and_record(&outgoing);
        if !self.state.skipping_backoff.is_empty() {
            self.interrupt_waits();
        }
        let Transmission {
            from, start, end, ..
        } = outgoing.air.signal;
        for &(which, after) in &self.checkpoints {
            self.state
                .schedule(start + after, Due::Checkpoint(from, which));
        }
        self.state.schedule(end, Due::FrameEnd(from));
        self.state.ports[from.index()].sending = Some(outgoing);
    }

    /// Takes the frame of `sender` off the air. The medium decides for all nodes before any is
    /// told, and what they send in reply starts only after every frame of this instant has ended.
    #[inline(always)]
    pub(super) fn end_frame(&mut self, sender: NodeId) {
        let Some(sent) = self.state.ports[sender.index()].sending.take() else {
            return;
        };
        let (frame, listed) = (&sent.frame, self.find_overhearing(sent.frame.kind));
        let (state, overhearing) = (&mut self.state, &self.overhearing[listed].1);
        self.heard.clear();
        let collided = state.medium.end(
            &sent.air,
            overhearing,
            &mut self.heard,
            &mut state.access,
            &mut state.log,
        );
        let arrived = self.hand_over(&sent);
        if collided {
            let collision = Event::Collision {
                frame: sent.id(),
                kind: frame.kind,
            };
            self.state.log.push(sent.air.signal.end, sender, collision);
        }
        if !self.state.ports[sender.index()].released_early.is_empty() {
            self.let_go_of_sent_packets(sender);
        }
        let own_cause = if sent.begins_exchange {
            None
        } else {
            sent.cause
        };
        self.tell(sender, own_cause, |node, context| {
            node.on_sent(context, frame)
        });
        let end = FrameEnd {
            number: sent.id(),
            initiator: sent.identity.initiator,
            collided,
            arrived,
        };
        self.tell_referee(Some(sent.identity), |referee, overview| {
            referee.on_frame_end(overview, frame, end)
        });
        self.state.spare_boxes.push(sent);
    }

    /// Gives each node as much of a frame as it made out. Returns whether its addressee got all.
    fn hand_over(&mut self, sent: &Outgoing) -> bool {
        let (nodes, mut arrived) = (self.nodes.as_mut_slice(), false);
        for heard in &self.heard {
            let node = nodes[heard.node.index()].as_mut();
            let mut context = Context::new(&mut self.state, heard.node, Some(sent.identity));
            if heard.addressed || context.state.log.detailed {
                arrived |= record_and_tell(node, &mut context, sent, heard);
            } else {
                // Without a trace, the medium lists only bystanders that overhear the frame.
                node.on_frame(&mut context, &sent.frame, heard.snr);
            }
        }
        arrived
    }

    #[cold]
    fn let_go_of_sent_packets(&mut self, sender: NodeId) {
        let (now, state) = (self.now(), &mut self.state);
        let port = &mut state.ports[sender.index()];
        for packet in std::mem::take(&mut port.released_early) {
            if port.is_sending_payload_of(&packet) {
                port.released_early.push(packet);
            } else {
                state.queues.let_go(sender, &packet, now, &mut state.log);
            }
        }
    }

    pub(super) fn start_delayed_frame(&mut self, node: NodeId) {
        let now = self.now();
        let port = &mut self.state.ports[node.index()];
        // The frame that this event was for may have been replaced.
        let Some(outgoing) = port.delayed.take_if(|next| next.air.signal.start == now) else {
            return;
        };
        if port.sending_until > now {
            return Context::new(&mut self.state, node, None).note_lost_frame(outgoing.frame.kind);
        }
        port.sending_until = outgoing.air.signal.end;
        self.start_frame(outgoing);
    }

    pub(super) fn pass_checkpoint(&mut self, sender: NodeId, which: Checkpoint) {
        let (now, state) = (self.now(), &mut self.state);
        if let Some(sending) = &state.ports[sender.index()].sending {
            state
                .medium
                .checkpoint(&sending.air, which, now, &mut state.access, &mut state.log);
            self.interrupt_waits();
        }
    }

    /// Begins an exchange if the frame does. Returns who began the one that the frame is part of.
    fn join_exchange(&mut self, outgoing: &Outgoing) -> NodeId {
        let (sender, state) = (outgoing.air.signal.from, &mut self.state);
        if outgoing.begins_exchange {
            state.mark();
            let peer = outgoing.frame.to.unwrap_or(sender);
            state.channel.begin_exchange(sender, peer, state.now());
            return sender;
        }
        let answered = outgoing.cause.map(|cause| cause.initiator);
        state.turn.or(answered).unwrap_or(sender)
    }

    /// A node that hoped to send after DIFS alone, and now senses a frame, draws a backoff.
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
}

/// Records what `node` made of a frame, and tells it. Returns whether it is the addressee, and
/// decoded the frame.
#[inline(never)]
fn record_and_tell(
    node: &mut dyn Node,
    context: &mut Context<'_>,
    sent: &Outgoing,
    heard: &Heard,
) -> bool {
    let (frame, decoded) = (&sent.frame, heard.reception.outcome == Outcome::Decoded);
    if context.state.log.detailed {
        record_reception(context.state, sent, heard);
    } else if frame.kind == FrameKind::Data {
        record_data_reception(&mut context.state.log, sent, heard);
    }
    if decoded && heard.listens {
        node.on_frame(context, frame, heard.snr);
    } else if heard.addressed && heard.reception.header {
        node.on_garbled(context, frame);
    }
    decoded && heard.addressed
}

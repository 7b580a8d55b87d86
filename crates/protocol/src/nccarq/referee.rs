//! Counts the relays that are active for each request, and under the ideal rules grants the
//! knowledge that the paper assumes.

use coopsim_network::{
    Frame, FrameEnd, FrameKind, Instant, NodeId, Overview, Referee, Rules, Signal,
};

/// A request that only relays which wait on timers may answer.
#[derive(Clone, Copy)]
struct Unanswered {
    source: NodeId,
    request: FrameEnd,
    look_again_at: Instant,
}

#[derive(Default)]
pub(super) struct RoundReferee {
    /// Whether the next round waits for a packet.
    awaits_packet: bool,
    /// The RFCs that a piggyback is about to complete, by their senders.
    open_requests: Vec<(NodeId, FrameEnd)>,
    unanswered: Option<Unanswered>,
}

impl RoundReferee {
    /// The request of `frame`'s sender, which began with the frame that ended as `request`, is over.
    fn end_request(&mut self, overview: &mut Overview<'_>, frame: &Frame, request: FrameEnd) {
        let is_third = |&relay: &NodeId| relay != frame.from && Some(relay) != frame.to;
        let mut active = responders(overview, request).filter(is_third).count() as u32;
        let Some(source) = frame.to.filter(|_| is_ideal(overview)) else {
            return overview.record_request(frame.from, active);
        };
        // Nothing else contends under the ideal rules, whichever frame set it off.
        active = active.max(overview.contenders());
        overview.record_request(frame.from, active.min(overview.helpers().len() as u32));
        if overview.contenders() == 0 {
            self.watch(overview, source, request);
        }
    }

    fn take_open_request(&mut self, sender: NodeId) -> Option<FrameEnd> {
        let place = self
            .open_requests
            .iter()
            .position(|open| open.0 == sender)?;
        Some(self.open_requests.swap_remove(place).1)
    }

    /// Tells `source` if no relay is going to answer, and otherwise looks again later.
    fn watch(&mut self, overview: &mut Overview<'_>, source: NodeId, request: FrameEnd) {
        let next_slot = overview.now() + overview.network().mac.slot;
        let due = |relay| overview.last_timer(relay).unwrap_or(next_slot);
        match responders(overview, request).map(due).min() {
            None => overview.signal(source, Signal::NoContender),
            Some(look_again_at) => {
                overview.wake_at(look_again_at);
                self.unanswered = Some(Unanswered {
                    source,
                    request,
                    look_again_at,
                });
            }
        }
    }
}

impl Referee for RoundReferee {
    /// Only an end node's packet can be lost.
    fn guarantees(&self, frame: &Frame) -> bool {
        match frame.kind {
            FrameKind::Data | FrameKind::Piggyback => false,
            FrameKind::Own(_) => !frame.kind.has_payload() || frame.from > NodeId::B,
            _ => true,
        }
    }

    /// Under saturation A opens every round, as in the paper; otherwise the oldest packet's source.
    fn on_round_end(&mut self, overview: &mut Overview<'_>) {
        let waiting_since = |node| overview.packet(node).map(|packet| packet.created_at());
        let source = match (waiting_since(NodeId::A), waiting_since(NodeId::B)) {
            _ if overview.network().is_saturated() => Some(NodeId::A),
            (Some(a), Some(b)) if b < a => Some(NodeId::B),
            (Some(_), _) => Some(NodeId::A),
            (None, Some(_)) => Some(NodeId::B),
            (None, None) => None,
        };
        (self.awaits_packet, self.unanswered) = (source.is_none(), None);
        match source {
            Some(NodeId::A) => overview.begin_round(NodeId::A, NodeId::B),
            Some(_) => overview.begin_round(NodeId::B, NodeId::A),
            None => {}
        }
    }

    fn on_arrival(&mut self, overview: &mut Overview<'_>) {
        if std::mem::take(&mut self.awaits_packet) {
            overview.end_round();
        }
    }

    fn on_frame_end(&mut self, overview: &mut Overview<'_>, frame: &Frame, end: FrameEnd) {
        self.unanswered = None;
        match frame.kind {
            _ if end.collided && is_ideal(overview) => {
                overview.signal(frame.from, Signal::Collision)
            }
            FrameKind::Data if is_ideal(overview) && end.arrived => {
                overview.signal(frame.from, Signal::DirectSuccess);
            }
            FrameKind::Data if is_ideal(overview) => {
                overview.signal(frame.from, Signal::DirectFailure);
            }
            FrameKind::Rfc if frame.followed => {
                self.take_open_request(frame.from);
                self.open_requests.push((frame.from, end));
            }
            FrameKind::Rfc => self.end_request(overview, frame, end),
            FrameKind::Piggyback if !frame.followed => {
                let request = self.take_open_request(frame.from).unwrap_or(end);
                self.end_request(overview, frame, request);
            }
            _ => {}
        }
    }

    fn on_timer(&mut self, overview: &mut Overview<'_>) {
        let is_due = |waiting: &mut Unanswered| waiting.look_again_at == overview.now();
        if let Some(waiting) = self.unanswered.take_if(is_due)
            && !overview.is_anyone_sending()
        {
            self.watch(overview, waiting.source, waiting.request);
        }
    }
}

fn is_ideal(overview: &Overview<'_>) -> bool {
    overview.network().rules == Rules::Ideal
}

/// The relays that `request` has set contending, waiting on a timer, or waiting to send.
fn responders(overview: &Overview<'_>, request: FrameEnd) -> impl Iterator<Item = NodeId> {
    overview
        .helpers()
        .iter()
        .copied()
        .filter(move |&relay| overview.is_responding(relay, request))
}

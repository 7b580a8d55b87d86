//! How a node hands a frame over, and how long frames last.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{Bytes, MegabitsPerSecond, NodeId, Transmission};

use super::basics::Context;
use crate::access::Reservation;
use crate::description::Rules;
use crate::frame::Frame;
use crate::frame_kind::FrameKind;
use crate::port::Outgoing;
use crate::shapes::Shape;
use crate::state::Due;

impl Context<'_> {
    /// The rate at which this node sends payloads to `to`; its slowest, if there is no such node.
    pub fn data_rate(&self, to: NodeId) -> MegabitsPerSecond {
        let to = (to.index() < self.node_count()).then_some(to);
        self.state.routes.data_rate(self.me, to)
    }

    /// How long a frame of `kind` lasts at the rates of the scenario's `phy`; `payload` matters
    /// only to kinds that carry one.
    #[inline]
    pub fn airtime(&self, kind: FrameKind, payload: Bytes) -> Duration {
        self.airtime_at(kind, payload, self.phy().data_rate)
    }

    /// As [`Context::airtime`], in an exchange whose payload goes at `data_rate`.
    pub fn airtime_at(
        &self,
        kind: FrameKind,
        payload: Bytes,
        data_rate: MegabitsPerSecond,
    ) -> Duration {
        let (shapes, network) = (&self.state.shapes, &self.state.network);
        shapes.of(network, kind, payload, data_rate).airtime
    }

    /// The rate of a frame of `kind`, in an exchange whose payload goes at `data_rate`.
    pub fn rate_of(&self, kind: FrameKind, data_rate: MegabitsPerSecond) -> MegabitsPerSecond {
        if kind.has_payload() {
            return data_rate;
        }
        let (shapes, network) = (&self.state.shapes, &self.state.network);
        shapes.of(network, kind, Bytes(0), data_rate).rate
    }

    /// SIFS and a control frame of `kind`.
    #[inline]
    pub fn answer_time(&self, kind: FrameKind) -> Duration {
        self.mac().sifs + self.airtime(kind, Bytes(0))
    }

    /// How long after a frame the header of its answer must have arrived (IEEE 802.11, 10.3.2.9).
    pub fn answer_timeout(&self) -> Duration {
        self.mac().sifs + self.mac().slot + self.phy().header
    }

    /// Whether the node has a frame on the air.
    pub fn is_sending(&self) -> bool {
        self.port().sending_until > self.now()
    }

    /// Sends `frame` now, whatever the medium's state, and returns when it will end. A node that
    /// is still sending loses the new frame, and the trace says so.
    pub fn send(&mut self, frame: Frame) -> Instant {
        let now = self.now();
        let Some(outgoing) = self.prepare("send", frame, now) else {
            return now;
        };
        let end = outgoing.air.signal.end;
        if self.is_sending() {
            self.note_lost_frame(outgoing.frame.kind);
            return end;
        }
        let port = self.port_mut();
        (port.next, port.sending_until) = (Some(outgoing), end);
        let state = &mut *self.state;
        state.access.hold(self.me, now, end, &mut state.log);
        // The frames of all who have just won the medium start together, without an event each.
        if !self.has_access {
            state.schedule(now, Due::FrameStart(self.me));
        }
        end
    }

    /// As [`Context::send`], after `delay`. It replaces a frame that is still waiting, and the
    /// node's backoff stays frozen meanwhile.
    pub fn send_after(&mut self, delay: Duration, frame: Frame) -> Instant {
        let (now, start) = (self.now(), self.now() + delay);
        let Some(outgoing) = self.prepare("send_after", frame, start) else {
            return start;
        };
        let end = outgoing.air.signal.end;
        self.port_mut().delayed = Some(outgoing);
        let state = &mut *self.state;
        state.access.hold(self.me, now, end, &mut state.log);
        state.schedule(start, Due::DelayedFrameStart(self.me));
        end
    }

    #[cold]
    pub(crate) fn note_lost_frame(&mut self, kind: FrameKind) {
        let kind = kind.name();
        self.note(format_args!("cannot send {kind}: it is still sending"));
    }

    /// Fills in the sender, the rate and the times. `None` if the frame cannot be sent.
    fn prepare(
        &mut self,
        call: &'static str,
        frame: Frame,
        start: Instant,
    ) -> Option<Box<Outgoing>> {
        let mut outgoing = self.state.spare_boxes.pop().unwrap_or_else(Outgoing::blank);
        outgoing.frame = frame;
        let Outgoing { frame, air, .. } = &mut *outgoing;
        frame.from = self.me;
        let Shape {
            size,
            rate,
            airtime,
            gain,
        } = match self.check(frame).and_then(|()| self.shape(frame)) {
            Ok(shape) => shape,
            Err(reason) => {
                self.refuse(call, reason);
                return None;
            }
        };
        let (from, end) = (self.me, start + airtime);
        frame.rate = Some(rate);
        air.signal = Transmission {
            from,
            start,
            end,
            size,
            rate,
            gain,
        };
        air.to = frame.to;
        // The ideal rules have no NAV, and their referee begins the exchanges.
        if self.state.network.rules == Rules::Standard {
            air.reservation = self.reservation(frame, end);
            outgoing.begins_exchange = self.begins_exchange(&outgoing.frame);
        }
        outgoing.contended = self.has_access && start == self.now();
        outgoing.helps = self.helps_with(&outgoing.frame);
        outgoing.cause = self.cause;
        Some(outgoing)
    }

    #[inline(always)]
    fn shape(&self, frame: &Frame) -> Result<Shape, String> {
        let (state, payload) = (&*self.state, frame.payload_size());
        let (from, to) = match (frame.kind, frame.to) {
            // An ACK takes its addressee to have sent at its usual rate.
            (FrameKind::Ack, Some(to)) => (to, Some(self.me)),
            _ => (self.me, frame.to),
        };
        let data_rate = state.routes.data_rate(from, to);
        let usual = state
            .shapes
            .of(&state.network, frame.kind, payload, data_rate);
        match frame.rate {
            Some(rate) if rate != usual.rate => {
                self.check_rate(rate.0)?;
                Ok(Shape::new(&state.network, frame.kind, payload, rate))
            }
            _ => Ok(usual),
        }
    }

    /// What `frame`, which ends at `end`, asks of the NAV.
    #[inline]
    fn reservation(&self, frame: &Frame, end: Instant) -> Option<Reservation> {
        if frame.reserves == Duration::ZERO {
            return None;
        }
        let if_followed = end + frame.reserves;
        let mut until = if_followed;
        // IEEE 802.11, 10.3.2.4: the NAV of an RTS lapses if no frame follows it.
        if frame.kind == FrameKind::Rts {
            let gaps = (self.mac().sifs + self.mac().slot) * 2;
            until =
                until.min(end + gaps + self.airtime(FrameKind::Cts, Bytes(0)) + self.phy().header);
        }
        Some(Reservation { until, if_followed })
    }

    /// Whether `frame` carries others' packets that the node has not queued.
    #[inline]
    fn helps_with(&self, frame: &Frame) -> bool {
        frame.kind.has_payload()
            && frame.packet_id().source != self.me
            && !self.packets().any(|queued| frame.concerns(queued.id()))
    }

    /// See [`Frame::beginning_exchange`].
    fn begins_exchange(&self, frame: &Frame) -> bool {
        if let Some(marked) = frame.begins_exchange {
            return marked;
        }
        if !self.has_access {
            return self.cause.is_none() && !self.port().has_contended;
        }
        self.cause.is_none() || self.packet().is_some_and(|own| frame.concerns(own.id()))
    }
}

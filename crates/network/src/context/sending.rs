//! How a node hands a frame over, and how long frames last.

use coopsim_engine::{Duration, Instant};
use coopsim_radio::{Bytes, Decoding, MegabitsPerSecond, NodeId, Transmission};

use super::basics::Context;
use crate::description::Rules;
use crate::frame::Frame;
use crate::frame_kind::FrameKind;
use crate::names::is_plain_name;
use crate::port::Outgoing;
use crate::state::Due;

impl Context<'_> {
    /// The rate at which this node sends payloads to `to`; its slowest, if there is no such node.
    #[inline]
    pub fn data_rate(&self, to: NodeId) -> MegabitsPerSecond {
        let to = (to.index() < self.node_count()).then_some(to);
        self.state.routes.data_rate(self.me, to)
    }

    /// How long a frame of `kind` lasts at the rates of the scenario's `phy`; `payload` matters
    /// only to kinds that carry one.
    #[inline]
    pub fn airtime(&self, kind: FrameKind, payload: Bytes) -> Duration {
        self.state.network.airtime(kind, payload)
    }

    /// As [`Context::airtime`], in an exchange whose payload goes at `data_rate`.
    #[inline]
    pub fn airtime_at(
        &self,
        kind: FrameKind,
        payload: Bytes,
        data_rate: MegabitsPerSecond,
    ) -> Duration {
        let rate = self.rate_of(kind, data_rate);
        self.phy()
            .airtime(self.mac().frame_size(kind, payload), rate)
    }

    /// The rate of a frame of `kind`, in an exchange whose payload goes at `data_rate`.
    #[inline]
    pub fn rate_of(&self, kind: FrameKind, data_rate: MegabitsPerSecond) -> MegabitsPerSecond {
        self.state.network.rate_of(kind, data_rate)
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
        let end = outgoing.signal.end;
        if self.is_sending() {
            self.note_lost_frame(outgoing.frame.kind);
            return end;
        }
        let port = self.port_mut();
        (port.next, port.sending_until) = (Some(outgoing), end);
        let state = &mut *self.state;
        state.access.hold(self.me, now, end, &mut state.log);
        state.schedule(now, Due::FrameStart(self.me));
        end
    }

    /// As [`Context::send`], after `delay`. It replaces a frame that is still waiting, and the
    /// node's backoff stays frozen meanwhile.
    pub fn send_after(&mut self, delay: Duration, frame: Frame) -> Instant {
        let (now, start) = (self.now(), self.now() + delay);
        let Some(outgoing) = self.prepare("send_after", frame, start) else {
            return start;
        };
        let end = outgoing.signal.end;
        let port = self.port_mut();
        port.delayed = Some(outgoing);
        let (timer, due) = (port.delay_timer, Due::DelayedFrameStart(self.me));
        let state = &mut *self.state;
        state.access.hold(self.me, now, end, &mut state.log);
        state.scheduler.set_timer(timer, start, due.phase(), due);
        end
    }

    #[cold]
    pub(crate) fn note_lost_frame(&mut self, kind: FrameKind) {
        let kind = kind.name();
        self.note(format_args!("cannot send {kind}: it is still sending"));
    }

    /// Fills in the sender, the rate and the times. `None` if the frame cannot be sent.
    #[inline]
    fn prepare(
        &mut self,
        call: &'static str,
        mut frame: Frame,
        start: Instant,
    ) -> Option<Box<Outgoing>> {
        frame.from = self.me;
        if let Err(reason) = self.check(&frame) {
            self.refuse(call, reason);
            return None;
        }
        let rate = frame.rate.unwrap_or_else(|| self.usual_rate(&frame));
        frame.rate = Some(rate);
        let network = &self.state.network;
        let size = network.mac.frame_size(frame.kind, frame.payload_size());
        let airtime = network.phy.airtime(size, rate).max(Duration::from_picos(1));
        let contended = self.has_access && start == self.now();
        let outgoing = Outgoing {
            signal: Transmission {
                from: self.me,
                start,
                end: start + airtime,
                size,
                rate,
                gain: network
                    .reception
                    .gain(&network.phy, rate, frame.kind.has_payload()),
            },
            contended,
            begins_exchange: network.rules == Rules::Standard && self.begins_exchange(&frame),
            cause: self.cause,
            frame,
        };
        Some(match self.state.spare_boxes.pop() {
            Some(mut spare) => {
                *spare = outgoing;
                spare
            }
            None => Box::new(outgoing),
        })
    }

    /// An ACK takes its addressee to have sent at its usual rate.
    fn usual_rate(&self, frame: &Frame) -> MegabitsPerSecond {
        let data_rate = match (frame.kind, frame.to) {
            (FrameKind::Ack, Some(to)) => self.state.routes.data_rate(to, Some(self.me)),
            _ => self.state.routes.data_rate(self.me, frame.to),
        };
        self.rate_of(frame.kind, data_rate)
    }

    /// See [`Frame::beginning_exchange`].
    fn begins_exchange(&self, frame: &Frame) -> bool {
        if let Some(marked) = frame.begins_exchange {
            return marked;
        }
        if !self.has_access {
            return self.cause.is_none() && !self.port().has_contended;
        }
        let own = self.packet().map(|packet| packet.id());
        self.cause.is_none()
            || own.is_some() && [Some(frame.packet_id()), frame.coded_with()].contains(&own)
    }

    #[inline]
    fn check(&self, frame: &Frame) -> Result<(), String> {
        let nodes = self.node_count();
        let named = frame.to.unwrap_or(self.me).max(frame.packet_id().source);
        if named.index() >= nodes {
            let last = nodes - 1;
            return Err(format!(
                "the frame names node {}, but the nodes are 0 to {last}",
                named.0
            ));
        }
        if frame.to == Some(self.me) {
            return Err("the frame is addressed to its own sender".into());
        }
        if let FrameKind::Own(_) = frame.kind {
            check_own_kind(frame)?;
        }
        frame.rate.map_or(Ok(()), |rate| self.check_rate(rate.0))
    }

    #[inline]
    fn check_rate(&self, mbps: f64) -> Result<(), String> {
        if !(mbps > 0.0 && mbps.is_finite()) {
            return Err(format!("a rate cannot be {mbps} Mb/s"));
        }
        if let Decoding::Sinr(_) = self.state.network.reception.decoding {
            let rates = self.phy().preset.rates();
            if !rates.is_empty() && !rates.contains(&mbps) {
                return Err(format!(
                    "the PHY has no {mbps} Mb/s; its rates are {rates:?}"
                ));
            }
        }
        Ok(())
    }
}

fn check_own_kind(frame: &Frame) -> Result<(), String> {
    let name = frame.kind.name();
    if !is_plain_name(name) {
        return Err(format!(
            "{name:?} cannot name a kind of frame; use 1 to 64 of a–z, 0–9 and _"
        ));
    }
    if FrameKind::ALL.iter().any(|kind| kind.name() == name) {
        return Err(format!("`{name}` is the name of a built-in kind of frame"));
    }
    if !frame.kind.has_payload() && frame.payload_size().0 > 0 {
        return Err(format!(
            "`{name}` is a control frame, and has no room for a packet; see `FrameFormat::data`"
        ));
    }
    Ok(())
}

//! A station's part as a source. Without a helper it is that of DCF.

use coopsim_network::{Context, Frame, FrameKind, Packet};

use super::frames::{Agreement, HTS, Hop, Request};
use super::helpers::{Helper, Helpers};
use crate::parts::{DcfSource, data_and_ack, request_to_send};

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Contending,
    AwaitingCts {
        asked: Option<Helper>,
        has_hts: bool,
    },
    AwaitingAck {
        through: Option<Helper>,
    },
}

#[derive(Default)]
pub(super) struct Source {
    pub(super) dcf: DcfSource,
    state: State,
    helpers: Helpers,
}

impl Source {
    pub(super) fn on_access(&mut self, context: &mut Context<'_>) {
        let Some(packet) = self.dcf.access(context) else {
            return;
        };
        let (asked, has_hts) = (self.helpers.best(context, &packet), false);
        self.state = State::AwaitingCts { asked, has_hts };
        let end = if let Some(helper) = asked {
            // A NAV cannot be shortened, so the RTS reserves only the time with the helper.
            let hts = context.answer_time(HTS);
            let rts = request_to_send(context, &packet, hts + helper.data_to_ack);
            let (helper, direct) = (helper.node, data_and_ack(context, &packet));
            context.send(rts.with_fields(Request { helper, direct })) + hts
        } else if context.mac().rts {
            let rts = request_to_send(context, &packet, data_and_ack(context, &packet));
            context.send(rts)
        } else {
            self.state = State::AwaitingAck { through: None };
            let data = self.dcf.data_frame(context, packet);
            context.send(data)
        };
        self.dcf.await_answer(context, end);
    }

    /// An HTS, a CTS or an ACK has come for the node.
    pub(super) fn on_answer(&mut self, context: &mut Context<'_>, frame: &Frame) {
        match (frame.kind, &mut self.state) {
            (HTS, State::AwaitingCts { has_hts, .. }) => *has_hts = true,
            (FrameKind::Cts, &mut State::AwaitingCts { asked, has_hts }) => {
                // Both ends must have heard the helper, or one of its two links is down.
                let is_agreed = has_hts && frame.fields::<Agreement>().is_some();
                if let Some(helper) = asked.filter(|_| !is_agreed) {
                    self.helpers.record(context, helper.node, false);
                }
                if let Some(packet) = context.packet().cloned() {
                    self.send_data(context, packet, asked.filter(|_| is_agreed));
                }
            }
            (FrameKind::Ack, State::AwaitingAck { .. }) => {
                self.end_attempt(context, true);
                self.dcf.succeed(context);
            }
            _ => {}
        }
    }

    pub(super) fn on_timer(&mut self, context: &mut Context<'_>) {
        if self.dcf.timed_out(context) {
            self.end_attempt(context, false);
            self.dcf.fail(context);
        }
    }

    fn send_data(&mut self, context: &mut Context<'_>, packet: Packet, through: Option<Helper>) {
        self.state = State::AwaitingAck { through };
        self.dcf.attempts().cleared_to_send();
        let (source, destination) = (context.me(), context.next_hop(&packet));
        let (sifs, data) = (context.mac().sifs, self.dcf.data_frame(context, packet));
        let end = match through {
            None => context.send_after(sifs, data),
            Some(helper) => {
                let rest = helper.onward + data.reserves;
                let data = data.addressed_to(helper.node).reserving(rest);
                let hop = Hop {
                    source,
                    destination,
                };
                context.send_after(sifs, data.with_fields(hop)) + helper.onward
            }
        };
        self.dcf.await_answer(context, end);
    }

    /// An RTS without a CTS says nothing of the helper: it has most likely collided.
    fn end_attempt(&mut self, context: &mut Context<'_>, is_acknowledged: bool) {
        if let State::AwaitingAck {
            through: Some(helper),
        } = std::mem::take(&mut self.state)
        {
            self.helpers.record(context, helper.node, is_acknowledged);
        }
    }
}

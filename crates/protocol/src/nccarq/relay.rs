//! A relay: it overhears, contends when asked, and sends what it holds.

use coopsim_network::{
    Coded, Context, Decibels, Duration, Flow, Frame, FrameKind, Instant, Node, Packet, Profile,
    Route, Rules, Signal, TimerId,
};

use super::exchange::{Help, ack_time};
use super::hop::Hop;
use crate::parts::{AnswerWait, window_after};

/// Under the standard rules a relay that hears no ACK stops here, whatever the sources' limit, so
/// that it cannot keep the end nodes off the medium for ever.
const MAX_UNANSWERED_ATTEMPTS: u32 = 7;
/// It holds copies for at most so many pairs, and forgets the oldest first.
const MOST_PAIRS: usize = 4;
/// The two directions of a link may differ by this much where their powers are equal.
const ROUNDING: Decibels = Decibels(1e-3);

/// The last data frame that it decoded. Only a request that follows directly can ask for it.
struct Overheard {
    hop: Hop,
    packet: Packet,
    end: Instant,
}

/// What it holds for a pair that has asked for help.
struct Copies {
    hop: Hop,
    overheard: Packet,
    piggybacked: Option<Packet>,
    failures: u32,
}

pub(super) struct Relay {
    help: Help,
    rules: Rules,
    overheard: Option<Overheard>,
    /// One entry per pair. It contends, sends or waits for the last, which is the newest.
    copies: Vec<Copies>,
    wait: AnswerWait,
    expects_bare_rfc: bool,
}

impl Relay {
    pub(super) fn new(help: Help, rules: Rules, timer: TimerId) -> Self {
        Self {
            help,
            rules,
            overheard: None,
            copies: Vec::new(),
            wait: AnswerWait::on(timer),
            expects_bare_rfc: true,
        }
    }

    pub(super) fn is_helping(&self) -> bool {
        !self.copies.is_empty()
    }

    /// Takes in others' `frame`. If that asks for help which it can give, it contends, provided
    /// that its node `is_free`. Most frames call for nothing, so the work is kept out of line.
    #[inline]
    pub(super) fn overhear(
        &mut self,
        context: &mut Context<'_>,
        (frame, snr): (&Frame, Decibels),
        is_free: impl FnOnce(&mut Context<'_>) -> bool,
    ) {
        match frame.kind {
            FrameKind::Rfc if frame.followed => {}
            FrameKind::Rfc | FrameKind::Piggyback => self.offer_help(context, frame, snr, is_free),
            FrameKind::Data => self.keep(context, frame),
            FrameKind::Coded | FrameKind::Forward | FrameKind::Ack if self.is_helping() => {
                self.stand_down(context, frame)
            }
            _ => {}
        }
    }

    /// Keeps the packet of `data`, in case a request for it follows.
    #[inline(never)]
    fn keep(&mut self, context: &mut Context<'_>, data: &Frame) {
        if self.is_helping() {
            self.stand_down(context, data);
        }
        if let (Some(hop), Some(packet)) = (Hop::of(data), data.packet()) {
            let (packet, end) = (packet.clone(), context.now());
            self.overheard = Some(Overheard { hop, packet, end });
        }
    }

    #[inline(never)]
    fn offer_help(
        &mut self,
        context: &mut Context<'_>,
        request: &Frame,
        snr: Decibels,
        is_free: impl FnOnce(&mut Context<'_>) -> bool,
    ) {
        if self.can_answer(context, request, snr) && is_free(context) {
            self.answer(context, request);
        }
    }

    /// Drops all its copies.
    pub(super) fn give_up(&mut self, context: &mut Context<'_>) {
        self.copies.clear();
        self.turn_to_next(context);
    }

    /// Whether `request`, which has just ended, is for the data frame that it holds.
    #[inline]
    fn can_answer(&self, context: &Context<'_>, request: &Frame, snr: Decibels) -> bool {
        let is_for_it =
            |overheard: &&Overheard| Hop::of(request).is_none_or(|hop| hop == overheard.hop);
        let Some(overheard) = self.overheard.as_ref().filter(is_for_it) else {
            return false;
        };
        let rest = context.now().since(overheard.end) - context.answer_time(FrameKind::Rfc);
        if let (Some(packet), Some(rate)) = (request.packet(), request.rate) {
            return rest == context.airtime_at(FrameKind::Piggyback, packet.size(), rate);
        }
        // A link's loss is the same both ways, so the RFC's SNR tells whether a copy would arrive,
        // once the two transmit powers are allowed for.
        let (me, asker) = (context.me(), request.from);
        let louder = context.link_snr(me, asker) - context.link_snr(asker, me);
        let snr = if louder.0.abs() > ROUNDING.0 {
            snr + louder
        } else {
            snr
        };
        let needed = match context.data_rate(asker) {
            rate if rate == context.phy().data_rate => context.threshold(),
            rate => context.needed_snr(rate),
        };
        rest == Duration::ZERO && snr > needed
    }

    fn answer(&mut self, context: &mut Context<'_>, request: &Frame) {
        let Some(Overheard { hop, packet, .. }) = self.overheard.take() else {
            return;
        };
        if self.copies.len() == MOST_PAIRS {
            self.copies.remove(0);
        }
        if self.is_helping() {
            self.wait.cancel(context);
        }
        self.copies.push(Copies {
            hop,
            overheard: packet,
            piggybacked: request.packet().cloned(),
            failures: 0,
        });
        self.contend(context);
    }

    /// Drops the copies of the pair that `frame` is of: that has been helped, or has moved on.
    fn stand_down(&mut self, context: &mut Context<'_>, frame: &Frame) {
        let is_over = |copies: &Copies| {
            copies.overheard.id() == frame.packet_id()
                || Hop::of(frame).is_some_and(|hop| hop.has_ends_of(copies.hop))
        };
        let newest_is_over = self.copies.pop_if(|newest| is_over(newest)).is_some();
        self.copies.retain(|copies| !is_over(copies));
        if newest_is_over {
            self.turn_to_next(context);
        }
    }

    fn turn_to_next(&mut self, context: &mut Context<'_>) {
        context.withdraw();
        self.wait.cancel(context);
        self.contend(context);
    }

    /// Contends for the newest copies, if it holds any.
    #[inline]
    fn contend(&mut self, context: &mut Context<'_>) {
        let Some(copies) = self.copies.last() else {
            return;
        };
        let delay = match (&copies.piggybacked, copies.failures) {
            (Some(_), 0) => context.mac().coding,
            _ => Duration::ZERO,
        };
        let slots = context.draw_backoff(window_after(copies.failures, context.mac()));
        context.contend(delay, slots);
    }

    fn try_again(&mut self, context: &mut Context<'_>, limit: u32) {
        if let Some(copies) = self.copies.last_mut() {
            copies.failures += 1;
        }
        self.copies.pop_if(|copies| copies.failures >= limit);
        self.contend(context);
    }
}

impl Node for Relay {
    fn profile(&self) -> Profile {
        let mut profile = self.help.profile();
        profile.takes_part = self.help != Help::None;
        profile
    }

    fn on_start(&mut self, context: &mut Context<'_>) {
        // In the paper's network the other end always has a packet to add.
        let is_direct = |flow: &Flow| flow.route == Route::Via(Vec::new());
        let is_one_pair = matches!(context.flows(), [there, back]
            if (there.from, there.to) == (back.to, back.from) && is_direct(there) && is_direct(back));
        self.expects_bare_rfc =
            !(self.help == Help::Coding && is_one_pair && context.traffic_is_saturated());
    }

    fn overhears(&self, kind: FrameKind) -> bool {
        match kind {
            FrameKind::Rfc => self.expects_bare_rfc,
            FrameKind::Ack => self.rules == Rules::Standard,
            _ => kind.has_payload() && self.help != Help::None,
        }
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, snr: Decibels) {
        self.overhear(context, (frame, snr), |_| true);
    }

    fn on_access(&mut self, context: &mut Context<'_>) {
        let Some(Copies {
            hop,
            overheard,
            piggybacked,
            failures,
        }) = self.copies.last()
        else {
            return;
        };
        let mut rate = context.data_rate(hop.receiver);
        let frame = match piggybacked {
            Some(piggybacked) => {
                rate.0 = rate.0.min(context.data_rate(hop.sender).0);
                Frame::coded(Coded::new(overheard, piggybacked))
            }
            None => {
                Frame::carrying(FrameKind::Forward, overheard.clone()).addressed_to(hop.receiver)
            }
        };
        let one_ack = ack_time(context, Some(rate));
        let before_last_ack = one_ack * piggybacked.is_some().into();
        let frame = hop
            .named_in(frame)
            .at_rate(rate)
            .reserving(before_last_ack + one_ack)
            .retry(*failures > 0)
            .beginning_exchange(false);
        let end = context.send(frame);
        if self.rules == Rules::Standard {
            self.wait.begin(context, end + before_last_ack);
        }
    }

    fn on_signal(&mut self, context: &mut Context<'_>, signal: Signal) {
        if signal == Signal::Collision {
            self.try_again(context, u32::MAX);
        }
    }

    fn on_timer(&mut self, context: &mut Context<'_>, _: TimerId) {
        if self.is_helping() && self.wait.has_failed(context) {
            let limit = context.mac().max_attempts.unwrap_or(u32::MAX);
            self.try_again(context, limit.min(MAX_UNANSWERED_ATTEMPTS));
        }
    }
}

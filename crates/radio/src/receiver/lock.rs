//! The frame that an 802.11 receiver is locked on to, and the chance of its bits so far.

use std::rc::Rc;

use coopsim_engine::{Duration, Instant};

use super::decoder::HOPELESS;
use crate::error_rate::Curve;
use crate::node_id::NodeId;
use crate::signal::Power;

/// The part of a frame that is arriving: its PHY header, and then its body.
pub(super) struct Lock {
    pub(super) from: NodeId,
    pub(super) is_body: bool,
    power: Power,
    curve: Rc<Curve>,
    /// Below this total power, its bits need not be counted: none fails, or they are lost anyway.
    pub(super) counts_from: Power,
    /// Up to when they have been counted, and the logarithm of their chance so far.
    counted_until: Instant,
    pub(super) log_survival: f64,
}

impl Lock {
    /// The header of a frame of `power`, whose bits begin at `start` and fail by `curve`.
    #[inline]
    pub(super) fn on_header(from: NodeId, power: Power, curve: Rc<Curve>, start: Instant) -> Self {
        Self {
            from,
            is_body: false,
            power,
            counts_from: flawless_below(power, &curve),
            curve,
            counted_until: start,
            log_survival: 0.0,
        }
    }

    /// Goes on to a body of this `length`.
    #[inline]
    pub(super) fn begin_body(&mut self, curve: Rc<Curve>, now: Instant, length: Duration) {
        self.counts_from = flawless_below(self.power, &curve);
        (self.is_body, self.curve) = (true, curve);
        (self.counted_until, self.log_survival) = (now, 0.0);
        // Most bystanders are too far away for the body's rate, whatever else is on the air.
        if self.counts_from <= self.power && self.log_survival_alone(length) < HOPELESS {
            (self.log_survival, self.counts_from) = (HOPELESS, Power::NEVER);
        }
    }

    /// Counts the bits up to `now`, which have met all signals at this `total` power.
    #[inline]
    pub(super) fn count_bits(&mut self, now: Instant, total: Power) {
        if now <= self.counted_until {
            return;
        }
        let time = now.since(std::mem::replace(&mut self.counted_until, now));
        if total >= self.counts_from {
            self.log_survival += self.log_survival_of(time, total - self.power);
            if self.log_survival < HOPELESS {
                self.counts_from = Power::NEVER;
            }
        }
    }

    /// The logarithm of the chance that its bits survive noise alone for `time`.
    #[inline]
    pub(super) fn log_survival_alone(&self, time: Duration) -> f64 {
        self.log_survival_of(time, Power::default())
    }

    #[inline]
    fn log_survival_of(&self, time: Duration, interference: Power) -> f64 {
        let sinr = self.power.ratio() / (1.0 + interference.ratio());
        let bits = time.as_picos() as i64 as f64 * 1e-6 * self.curve.rate.0;
        bits * self.curve.log_survival(sinr)
    }
}

/// The total power below which a frame of `power` is flawless.
#[inline]
fn flawless_below(power: Power, curve: &Curve) -> Power {
    power + Power::level(power.ratio() * curve.bearable_noise - 1.0)
}

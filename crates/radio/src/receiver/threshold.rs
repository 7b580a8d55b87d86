//! Reception by a threshold on the link's mean SNR.

use coopsim_engine::{Duration, Instant};

use super::interface::{Notice, Outcome, Receiver, Reception, Transmission};
use crate::node_id::NodeId;
use crate::reception::ReceptionModel;
use crate::signal::Signal;
use crate::units::Decibels;

/// Locks on to a sensed frame that finds the medium idle, and decodes it if its link is above the
/// threshold and no other sensed frame overlaps it.
#[derive(Clone)]
pub struct ThresholdReceiver {
    threshold: Decibels,
    header_threshold: Decibels,
    carrier_sense: Decibels,
    header: Duration,
    busy_until: Instant,
    /// The sender of the frame that it is receiving.
    locked: Option<NodeId>,
    /// When a second frame first overlapped that one.
    overlapped_at: Instant,
}

impl ThresholdReceiver {
    /// An idle receiver of frames whose header lasts `header`.
    pub fn new(model: &ReceptionModel, header: Duration) -> Self {
        Self {
            threshold: model.threshold,
            header_threshold: model.threshold - model.control_gain,
            carrier_sense: model.carrier_sense,
            header,
            busy_until: Instant::ZERO,
            locked: None,
            overlapped_at: Instant::NEVER,
        }
    }

    /// Whether it senses a frame over a link of `snr`.
    #[inline]
    pub fn senses(&self, snr: Decibels) -> bool {
        snr > self.carrier_sense
    }

    /// What it makes of a sensed `frame` that nothing overlaps.
    #[inline]
    pub fn alone(&self, frame: &Transmission, snr: Decibels) -> Reception {
        if snr > self.threshold - frame.gain {
            return Reception::DECODED;
        }
        Reception {
            outcome: Outcome::Weak,
            header: snr > self.header_threshold,
        }
    }
}

impl Receiver for ThresholdReceiver {
    #[inline]
    fn sends(&mut self, own: &Transmission) {
        self.locked = None;
        self.busy_until = self.busy_until.max(own.end);
    }

    #[inline]
    fn signal_starts(&mut self, frame: &Transmission, signal: &mut Signal) -> Notice {
        if !self.senses(signal.snr) {
            return Notice::at_once(false);
        }
        if self.busy_until <= frame.start {
            (self.locked, self.overlapped_at) = (Some(frame.from), Instant::NEVER);
        } else {
            self.overlapped_at = self.overlapped_at.min(frame.start);
        }
        self.busy_until = self.busy_until.max(frame.end);
        Notice::at_once(true)
    }

    #[inline]
    fn signal_ends(&mut self, frame: &Transmission, signal: &Signal) -> Reception {
        let snr = signal.snr;
        if self.locked != Some(frame.from) {
            return Reception::missed(if self.senses(snr) {
                Outcome::Collided
            } else {
                Outcome::Weak
            });
        }
        self.locked = None;
        if self.overlapped_at >= frame.end {
            return self.alone(frame, snr);
        }
        Reception {
            outcome: Outcome::Collided,
            header: snr > self.header_threshold && self.overlapped_at > frame.start + self.header,
        }
    }

    #[inline]
    fn busy_until(&self) -> Instant {
        self.busy_until
    }
}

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
}

impl Receiver for ThresholdReceiver {
    #[inline]
    fn sends(&mut self, own: &Transmission) {
        self.locked = None;
        self.busy_until = self.busy_until.max(own.end);
    }

    #[inline]
    fn signal_starts(&mut self, frame: &Transmission, signal: &mut Signal) -> Notice {
        if signal.snr <= self.carrier_sense {
            return Notice::Interference;
        }
        if self.busy_until <= frame.start {
            (self.locked, self.overlapped_at) = (Some(frame.from), Instant::NEVER);
        } else {
            self.overlapped_at = self.overlapped_at.min(frame.start);
        }
        self.busy_until = self.busy_until.max(frame.end);
        Notice::Frame
    }

    #[inline]
    fn signal_ends(&mut self, frame: &Transmission, signal: &Signal) -> Reception {
        let snr = signal.snr;
        if self.locked != Some(frame.from) {
            return Reception::missed(if snr > self.carrier_sense {
                Outcome::Collided
            } else {
                Outcome::Weak
            });
        }
        self.locked = None;
        let outcome = if self.overlapped_at < frame.end {
            Outcome::Collided
        } else if snr > self.threshold - frame.gain {
            return Reception::DECODED;
        } else {
            Outcome::Weak
        };
        let header = snr > self.header_threshold && self.overlapped_at > frame.start + self.header;
        Reception { outcome, header }
    }

    #[inline]
    fn busy_until(&self) -> Instant {
        self.busy_until
    }
}

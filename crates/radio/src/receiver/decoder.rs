//! The random part of reception: fades and bit errors.

use std::sync::Arc;

use coopsim_engine::{Stream, Streams};
use rand::RngExt;

use super::interface::{Outcome, Transmission};
use crate::draws::NakagamiGain;
use crate::error_rate::{ErrorModel, log_survival};
use crate::fading::{Coherence, Fading};
use crate::node_id::NodeId;
use crate::units::{Decibels, MegabitsPerSecond};

/// The logarithm of a chance too small for any draw to meet.
pub(super) const HOPELESS: f64 = -40.0;

/// One node's draws of fades and of errors. Each has a stream of its own.
pub struct Decoder {
    errors: Arc<dyn ErrorModel>,
    gain: Option<NakagamiGain>,
    fades: Stream,
    luck: Stream,
}

impl Decoder {
    pub(super) fn new(
        errors: Arc<dyn ErrorModel>,
        nakagami_m: Option<f64>,
        node: NodeId,
        streams: Streams,
    ) -> Self {
        Self {
            errors,
            gain: nakagami_m.map(NakagamiGain::new),
            fades: streams.stream("fading", node.0.into()),
            luck: streams.stream("errors", node.0.into()),
        }
    }

    /// The decoder of `node` under `fading`. Fades of single symbols are part of `errors`.
    pub fn under(
        fading: Fading,
        errors: Arc<dyn ErrorModel>,
        node: NodeId,
        streams: Streams,
    ) -> Self {
        let m = (fading.coherence == Coherence::Frame).then_some(fading.m);
        Self::new(errors, m, node, streams)
    }

    /// The power gain of one frame.
    pub fn fade(&mut self) -> f64 {
        self.gain.map_or(1.0, |gain| gain.draw(&mut self.fades))
    }

    /// Whether every bit of `frame`, which nothing overlaps, arrives over a link of `snr`.
    pub fn decodes_alone(&mut self, frame: &Transmission, snr: Decibels) -> bool {
        let sinr = (snr + frame.gain).ratio() * self.fade();
        let log = self.log_survival(sinr, frame.rate, frame.size.bits() as f64);
        self.judge(log, |_| log) == Outcome::Decoded
    }

    pub(super) fn bit_error_rate(&self, sinr: f64, rate: MegabitsPerSecond) -> f64 {
        self.errors.bit_error_rate(sinr, rate)
    }

    pub(super) fn log_survival(&self, sinr: f64, rate: MegabitsPerSecond, bits: f64) -> f64 {
        if bits > 0.0 {
            log_survival(self.bit_error_rate(sinr, rate), bits)
        } else {
            0.0
        }
    }

    /// Draws the outcome of bits that survive with a chance of exp(`log_survival`). A loss is a
    /// collision if the same luck would have carried them through the noise `alone`.
    #[inline]
    pub(super) fn judge(&mut self, log_survival: f64, alone: impl Fn(&Self) -> f64) -> Outcome {
        if log_survival == 0.0 {
            return Outcome::Decoded;
        }
        let luck: f64 = self.luck.random();
        // Since eˣ ≥ 1 + x, most draws need no exponential.
        let survives = |log: f64| luck < 1.0 + log || (log > HOPELESS && luck < libm::exp(log));
        if survives(log_survival) {
            Outcome::Decoded
        } else if survives(alone(self)) {
            Outcome::Collided
        } else {
            Outcome::Weak
        }
    }
}

//! The settings of reception.

use std::sync::Arc;

use crate::error_rate::{ErrorModel, log_survival};
use crate::fading::{Fading, gain_quadrature, least_snr};
use crate::phy::Phy;
use crate::topology::{Link, Topology};
use crate::units::{Bytes, Decibels, MegabitsPerSecond};

/// How frames are received.
#[derive(Clone)]
pub struct ReceptionModel {
    /// What decides whether a frame is decoded.
    pub decoding: Decoding,
    /// γ*: the mean SNR that a frame at the data rate needs.
    pub threshold: Decibels,
    /// How much more noise and interference a frame at the control rate bears.
    pub control_gain: Decibels,
    /// A frame makes the medium busy for a node when its link's mean SNR is above this.
    pub carrier_sense: Decibels,
    /// The probability of losing, for no modelled reason, a frame that would be decoded.
    pub loss_probability: f64,
}

/// What decides whether a frame is decoded.
#[derive(Clone)]
pub enum Decoding {
    /// Its link's mean SNR, and whether another sensed frame overlaps it.
    Threshold,
    /// The error rate of one modulation under fading and interference.
    Fading(Fading, Arc<dyn ErrorModel>),
    /// The rules of an 802.11 receiver, which use neither `control_gain` nor `carrier_sense`.
    Sinr(SinrModel),
}

/// The settings of an 802.11 receiver. Its levels are given over the noise.
#[derive(Clone)]
pub struct SinrModel {
    /// The least power at which it locks on to a frame.
    pub detection: Decibels,
    /// The total power at which the medium is busy, whatever is on it.
    pub energy_detection: Decibels,
    /// The Nakagami shape, if frames fade.
    pub nakagami_m: Option<f64>,
    /// The error rate of each bit rate.
    pub errors: Arc<dyn ErrorModel>,
}

impl ReceptionModel {
    /// How much more noise and interference a frame at `rate` bears than one at the data rate.
    /// Between and beyond the two given rates, it goes by the logarithm of the rate. Threshold
    /// reception has one threshold for all frames without a payload.
    pub fn gain(&self, phy: &Phy, rate: MegabitsPerSecond, has_payload: bool) -> Decibels {
        let is_control = match self.decoding {
            Decoding::Threshold if !has_payload => true,
            _ => rate == phy.control_rate && (!has_payload || rate != phy.data_rate),
        };
        if is_control {
            return self.control_gain;
        }
        if rate == phy.data_rate {
            return Decibels(0.0);
        }
        let slower = |rate: MegabitsPerSecond| Decibels::from_ratio(phy.data_rate.0 / rate.0);
        if phy.control_rate < phy.data_rate {
            Decibels(self.control_gain.0 * slower(rate).0 / slower(phy.control_rate).0)
        } else {
            slower(rate)
        }
    }

    /// The mean SNR from which a frame is sensed.
    pub fn sensed_from(&self) -> Decibels {
        match &self.decoding {
            Decoding::Sinr(model) => model.detection,
            Decoding::Threshold | Decoding::Fading(..) => self.carrier_sense,
        }
    }

    /// Whether in `topology` every node senses every frame, and decodes it unless it collides.
    pub fn is_flawless(&self, topology: &Topology) -> bool {
        matches!(topology, Topology::Connected { hidden, .. } if hidden.is_empty())
            && matches!(self.decoding, Decoding::Threshold)
            && self.loss_probability == 0.0
            && self.threshold < Link::PERFECT.mean
            && self.carrier_sense < Link::PERFECT.mean
    }

    /// The chance that a frame which nothing overlaps is decoded over a link with this mean `snr`.
    pub fn chance_alone(
        &self,
        phy: &Phy,
        size: Bytes,
        rate: MegabitsPerSecond,
        snr: Decibels,
    ) -> f64 {
        let gained = snr + self.gain(phy, rate, true);
        match &self.decoding {
            Decoding::Threshold => f64::from(gained > self.threshold),
            Decoding::Fading(fading, _) => 1.0 - fading.frame_error_rate(gained, size),
            Decoding::Sinr(model) => model.chance_alone(phy, size, rate, snr),
        }
    }
}

impl SinrModel {
    /// As [`ReceptionModel::chance_alone`].
    fn chance_alone(&self, phy: &Phy, size: Bytes, rate: MegabitsPerSecond, snr: Decibels) -> f64 {
        let at = |gain: f64| {
            let power = gain * snr.ratio();
            if power < self.detection.ratio() {
                0.0
            } else {
                self.survival(phy, size, rate, power)
            }
        };
        match self.nakagami_m {
            None => at(1.0),
            Some(m) => gain_quadrature(m)
                .into_iter()
                .map(|(gain, weight)| weight * at(gain))
                .sum(),
        }
    }

    /// The chance that header and body hold no error, at a constant `sinr`.
    pub fn survival(&self, phy: &Phy, size: Bytes, rate: MegabitsPerSecond, sinr: f64) -> f64 {
        let body = (phy.airtime(size, rate) - phy.header, rate);
        let mut log = 0.0;
        for (time, rate) in [phy.preset.signal_field(), body] {
            let bit_error_rate = self.errors.bit_error_rate(sinr, rate);
            log += log_survival(bit_error_rate, time.as_micros() * rate.0);
        }
        libm::exp(log)
    }

    /// The least SNR at which a frame that does not fade is detected, and lost one time in ten.
    pub fn threshold(&self, phy: &Phy, size: Bytes, rate: MegabitsPerSecond) -> Decibels {
        least_snr(|snr| snr >= self.detection && self.survival(phy, size, rate, snr.ratio()) >= 0.9)
    }
}

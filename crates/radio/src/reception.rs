//! Whether a radio decodes the frame that it follows.

use coopsim_engine::{Stream, Streams};
use rand::RngExt;
use rand_distr::Gamma;

use crate::channel::PERFECT;
use crate::fading::{Coherence, Fading, any_error};
use crate::topology::Topology;
use crate::units::{Bytes, Decibels};

/// The mean symbol error rate is tabulated from this SNR up, in these steps, as it is needed.
const TABLE_FROM: Decibels = Decibels(-40.0);
const TABLE_STEP_DB: f64 = 0.05;
const TABLE_STEPS: usize = 4800;

/// How frames are received.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reception {
    /// γ*: without `fading`, a data frame is decoded when its link's mean SNR is above this.
    pub threshold: Decibels,
    /// How much more noise headers and control frames bear than data does.
    pub control_gain: Decibels,
    /// A frame makes the medium busy for a node when its link's mean SNR is above this.
    pub carrier_sense: Decibels,
    /// Decode by error rate, with interference, instead of by threshold.
    pub fading: Option<Fading>,
    /// The probability of losing, for no modelled reason, a frame that would be decoded.
    pub loss_probability: f64,
}

/// How robustly a frame is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    /// As a payload.
    Data,
    /// As a header or a control frame.
    Control,
}

impl Reception {
    /// The mean SNR above which a frame at `rate` is decoded.
    #[inline]
    pub fn threshold_at(&self, rate: Rate) -> Decibels {
        match rate {
            Rate::Data => self.threshold,
            Rate::Control => self.threshold - self.control_gain,
        }
    }

    /// Whether in `topology` every node senses every frame, and decodes it unless it collides.
    pub fn is_flawless(&self, topology: &Topology) -> bool {
        matches!(topology, Topology::Connected { hidden, .. } if hidden.is_empty())
            && self.fading.is_none()
            && self.loss_probability == 0.0
            && self.threshold < PERFECT
            && self.carrier_sense < PERFECT
    }
}

/// The random part of reception.
pub struct Decoder {
    fading: Fading,
    gain: Gamma<f64>,
    control_noise: f64,
    random: Stream,
    log_error_rates: Vec<Option<f64>>,
}

impl Decoder {
    /// A decoder, if `reception` has fading.
    pub fn new(reception: &Reception, streams: Streams) -> Option<Self> {
        reception.fading.map(|fading| Self {
            fading,
            gain: fading.power_gain(),
            control_noise: 1.0 / reception.control_gain.ratio(),
            random: streams.stream("fading", 0),
            log_error_rates: vec![None; TABLE_STEPS + 1],
        })
    }

    /// The power gain of one frame at one receiver.
    pub fn fade(&mut self) -> f64 {
        match self.fading.coherence {
            Coherence::Frame => self.random.sample(self.gain),
            Coherence::Symbol => 1.0,
        }
    }

    /// Whether `size` bytes arrive intact; `signal` and `interference` are multiples of the noise.
    pub fn decodes(&mut self, signal: f64, interference: f64, size: Bytes, rate: Rate) -> bool {
        let noise = if rate == Rate::Control {
            self.control_noise
        } else {
            1.0
        };
        let sinr = signal / (noise + interference);
        let symbol_error_rate = match self.fading.coherence {
            Coherence::Frame => self.fading.modulation.symbol_error_rate(sinr),
            Coherence::Symbol => self.tabulated_error_rate(sinr),
        };
        let error_rate = any_error(symbol_error_rate, self.fading.modulation.symbols(size));
        self.random.random::<f64>() >= error_rate
    }

    fn tabulated_error_rate(&mut self, sinr: f64) -> f64 {
        let steps = (Decibels::from_ratio(sinr) - TABLE_FROM).0 / TABLE_STEP_DB;
        let steps = steps.clamp(0.0, TABLE_STEPS as f64 - 1.0);
        let [below, above] = [steps as usize, steps as usize + 1].map(|step| {
            *self.log_error_rates[step].get_or_insert_with(|| {
                let snr = TABLE_FROM + Decibels(step as f64 * TABLE_STEP_DB);
                libm::log(
                    self.fading
                        .mean_symbol_error_rate(snr.ratio())
                        .max(f64::MIN_POSITIVE),
                )
            })
        });
        libm::exp(below + steps.fract() * (above - below))
    }
}

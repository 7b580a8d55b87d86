//! Bit rates, and how long a frame stays on the air.

use coopsim_engine::Duration;

use crate::units::{Bytes, MegabitsPerSecond};

/// The length of an OFDM symbol on a 20 MHz channel (IEEE 802.11, clause 17).
const OFDM_SYMBOL_US: f64 = 4.0;
/// The 16 service bits and 6 tail bits around every OFDM frame body (clause 17).
const OFDM_EXTRA_BITS: f64 = 22.0;
/// The silence that ends an OFDM frame at 2.4 GHz (clause 18).
const SIGNAL_EXTENSION_US: f64 = 6.0;

/// A physical layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// Any rate, and a frame lasts its bits over that rate.
    Linear,
    /// 802.11a: OFDM at 5 GHz (clause 17).
    A,
    /// 802.11b: DSSS and CCK with the long preamble (clauses 15 and 16).
    B,
    /// 802.11g: OFDM at 2.4 GHz (clause 18).
    G,
}

impl Preset {
    /// Its rates in Mb/s, slowest first; none if it takes any.
    pub fn rates(self) -> &'static [f64] {
        match self {
            Self::Linear => &[],
            Self::A | Self::G => &[6.0, 9.0, 12.0, 18.0, 24.0, 36.0, 48.0, 54.0],
            Self::B => &[1.0, 2.0, 5.5, 11.0],
        }
    }

    /// The fastest of the rates that every radio must have that is not above `rate`.
    pub fn mandatory_rate_below(self, rate: MegabitsPerSecond) -> Option<MegabitsPerSecond> {
        let mandatory: &[f64] = match self {
            Self::Linear | Self::B => self.rates(),
            Self::A | Self::G => &[6.0, 12.0, 24.0],
        };
        let found = mandatory.iter().rfind(|&&mandatory| mandatory <= rate.0);
        found.map(|&rate| MegabitsPerSecond(rate))
    }

    /// How long the PHY header behind the preamble lasts, and its rate.
    pub(crate) fn signal_field(self) -> (Duration, MegabitsPerSecond) {
        let (micros, rate) = match self {
            Self::Linear => (0.0, 1.0),
            Self::A | Self::G => (4.0, 6.0),
            Self::B => (48.0, 1.0),
        };
        (Duration::from_micros(micros), MegabitsPerSecond(rate))
    }
}

/// The physical layer's rates and overhead.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Phy {
    /// Which one it is.
    pub preset: Preset,
    /// Preamble and PHY header, ahead of every frame.
    pub header: Duration,
    /// The rate of frames with a payload, unless a node has its own.
    pub data_rate: MegabitsPerSecond,
    /// The rate of other frames.
    pub control_rate: MegabitsPerSecond,
    /// The rate of every ACK; `None` if it follows the frame that it answers.
    pub ack_rate: Option<MegabitsPerSecond>,
    /// Likewise for a CTS.
    pub cts_rate: Option<MegabitsPerSecond>,
}

impl Phy {
    /// `preset` with its own header and default rates.
    pub fn new(preset: Preset) -> Self {
        let (header_us, data, control) = match preset {
            Preset::Linear => (96.0, 54.0, 6.0),
            Preset::A | Preset::G => (20.0, 54.0, 6.0),
            Preset::B => (192.0, 11.0, 1.0),
        };
        Self {
            preset,
            header: Duration::from_micros(header_us),
            data_rate: MegabitsPerSecond(data),
            control_rate: MegabitsPerSecond(control),
            ack_rate: None,
            cts_rate: None,
        }
    }

    /// The rate of an answer that follows a frame at `rate` (IEEE 802.11, 10.6.6.5).
    pub fn answer_rate(&self, rate: MegabitsPerSecond) -> MegabitsPerSecond {
        self.preset
            .mandatory_rate_below(rate)
            .unwrap_or(self.control_rate)
    }

    /// The time on the air of `size` bytes at `rate`, header included.
    pub fn airtime(&self, size: Bytes, rate: MegabitsPerSecond) -> Duration {
        let bits = size.bits() as f64;
        let ofdm_us =
            || OFDM_SYMBOL_US * ((OFDM_EXTRA_BITS + bits) / (OFDM_SYMBOL_US * rate.0)).ceil();
        let body_us = match self.preset {
            Preset::Linear => bits / rate.0,
            Preset::A => ofdm_us(),
            Preset::B => (bits / rate.0).ceil(),
            Preset::G => ofdm_us() + SIGNAL_EXTENSION_US,
        };
        self.header + Duration::from_micros(body_us)
    }
}

//! How long a frame stays on the air.

use coopsim_engine::Duration;

use crate::units::{Bytes, MegabitsPerSecond};

/// The length of an OFDM symbol on a 20 MHz channel (IEEE 802.11, clause 17).
const OFDM_SYMBOL_US: f64 = 4.0;
/// The 16 service bits and 6 tail bits around every OFDM frame body (clause 17).
const OFDM_EXTRA_BITS: f64 = 22.0;

/// How a frame's bits fill time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// Bits over rate, as in the paper.
    Linear,
    /// Whole OFDM symbols, as in 802.11a.
    Ofdm,
}

/// The physical layer's rates and overhead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phy {
    /// How bits fill time.
    pub framing: Framing,
    /// Preamble and PHY header, ahead of every frame.
    pub header: Duration,
    /// The rate of frames with a payload.
    pub data_rate: MegabitsPerSecond,
    /// The rate of RFC, RTS and CTS frames.
    pub control_rate: MegabitsPerSecond,
    /// The rate of ACK frames.
    pub ack_rate: MegabitsPerSecond,
}

impl Phy {
    /// The time on the air of `size` bytes at `rate`, header included.
    pub fn airtime(&self, size: Bytes, rate: MegabitsPerSecond) -> Duration {
        let bits = size.bits() as f64;
        let body_us = match self.framing {
            Framing::Linear => bits / rate.0,
            Framing::Ofdm => {
                OFDM_SYMBOL_US * ((OFDM_EXTRA_BITS + bits) / (OFDM_SYMBOL_US * rate.0)).ceil()
            }
        };
        self.header + Duration::from_micros(body_us)
    }
}

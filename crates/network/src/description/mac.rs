//! The settings of medium access.

use coopsim_engine::Duration;
use coopsim_radio::Bytes;

use crate::frame_kind::FrameKind;

/// Sizes, times and limits of medium access.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mac {
    /// Added to every payload; includes the checksum.
    pub header: Bytes,
    /// A whole ACK or CTS.
    pub ack: Bytes,
    /// One step of a backoff.
    pub slot: Duration,
    /// The gap before an answer.
    pub sifs: Duration,
    /// The silence before a backoff counts.
    pub difs: Duration,
    /// DIFS's stand-in after a frame whose header arrived and whose body failed.
    pub eifs: Duration,
    /// A first backoff is drawn from 0 to this − 1.
    pub min_window_slots: u32,
    /// The window stops doubling here.
    pub max_window_slots: u32,
    /// Whether plain DCF reserves the medium with RTS and CTS.
    pub rts: bool,
    /// How often a node tries a packet, or its RTS, before it drops it.
    pub max_attempts: Option<u32>,
    /// How often it tries the data frame after a CTS.
    pub max_long_attempts: Option<u32>,

    // Released names of the cooperative protocols' settings.
    /// A whole request for cooperation.
    pub rfc: Bytes,
    /// How long end nodes wait for a relay.
    pub timeout: Duration,
    /// How long a relay takes to XOR two packets.
    pub coding: Duration,
}

impl Mac {
    /// The size of an RTS (IEEE 802.11, 9.3.1.2).
    pub const RTS_SIZE: Bytes = Bytes(20);

    /// The size on the air of a frame of `kind` around `payload`.
    pub fn frame_size(&self, kind: FrameKind, payload: Bytes) -> Bytes {
        match kind {
            FrameKind::Ack | FrameKind::Cts => self.ack,
            FrameKind::Rts => Self::RTS_SIZE,
            FrameKind::Rfc => self.rfc,
            FrameKind::Own(format) if kind.has_payload() => self.header + format.size + payload,
            FrameKind::Own(format) => format.size,
            _ => self.header + payload,
        }
    }
}

impl Default for Mac {
    /// The paper's values.
    fn default() -> Self {
        Self {
            header: Bytes(34),
            rfc: Bytes(14),
            ack: Bytes(14),
            slot: Duration::from_micros(20.0),
            sifs: Duration::from_micros(10.0),
            difs: Duration::from_micros(50.0),
            eifs: Duration::from_micros(50.0),
            timeout: Duration::from_micros(80.0),
            coding: Duration::ZERO,
            min_window_slots: 32,
            max_window_slots: 1024,
            rts: false,
            max_attempts: None,
            max_long_attempts: None,
        }
    }
}

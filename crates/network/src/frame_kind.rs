//! The kinds of frame: those of 802.11, and a protocol's own.

use coopsim_radio::Bytes;

use crate::names::Interner;

/// A frame's part in an exchange.
///
/// A protocol adds a kind as a constant, which also serves as a pattern:
///
/// ```
/// # use coopsim_network::{Bytes, FrameFormat, FrameKind};
/// const HTS: FrameKind = FrameKind::Own(&FrameFormat::control("hts", Bytes(14)));
/// assert!(matches!(HTS, HTS) && HTS.name() == "hts");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FrameKind {
    /// A packet, sent to its next hop.
    Data,

    // Released names of the cooperative protocols. To the network they are a name and a size.
    /// A request for cooperation.
    Rfc,
    /// The requester's own packet, right behind its RFC.
    Piggyback,
    /// A relay's XOR of two packets.
    Coded,
    /// A relay's copy of one packet.
    Forward,

    /// An acknowledgement.
    Ack,
    /// A request to send.
    Rts,
    /// A clear to send.
    Cts,
    /// A kind that a protocol defines.
    Own(&'static FrameFormat),
}

/// The name and size of a protocol's own kind of frame.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct FrameFormat {
    name: &'static str,
    pub(crate) size: Bytes,
    has_payload: bool,
}

impl FrameFormat {
    /// A frame of `size` in all, sent at the control rate. Its `name` is made of a–z, 0–9 and `_`.
    pub const fn control(name: &'static str, size: Bytes) -> Self {
        Self {
            name,
            size,
            has_payload: false,
        }
    }

    /// A frame with the MAC header, `extra` bytes of its own and a payload, sent at the data rate.
    pub const fn data(name: &'static str, extra: Bytes) -> Self {
        Self {
            name,
            size: extra,
            has_payload: true,
        }
    }
}

impl FrameKind {
    /// Every kind but a protocol's own, in the order of the variants.
    pub const ALL: &[Self] = &[
        Self::Data,
        Self::Rfc,
        Self::Piggyback,
        Self::Coded,
        Self::Forward,
        Self::Ack,
        Self::Rts,
        Self::Cts,
    ];

    /// The name that traces use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Data => "data",
            Self::Rfc => "rfc",
            Self::Piggyback => "piggyback",
            Self::Coded => "coded",
            Self::Forward => "forward",
            Self::Ack => "ack",
            Self::Rts => "rts",
            Self::Cts => "cts",
            Self::Own(format) => format.name,
        }
    }

    /// Whether frames of this kind carry a payload.
    #[inline]
    pub fn has_payload(self) -> bool {
        match self {
            Self::Data | Self::Piggyback | Self::Coded | Self::Forward => true,
            Self::Rfc | Self::Ack | Self::Rts | Self::Cts => false,
            Self::Own(format) => format.has_payload,
        }
    }

    /// Its place in [`FrameKind::ALL`].
    #[inline]
    pub(crate) fn index(self) -> Option<usize> {
        Some(match self {
            Self::Data => 0,
            Self::Rfc => 1,
            Self::Piggyback => 2,
            Self::Coded => 3,
            Self::Forward => 4,
            Self::Ack => 5,
            Self::Rts => 6,
            Self::Cts => 7,
            Self::Own(_) => return None,
        })
    }

    /// The kind that a trace calls `name`. One of a protocol's own has no size.
    #[doc(hidden)]
    pub fn named(name: &str, has_payload: bool) -> Option<Self> {
        static CONTROL: Interner<FrameFormat> = Interner::new();
        static DATA: Interner<FrameFormat> = Interner::new();
        if let Some(&kind) = Self::ALL.iter().find(|kind| kind.name() == name) {
            return Some(kind);
        }
        let format = if has_payload {
            DATA.get(name, |name| FrameFormat::data(name, Bytes(0)))
        } else {
            CONTROL.get(name, |name| FrameFormat::control(name, Bytes(0)))
        };
        format.map(Self::Own)
    }
}

//! What CoopMAC adds to the frames of DCF.

use coopsim_network::{Bytes, Duration, FrameFormat, FrameKind, NodeId};
use serde::Serialize;

/// "Helper ready to send", as long as a CTS.
pub(super) const HTS: FrameKind = FrameKind::Own(&FrameFormat::control("hts", Bytes(14)));

/// In an RTS that asks for help.
#[derive(Serialize)]
pub(super) struct Request {
    pub(super) helper: NodeId,
    /// How long the data frame and its ACK take without the helper.
    #[serde(skip)]
    pub(super) direct: Duration,
}

/// In a CTS whose sender has heard the helper well enough.
#[derive(Serialize)]
pub(super) struct Agreement {
    pub(super) helper: NodeId,
}

/// In the frames to and from a helper: the hop that they stand for.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Hop {
    pub(super) source: NodeId,
    pub(super) destination: NodeId,
}

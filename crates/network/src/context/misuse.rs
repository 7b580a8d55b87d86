//! Frames that cannot be sent.

use coopsim_radio::{Decoding, NodeId};

use super::basics::Context;
use crate::frame::Frame;
use crate::frame_kind::FrameKind;
use crate::names::is_plain_name;

impl Context<'_> {
    /// Why `frame` cannot be sent, if it cannot.
    #[inline(always)]
    pub(super) fn check(&self, frame: &Frame) -> Result<(), String> {
        let named = frame.to.unwrap_or(self.me).max(frame.packet_id().source);
        let is_usual = named.index() < self.node_count()
            && frame.to != Some(self.me)
            && !matches!(frame.kind, FrameKind::Own(_));
        if is_usual {
            return Ok(());
        }
        self.check_in_full(frame, named)
    }

    /// `named` is the highest node that `frame` names.
    fn check_in_full(&self, frame: &Frame, named: NodeId) -> Result<(), String> {
        let nodes = self.node_count();
        if named.index() >= nodes {
            let last = nodes - 1;
            return Err(format!(
                "the frame names node {}, but the nodes are 0 to {last}",
                named.0
            ));
        }
        if frame.to == Some(self.me) {
            return Err("the frame is addressed to its own sender".into());
        }
        if let FrameKind::Own(_) = frame.kind {
            check_own_kind(frame)?;
        }
        Ok(())
    }

    /// Why no frame can be sent at `mbps`, if none can.
    pub(super) fn check_rate(&self, mbps: f64) -> Result<(), String> {
        if !(mbps > 0.0 && mbps.is_finite()) {
            return Err(format!("a rate cannot be {mbps} Mb/s"));
        }
        if let Decoding::Sinr(_) = self.state.network.reception.decoding {
            let rates = self.phy().preset.rates();
            if !rates.is_empty() && !rates.contains(&mbps) {
                return Err(format!(
                    "the PHY has no {mbps} Mb/s; its rates are {rates:?}"
                ));
            }
        }
        Ok(())
    }
}

fn check_own_kind(frame: &Frame) -> Result<(), String> {
    let name = frame.kind.name();
    if !is_plain_name(name) {
        return Err(format!(
            "{name:?} cannot name a kind of frame; use 1 to 64 of a–z, 0–9 and _"
        ));
    }
    if FrameKind::ALL.iter().any(|kind| kind.name() == name) {
        return Err(format!("`{name}` is the name of a built-in kind of frame"));
    }
    if !frame.kind.has_payload() && frame.payload_size().0 > 0 {
        return Err(format!(
            "`{name}` is a control frame, and has no room for a packet; see `FrameFormat::data`"
        ));
    }
    Ok(())
}

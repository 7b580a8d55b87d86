//! ALOHA, after Abramson, "The ALOHA System: Another Alternative for Computer Communications".
//!
//! A station sends each packet once, without carrier sense or an ACK.

mod station;
#[cfg(test)]
mod tests;

use coopsim_network::{Description, Family, FrameKind, Node, Protocol, Role, Rules, TraceRules};
use serde::{Deserialize, Serialize};

/// Pure or slotted ALOHA. Its fields are the scenario's `protocol_options`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Aloha {
    /// Whether frames start only at multiples of the longest data frame's airtime.
    pub slotted: bool,
}

impl Protocol for Aloha {
    fn family(&self) -> Family {
        Family::Stations
    }

    fn node(&self, _: Role, _: Rules) -> Box<dyn Node> {
        let is_slotted = self.slotted;
        Box::new(station::Station { is_slotted })
    }

    fn trace_rules(&self, _: &Description) -> TraceRules {
        TraceRules::default()
            .sends_at_will(FrameKind::Data)
            .delivers_on_reception()
    }
}

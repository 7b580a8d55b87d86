//! What a protocol implements.

use crate::description::{Description, Rules};
use crate::metric::Metric;
use crate::node::Node;
use crate::referee::Referee;
use crate::released::{Family, Role};
use crate::trace_rules::TraceRules;

/// Makes the nodes of a network.
pub trait Protocol: Send + Sync {
    /// The shape of the network.
    fn family(&self) -> Family {
        Family::Relayed
    }

    /// A fresh state machine for a node in `role`.
    fn node(&self, role: Role, rules: Rules) -> Box<dyn Node>;

    /// A fresh referee. Without one, a protocol of [`Family::Relayed`] gets that of the built-in
    /// protocols of its family.
    fn referee(&self) -> Option<Box<dyn Referee>> {
        None
    }

    /// The metrics of its own that its nodes [`observe`](crate::Context::observe).
    fn metrics() -> Vec<Metric>
    where
        Self: Sized,
    {
        Vec::new()
    }

    /// What it claims of its traces in `network`, beyond what every trace must obey.
    fn trace_rules(&self, _network: &Description) -> TraceRules {
        TraceRules::default()
    }
}

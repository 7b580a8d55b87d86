//! The built-in protocols, one state machine per role.

mod exchange;
mod ideal_end;
mod relay;
mod retry;
mod standard_end;
mod station;

use crate::node::{Family, Node, Protocol, Role};
use crate::spec::Rules;

/// The protocols that ship with coopsim. Their nodes can be reused in a protocol of your own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Builtin {
    /// Relays XOR a failed packet with one piggybacked on the request.
    Nccarq,
    /// Relays forward a failed packet.
    Carq,
    /// The source repeats a failed packet.
    Arq,
    /// Plain IEEE 802.11 DCF.
    Dcf,
}

impl Protocol for Builtin {
    fn family(&self) -> Family {
        if *self == Self::Dcf {
            Family::Stations
        } else {
            Family::Relayed
        }
    }

    fn node(&self, role: Role, rules: Rules) -> Box<dyn Node> {
        match (role, rules) {
            (Role::Station, _) => Box::<station::Station>::default(),
            (Role::Relay, _) => Box::new(relay::Relay::new(*self, rules)),
            (Role::EndNode, Rules::Ideal) => Box::new(ideal_end::IdealEnd::new(*self)),
            (Role::EndNode, Rules::Standard) => Box::new(standard_end::StandardEnd::new(*self)),
        }
    }
}

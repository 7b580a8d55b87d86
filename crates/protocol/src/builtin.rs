//! The built-in protocols under one name.

use coopsim_network::{Description, Family, Node, Protocol, Referee, Role, Rules, TraceRules};

use crate::nccarq::{self, Help};
use crate::{coopmac, cope, dcf};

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
    /// A slow source sends through a helper, in two fast frames.
    Coopmac,
    /// A forwarder XORs two packets for different next hops.
    Cope,
}

impl Builtin {
    fn help(self) -> Help {
        match self {
            Self::Nccarq => Help::Coding,
            Self::Carq | Self::Dcf | Self::Coopmac | Self::Cope => Help::Forwarding,
            Self::Arq => Help::None,
        }
    }
}

impl Protocol for Builtin {
    fn family(&self) -> Family {
        match self {
            Self::Dcf | Self::Coopmac | Self::Cope => Family::Stations,
            Self::Nccarq | Self::Carq | Self::Arq => Family::Relayed,
        }
    }

    fn node(&self, role: Role, rules: Rules) -> Box<dyn Node> {
        match (role, self) {
            (Role::EndNode, _) => nccarq::end_node(self.help(), rules),
            (Role::Relay, _) => nccarq::relay(self.help(), rules),
            (_, Self::Nccarq | Self::Carq | Self::Arq) => nccarq::station(self.help()),
            (_, Self::Dcf) => Box::<dcf::Station>::default(),
            (_, Self::Coopmac) => Box::<coopmac::Station>::default(),
            (_, Self::Cope) => Box::<cope::Station>::default(),
        }
    }

    fn referee(&self) -> Option<Box<dyn Referee>> {
        (self.family() == Family::Relayed).then(nccarq::referee)
    }

    fn trace_rules(&self, network: &Description) -> TraceRules {
        match self {
            Self::Dcf => dcf::trace_rules(network),
            Self::Coopmac => coopmac::trace_rules(network),
            Self::Cope => cope::trace_rules(network),
            Self::Nccarq | Self::Carq | Self::Arq => nccarq::trace_rules(network),
        }
    }
}

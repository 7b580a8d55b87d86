//! What decides which keys apply, and their defaults.

use coopsim_network::{Family, Profile, Protocol, Role, Rules};

use crate::error::Problem;
use crate::settings::{RulesName, Settings};

#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub(super) family: Family,
    pub(super) rules: Rules,
    /// Whether `nodes` or `layout` gives the nodes, which makes the defaults realistic ones.
    pub(super) has_named_nodes: bool,
    /// What the protocol's sources need, and its relays if it has any.
    pub(super) source: Profile,
    pub(super) relay: Option<Profile>,
}

impl Kind {
    pub(super) fn of(
        settings: &mut Settings,
        protocol: &dyn Protocol,
        has_named_nodes: bool,
    ) -> Result<Self, Problem> {
        let family = protocol.family();
        let is_relayed = family == Family::Relayed;
        let may_be_ideal = is_relayed && !has_named_nodes;
        let usual = if may_be_ideal {
            RulesName::Ideal
        } else {
            RulesName::Standard
        };
        let rules = match settings.rules.or(usual) {
            RulesName::Standard => Rules::Standard,
            RulesName::Ideal if may_be_ideal => Rules::Ideal,
            RulesName::Ideal => {
                let nodes = if is_relayed {
                    "named nodes"
                } else {
                    "stations"
                };
                let complaint = format!("cannot be ideal for {nodes}, which always contend");
                return Err(Problem::with("rules", complaint)
                    .help("leave `rules` out, or write \"standard\""));
            }
        };
        let profile = |role| protocol.node(role, rules).profile();
        Ok(Self {
            family,
            rules,
            has_named_nodes,
            source: profile(if is_relayed {
                Role::EndNode
            } else {
                Role::Station
            }),
            relay: is_relayed
                .then(|| profile(Role::Relay))
                .filter(|relay| relay.takes_part),
        })
    }

    /// Whether the network is the paper's: the end nodes A and B, and their `relays`.
    pub(super) fn is_one_pair(self) -> bool {
        self.family == Family::Relayed && !self.has_named_nodes
    }

    pub(super) fn uses_relays(self) -> bool {
        self.relay.is_some()
    }

    /// Whether no node carries anything from one ideal round to the next.
    pub(super) fn is_memoryless(self) -> bool {
        !self.source.remembers_rounds && !self.relay.is_some_and(|relay| relay.remembers_rounds)
    }
}

//! Which theory each built-in protocol has.

use coopsim_network::{Description, Rules};
use coopsim_radio::{Decoding, Shadowing};

use super::analysis::{Analysis, Theory};
use super::refined::Help;
use super::{aloha, bianchi, cooperative, coopmac, cope};

/// The theory of a built-in protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltinTheory {
    /// Of `nccarq`, `carq` or `arq`, with the published theory's outage found exactly.
    Cooperative(Help),
    /// Of `nccarq`, with that outage found by the paper's own algorithm.
    ByPapersMethod,
    /// Of `dcf`.
    Bianchi,
    /// Of `aloha`.
    Aloha {
        /// Whether frames start only on slot boundaries.
        is_slotted: bool,
    },
    /// Of `coopmac`.
    Coopmac,
    /// Of `cope`.
    Cope,
}

impl Theory for BuiltinTheory {
    fn analyse(&self, network: &Description, analysis: &mut Analysis) -> Result<(), String> {
        let (help, by_papers_method) = match *self {
            Self::Aloha { is_slotted } => return aloha::analyse(network, is_slotted, analysis),
            Self::Coopmac => return coopmac::analyse(network, analysis),
            Self::Cope => return cope::analyse(network, analysis),
            Self::Bianchi => {
                admit_reception(network)?;
                return bianchi::analyse(network, analysis);
            }
            Self::Cooperative(help) => (help, false),
            Self::ByPapersMethod => (Help::Coding, true),
        };
        admit_cooperation(network)?;
        cooperative::analyse(network, help, by_papers_method, analysis)
    }
}

/// Whether the theory of the ARQ family applies to `network`, and if not, why.
pub(super) fn admit_cooperation(network: &Description) -> Result<(), String> {
    admit_reception(network)?;
    if network.rules != Rules::Ideal {
        return Err("it assumes the ideal rules".into());
    }
    let is_drawn_per_round = matches!(network.shadowing, Shadowing::Exchange { .. });
    if network.topology.has_shadowing() && !is_drawn_per_round {
        return Err("it assumes that each exchange draws its own shadowing".into());
    }
    Ok(())
}

fn admit_reception(network: &Description) -> Result<(), String> {
    match network.reception.decoding {
        Decoding::Threshold => Ok(()),
        _ => Err("it assumes threshold reception".into()),
    }
}

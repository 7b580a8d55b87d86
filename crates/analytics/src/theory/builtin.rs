//! Which theory each built-in protocol has.

use coopsim_network::{Description, Rules};
use coopsim_radio::{Decoding, Shadowing};

use super::analysis::{Analysis, Theory};
use super::refined::Help;
use super::{bianchi, cooperative};

/// The theory of a built-in protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltinTheory {
    /// Of `nccarq`, `carq` or `arq`, with the published theory's outage found exactly.
    Cooperative(Help),
    /// Of `nccarq`, with that outage found by the paper's own algorithm.
    ByPapersMethod,
    /// Of `dcf`.
    Bianchi,
}

impl Theory for BuiltinTheory {
    fn analyse(&self, network: &Description, analysis: &mut Analysis) -> Result<(), String> {
        if !matches!(network.reception.decoding, Decoding::Threshold) {
            return Err("it assumes threshold reception".into());
        }
        let (help, by_papers_method) = match *self {
            Self::Bianchi => return bianchi::analyse(network, analysis),
            Self::Cooperative(help) => (help, false),
            Self::ByPapersMethod => (Help::Coding, true),
        };
        if network.rules != Rules::Ideal {
            return Err("it assumes the ideal rules".into());
        }
        let is_drawn_per_round = matches!(network.shadowing, Shadowing::Exchange { .. });
        if network.topology.has_shadowing() && !is_drawn_per_round {
            return Err("it assumes that each exchange draws its own shadowing".into());
        }
        cooperative::analyse(network, help, by_papers_method, analysis)
    }
}

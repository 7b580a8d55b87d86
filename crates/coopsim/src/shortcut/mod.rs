//! Shortcuts for two settings in which a round's course is fixed by a few draws. They write its
//! records straight from those, without nodes or events. `tests/shortcuts.rs` holds each equal to
//! the protocols themselves.

mod bianchi_rounds;
mod countdown;
mod journal;
mod paper_rounds;

use coopsim_network::{Detail, NetworkError, Round, Seeds};
use coopsim_protocol::Builtin;
use coopsim_scenario::Point;

use bianchi_rounds::BianchiRounds;
use paper_rounds::PaperRounds;

/// Stands in for a network.
pub(crate) enum Shortcut {
    Paper(Box<PaperRounds>),
    Bianchi(Box<BianchiRounds>),
}

impl Shortcut {
    /// `None` unless `point` is as one of them assumes. Both assume a built-in protocol, saturated
    /// sources, one data rate and no script.
    pub(crate) fn of(point: &Point, seeds: Seeds, detail: Detail) -> Option<Self> {
        let network = &point.network;
        let may_apply = point.is_built_in
            && detail == Detail::Metrics
            && network.is_saturated()
            && network.nodes.iter().all(|node| node.data_rate.is_none())
            && network.script.is_empty();
        if !may_apply {
            return None;
        }
        let paper = |protocol| PaperRounds::of(network, protocol, seeds).map(Self::Paper);
        match point.protocol_name.as_str() {
            "nccarq" => paper(Builtin::Nccarq),
            "carq" => paper(Builtin::Carq),
            "arq" => paper(Builtin::Arq),
            "dcf" => BianchiRounds::of(network, seeds).map(Self::Bianchi),
            _ => None,
        }
    }

    pub(crate) fn next_round(&mut self) -> Result<Round<'_>, NetworkError> {
        match self {
            Self::Paper(rounds) => rounds.next_round(),
            Self::Bianchi(rounds) => rounds.next_round(),
        }
    }

    pub(crate) fn undelivered_packets(&self) -> u64 {
        match self {
            Self::Paper(rounds) => rounds.journal.undelivered_packets(),
            Self::Bianchi(rounds) => rounds.journal.undelivered_packets(),
        }
    }
}

/// Whether a run of `point` takes a shortcut in place of its network.
pub fn takes_shortcut(point: &Point) -> bool {
    Shortcut::of(point, Seeds::first_of(point.seed), Detail::Metrics).is_some()
}

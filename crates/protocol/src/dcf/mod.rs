//! Plain IEEE 802.11 DCF.

mod station;
#[cfg(test)]
mod tests;

use coopsim_network::FrameKind::{Ack, Cts, Data, Rts};
use coopsim_network::{Description, TraceRules};

pub(crate) use station::Station;

pub(crate) fn trace_rules(network: &Description) -> TraceRules {
    let sifs = network.mac.sifs;
    TraceRules::default()
        .answers(Rts, sifs, Cts)
        .answers(Cts, sifs, Data)
        .answers(Data, sifs, Ack)
        .delivers_on_reception()
}

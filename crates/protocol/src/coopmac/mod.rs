//! CoopMAC, after Liu, Tao, Narayanan, Korakis and Panwar, "CoopMAC: A Cooperative MAC for Wireless
//! LANs". A slow source sends through a helper, if two fast frames take less time than one slow one.
//!
//! ```text
//! source       RTS         data
//! helper           HTS          forward
//! destination          CTS              ACK
//! ```
//!
//! Source and destination are the two ends of one hop.

mod frames;
mod helpers;
mod source;
mod station;
#[cfg(test)]
mod tests;

use coopsim_network::FrameKind::{Ack, Cts, Data, Forward, Rts};
use coopsim_network::{Bytes, Description, TraceRules};

use frames::HTS;
pub(crate) use station::Station;

use crate::dcf;

pub(crate) fn trace_rules(network: &Description) -> TraceRules {
    let sifs = network.mac.sifs;
    dcf::trace_rules(network)
        .answers(Rts, sifs, HTS)
        .answers(Rts, sifs * 2 + network.airtime(HTS, Bytes(0)), Cts)
        .answers(Data, sifs, Forward)
        .answers(Forward, sifs, Ack)
}

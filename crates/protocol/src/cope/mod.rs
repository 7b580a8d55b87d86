//! COPE, after Katti, Rahul, Hu, Katabi, Médard and Crowcroft, "XORs in the Air: Practical Wireless
//! Network Coding". A forwarder sends two packets in one frame, if each next hop holds the other's.
//!
//! ```text
//! forwarder           partner ⊕ head
//! head's next hop                    ACK
//! partner's next hop                     ACK
//! ```
//!
//! The *head* is the first packet of the queue. The frame is addressed to the node that answers
//! last, since an addressee has no NAV to keep it silent during a later ACK.

mod coding;
mod memory;
mod recent;
mod station;
#[cfg(test)]
mod tests;

use coopsim_network::FrameKind::{Ack, Coded, Cts};
use coopsim_network::{Bytes, Description, TraceRules};

pub(crate) use station::Station;

use crate::dcf;

pub(crate) fn trace_rules(network: &Description) -> TraceRules {
    let sifs = network.mac.sifs;
    let rules = dcf::trace_rules(network)
        .answers(Cts, sifs, Coded)
        .answers(Coded, sifs, Ack);
    // The second ACK waits for the first, whose length follows the coded frame's rate.
    network.data_rates().into_iter().fold(rules, |rules, rate| {
        let first_ack = network.airtime_at(Ack, Bytes(0), rate);
        rules.answers(Coded, sifs * 2 + first_ack, Ack)
    })
}

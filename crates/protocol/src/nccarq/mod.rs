//! NCCARQ, and its two baselines, which are NCCARQ with less help from the relays.

mod exchange;
mod hop;
mod ideal_end;
mod referee;
mod relay;
mod standard_end;
mod station;
#[cfg(test)]
mod tests;

use coopsim_network::FrameKind::{Ack, Coded, Data, Forward, Piggyback, Rfc};
use coopsim_network::{Bytes, Description, Duration, Node, Referee, Rules, TraceRules};

pub(crate) use exchange::Help;

pub(crate) fn end_node(help: Help, rules: Rules) -> Box<dyn Node> {
    match rules {
        Rules::Ideal => Box::new(ideal_end::IdealEnd::new(help)),
        _ => Box::new(standard_end::StandardEnd::new(help)),
    }
}

pub(crate) fn relay(help: Help, rules: Rules) -> Box<dyn Node> {
    Box::new(relay::Relay::new(help, rules, exchange::TIMER))
}

pub(crate) fn station(help: Help) -> Box<dyn Node> {
    Box::new(station::Station::new(help))
}

pub(crate) fn referee() -> Box<dyn Referee> {
    Box::<referee::RoundReferee>::default()
}

pub(crate) fn trace_rules(network: &Description) -> TraceRules {
    let sifs = network.mac.sifs;
    let mut rules = TraceRules::default()
        .answers(Data, sifs, Rfc)
        .follows_up(Rfc, Duration::ZERO, Piggyback)
        .answers(Data, sifs, Ack)
        .answers(Forward, sifs, Ack)
        .answers(Coded, sifs, Ack)
        .delivers_on_reception();
    for rate in network.data_rates() {
        let first_ack = network.airtime_at(Ack, Bytes(0), rate);
        rules = rules.answers(Coded, sifs + first_ack + sifs, Ack);
    }
    match network.rules {
        Rules::Ideal => rules.sends_at_will(Data).never_sends_on_busy_medium(),
        _ => rules,
    }
}

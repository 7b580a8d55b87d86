//! CoopMAC in saturation: each source takes the shortest exchange that is open to it.

use std::collections::BTreeSet;

use coopsim_network::{Bytes, Description, Flow, NodeId, Route};

use super::analysis::Analysis;
use super::turn::{Leg, Turn};
use super::unequal_turns::{SteadyState, admit};

const HTS_SIZE: Bytes = Bytes(14);

pub(super) fn analyse(network: &Description, analysis: &mut Analysis) -> Result<(), String> {
    admit(network)?;
    let mut sources = BTreeSet::new();
    let mut flows = network.flows.iter();
    if !flows.all(|flow| flow.route == Route::Via(Vec::new()) && sources.insert(flow.from)) {
        return Err("it assumes one flow per source, over one hop".into());
    }
    let helpers = network.helpers();
    let shortest = |flow| shortest_turn(network, flow, &helpers);
    let turns: Vec<_> = network.flows.iter().map(shortest).collect();
    let is_direct = |(turn, flow): (&Turn, &Flow)| {
        (turn.legs.iter()).all(|leg| leg.from == flow.from || leg.from == flow.to)
    };
    if turns.iter().zip(&network.flows).all(is_direct) {
        analysis.note("no helper shortens any exchange, so CoopMAC acts as DCF");
    }
    SteadyState::of(network, &turns)?.report(network, analysis);
    Ok(())
}

fn shortest_turn(network: &Description, flow: &Flow, helpers: &[NodeId]) -> Turn {
    let data = |from, to| Leg::data(network, from, to, flow.payload);
    let (direct, bits) = (data(flow.from, flow.to), 8.0 * f64::from(flow.payload.0));
    let mut shortest = Turn {
        legs: direct.by_dcf(network),
        bits,
    };
    let [rts, cts] = direct.handshake(network);
    for &helper in helpers {
        if helper == flow.from || helper == flow.to {
            continue;
        }
        let (first, second) = (data(flow.from, helper), data(helper, flow.to));
        let hts = Leg {
            from: helper,
            to: flow.from,
            size: HTS_SIZE,
            rate: network.phy.control_rate,
        };
        let legs = vec![rts, hts, cts, first, second, direct.ack(network)];
        let helped = Turn { legs, bits };
        if first.is_reliable(network)
            && second.is_reliable(network)
            && helped.micros(network) < shortest.micros(network)
        {
            shortest = helped;
        }
    }
    shortest
}

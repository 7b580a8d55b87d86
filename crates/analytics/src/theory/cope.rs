//! COPE at a saturated two-way relay. The forwarder wins a third of the turns, as under DCF, but
//! delivers two packets in each.

use coopsim_network::{Description, Route};

use super::analysis::Analysis;
use super::turn::{Leg, Turn};
use super::unequal_turns::{SteadyState, admit};

/// The stated error holds for queues of this length and more.
const SHORTEST_QUEUE: usize = 50;

pub(super) fn analyse(network: &Description, analysis: &mut Analysis) -> Result<(), String> {
    let refusal =
        "it assumes two flows of one payload, in opposite directions `via` one named node";
    let [there, back] = &network.flows[..] else {
        return Err(refusal.into());
    };
    let is_mirrored = (there.from, there.to, there.payload, &there.route)
        == (back.to, back.from, back.payload, &back.route);
    let forwarder = match &there.route {
        Route::Via(via) if is_mirrored && via.len() == 1 => via[0],
        _ => return Err(refusal.into()),
    };
    admit(network)?;

    let data = |from, to| Leg::data(network, from, to, there.payload);
    // The coded frame stands for both links, so it is taken on the worse.
    let mut outward = [data(forwarder, there.to), data(forwarder, back.to)];
    outward.sort_by(|a, b| a.loss(network).total_cmp(&b.loss(network)));
    let [other, one] = outward;
    if one.rate != other.rate {
        return Err("it assumes that the forwarder sends to both ends at one rate".into());
    }
    let inward = |end| Turn {
        legs: data(end, forwarder).by_dcf(network),
        bits: 0.0,
    };
    let coded = Turn {
        legs: [one.by_dcf(network), vec![other.ack(network)]].concat(),
        bits: 16.0 * f64::from(there.payload.0),
    };
    let mut state = SteadyState::of(network, &[inward(there.from), inward(back.from), coded])?;

    // The two backlogs at the forwarder have no drift, so all pairs that fit into its queue are
    // about equally likely. In 2 of Q + 2 of them, a given direction has no packet.
    let lacks_packet = 2.0 / (network.queue_packets as f64 + 2.0);
    state.corrected_mbps *= 1.0 - lacks_packet;
    // A winner's runs make the backlogs move in bursts, so that share is only a rough one.
    state.error += lacks_packet;
    if network.queue_packets < SHORTEST_QUEUE {
        state.doubt = Some("a short queue often has no packet to code with");
    }
    state.report(network, analysis);
    Ok(())
}

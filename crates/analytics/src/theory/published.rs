//! NCCARQ's throughput and energy efficiency as Antonopoulos, Lalos, Di Renzo and Verikoukis print
//! them, faults included; `docs/model.md` lists those.

use coopsim_network::Description;

use super::bianchi::Slot;
use super::times::{Powers, Times};
use crate::results::Prediction;
use coopsim_network::Metric;

pub(super) fn predict(
    network: &Description,
    direct_outage: f64,
    outage: f64,
    mean_active: f64,
    prediction: &mut Prediction,
) {
    let (t, p) = (Times::of(network), Powers::of(network));
    let relays = p.nodes - 2.0;
    // Below one contender the printed collision probability turns negative.
    let slot = Slot::saturated(mean_active.max(1.0), &network.mac, None);

    let collision = t.difs + t.coded() + t.sifs;
    let contention = (slot.idle * t.slot + slot.collision * collision) / slot.success;
    let answered = t.coding + t.difs + contention + t.coded() + 2.0 * (t.sifs + t.ack);
    let cooperation = t.sifs + t.rfc + t.piggyback + outage * t.timeout + (1.0 - outage) * answered;
    let direct_bits = (1.0 - direct_outage) * t.data_bits;
    let relayed_bits = direct_outage * (1.0 - outage) * (t.data_bits + t.piggyback_bits);
    prediction.set(
        Metric::ThroughputMbps,
        direct_bits / t.data + relayed_bits / (t.data + cooperation),
    );

    let one_sends = p.transmit + (relays + 1.0) * p.receive;
    let all_idle = p.nodes * p.idle;
    let minimum = all_idle * (3.0 * t.sifs + t.coding + t.difs)
        + one_sends * (t.rfc + t.piggyback + 2.0 * t.ack)
        + (p.transmit + 2.0 * p.receive + (relays - 1.0) * p.idle) * t.coded();
    let colliders = slot.senders - slot.success;
    let one_slot = slot.idle * all_idle * t.slot
        + collision
            * (colliders * (p.transmit - p.idle)
                + slot.collision * (2.0 * p.receive + relays * p.idle));
    let cooperating = outage * all_idle * t.timeout + (1.0 - outage) * (minimum + one_slot);
    let energy = one_sends * t.data + direct_outage * cooperating;
    prediction.set(
        Metric::EnergyEfficiencyMbitPerJ,
        (direct_bits + relayed_bits) / energy,
    );
}

//! Bianchi's model of saturated DCF, classic and corrected.

use std::collections::BTreeSet;

use coopsim_network::{Description, Flow, Mac, Route};

use super::analysis::Analysis;
use super::times::{Powers, Times};
use coopsim_network::Metric;

/// The corrected model's stated errors; `docs/theory-numerics.md` tells how they were measured.
const RELATIVE_RATE_ERROR: f64 = 0.015;
/// The model misplaces part of a slot per frame, which weighs more when exchanges are short.
const RELATIVE_RATE_ERROR_WHEN_SHORT: f64 = 0.035;
const SHORT_EXCHANGE_SLOTS: f64 = 25.0;
pub(super) const COLLISION_ERROR: f64 = 0.03;
/// The stated errors hold from this window up, and up to this collision probability.
const SMALLEST_WINDOW_SLOTS: u32 = 16;
const HIGHEST_COLLISION_PROBABILITY: f64 = 0.65;

/// What happens in a slot of the steady state.
pub(super) struct Slot {
    pub(super) idle: f64,
    pub(super) success: f64,
    pub(super) collision: f64,
    /// The mean number of stations that send in it.
    pub(super) senders: f64,
    /// The probability that an attempt collides.
    pub(super) attempt_collides: f64,
}

impl Slot {
    /// The fixed point for `stations`, which may be fractional but not below 1.
    pub(super) fn saturated(stations: f64, mac: &Mac, max_attempts: Option<u32>) -> Self {
        let others_silent = |attempt: f64| libm::pow(1.0 - attempt, stations - 1.0);
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..60 {
            let collides = 0.5 * (low + high);
            if 1.0 - others_silent(attempt_probability(collides, mac, max_attempts)) > collides {
                low = collides;
            } else {
                high = collides;
            }
        }
        let attempt = attempt_probability(low, mac, max_attempts);
        let idle = (1.0 - attempt) * others_silent(attempt);
        let success = stations * attempt * others_silent(attempt);
        let collision = (1.0 - idle - success).max(0.0);
        Self {
            idle,
            success,
            collision,
            senders: stations * attempt,
            attempt_collides: low,
        }
    }

    /// Takes the predictions out of `validate` where the model has no stated error.
    pub(super) fn limit_validation(&self, mac: &Mac, analysis: &mut Analysis) {
        if mac.min_window_slots < SMALLEST_WINDOW_SLOTS
            || self.attempt_collides > HIGHEST_COLLISION_PROBABILITY
        {
            analysis.tolerances.clear();
            analysis.note(format!(
                "Bianchi's model has no stated error for a window under {SMALLEST_WINDOW_SLOTS} slots or a \
                 collision probability over {HIGHEST_COLLISION_PROBABILITY}, so it is shown but not compared"
            ));
        }
    }
}

/// τ: attempts per packet over slots per packet, when each attempt `collides` with that chance.
fn attempt_probability(collides: f64, mac: &Mac, max_attempts: Option<u32>) -> f64 {
    let limit = max_attempts.map_or(f64::INFINITY, f64::from);
    let (mut stage, mut window, mut slots) = (0.0, mac.min_window_slots, 0.0);
    // Both sums are scaled by 1 − p, which keeps them finite as p nears 1.
    while window < mac.max_window_slots && stage < limit {
        slots += (1.0 - collides) * libm::pow(collides, stage) * (f64::from(window) + 1.0) / 2.0;
        (stage, window) = (stage + 1.0, mac.max_window_slots.min(2 * window));
    }
    let exhausted = libm::pow(collides, limit);
    slots += (libm::pow(collides, stage) - exhausted) * (f64::from(window) + 1.0) / 2.0;
    if slots > 0.0 {
        (1.0 - exhausted) / slots
    } else {
        2.0 / (f64::from(window) + 1.0)
    }
}

pub(super) fn analyse(network: &Description, analysis: &mut Analysis) -> Result<(), String> {
    if !network.reception.is_flawless(&network.topology) {
        return Err("Bianchi's model assumes perfect links between all stations".into());
    }
    if !network.is_saturated() {
        return Err("Bianchi's model assumes saturated traffic".into());
    }
    let is_like_the_first = |flow: &Flow| {
        flow.payload == network.flows[0].payload && flow.route == Route::Via(Vec::new())
    };
    let has_own_rates = network.nodes.iter().any(|node| node.data_rate.is_some());
    if has_own_rates || !network.flows.iter().all(is_like_the_first) {
        return Err("Bianchi's model assumes one hop, one rate and one payload for all".into());
    }
    let senders: BTreeSet<_> = network.flows.iter().map(|flow| flow.from).collect();
    let (t, powers) = (Times::of(network), Powers::of(network));
    let slot = Slot::saturated(senders.len() as f64, &network.mac, network.mac.max_attempts);
    let (exchange, gaps, opening) = if network.mac.rts {
        (t.rts + t.cts + t.data + t.ack, 3.0 * t.sifs, t.rts)
    } else {
        (t.data + t.ack, t.sifs, t.data)
    };
    // A success is a run of `frames` exchanges, followed by `pause`.
    let rates = |frames: f64, pause: f64| {
        let exchanges = slot.success * frames;
        let busy = exchanges * exchange + slot.collision * opening;
        let sending = exchanges * exchange + (slot.senders - slot.success) * opening;
        let silent = slot.idle * t.slot
            + exchanges * (gaps + t.difs)
            + slot.success * pause
            + slot.collision * t.difs;
        let bits = exchanges * t.data_bits;
        [
            (Metric::ThroughputMbps, bits / (busy + silent)),
            (
                Metric::EnergyEfficiencyMbitPerJ,
                bits / powers.energy(busy + silent, busy, sending),
            ),
        ]
    };

    for (metric, value) in rates(1.0, 0.0) {
        analysis.publish(metric, value);
    }
    analysis.publish(Metric::CollisionProbability, slot.attempt_collides);

    // One sender alone needs no correction: each cycle is DIFS, half a window and the exchange.
    if senders.len() == 1 {
        for (metric, value) in rates(1.0, 0.0) {
            analysis.predict(metric, value, 0.0);
        }
        analysis.predict(Metric::CollisionProbability, 0.0, 0.0);
        return Ok(());
    }

    // The winner draws 0 again one time in W and keeps the medium; the others need one idle slot.
    let frames = 1.0 / (1.0 - 1.0 / f64::from(network.mac.min_window_slots));
    let error = if exchange < SHORT_EXCHANGE_SLOTS * t.slot {
        RELATIVE_RATE_ERROR_WHEN_SHORT
    } else {
        RELATIVE_RATE_ERROR
    };
    for (metric, value) in rates(frames, t.slot) {
        analysis.predict(metric, value, error * value);
    }
    analysis.predict(
        Metric::CollisionProbability,
        slot.attempt_collides,
        COLLISION_ERROR,
    );
    slot.limit_validation(&network.mac, analysis);
    Ok(())
}

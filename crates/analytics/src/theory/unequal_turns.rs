//! Bianchi's model for saturated stations whose turns differ in length.

use std::collections::BTreeSet;

use coopsim_network::{Description, Metric};
use coopsim_radio::Decoding;

use super::analysis::Analysis;
use super::bianchi::{COLLISION_ERROR, Slot};
use super::turn::{Leg, Turn, senses};

/// `docs/theory-numerics.md` tells how it was measured.
const RELATIVE_ERROR: f64 = 0.035;
/// The theory declines if noise spoils more turns than this.
const MOST_LOSS: f64 = 1e-3;
/// A spoilt turn costs at most so many good ones, since its retry may be at the slowest rate.
const COST_OF_A_LOSS: f64 = 10.0;

/// The steady state of stations that each have one kind of turn.
pub(super) struct SteadyState {
    /// The throughput by the classic formula, and by the corrected one.
    pub(super) classic_mbps: f64,
    pub(super) corrected_mbps: f64,
    /// The share by which the corrected one may be off.
    pub(super) error: f64,
    pub(super) slot: Slot,
    /// Why that error may not hold.
    pub(super) doubt: Option<&'static str>,
    is_lone: bool,
}

/// What must hold before any turn is worked out.
pub(super) fn admit(network: &Description) -> Result<(), String> {
    if !network.is_saturated() {
        return Err("it assumes saturated traffic".into());
    }
    if network.topology.has_shadowing() {
        return Err("it assumes links without shadowing; set `channel.sigma_db` to 0".into());
    }
    Ok(())
}

impl SteadyState {
    pub(super) fn of(network: &Description, turns: &[Turn]) -> Result<Self, String> {
        let loss_of = |turn: &Turn| turn.legs.iter().map(|leg| leg.loss(network)).sum();
        let loss = turns.iter().map(loss_of).fold(0.0, f64::max);
        if loss > MOST_LOSS {
            return Err("it assumes that only collisions lose frames".into());
        }
        let is_lone = turns.len() == 1;
        let doubt = if is_lone {
            None
        } else {
            doubt(network, turns)?
        };

        let (mac, stations) = (&network.mac, turns.len() as f64);
        let (slot_us, difs) = (mac.slot.as_micros(), mac.difs.as_micros());
        let slot = Slot::saturated(stations, mac, mac.max_attempts);
        let bits = turns.iter().map(|turn| turn.bits).sum::<f64>() / stations;
        let success = turns.iter().map(|turn| turn.micros(network)).sum::<f64>() / stations + difs;
        let wasted = slot.idle * slot_us
            + slot.collision * difs
            + collided_micros(network, turns, slot.senders / stations);
        // A success is a run of `frames` turns, followed by `pause`.
        let throughput = |frames: f64, pause: f64| {
            slot.success * frames * bits / (wasted + slot.success * (frames * success + pause))
        };
        let classic_mbps = throughput(1.0, 0.0);
        // The corrections are those for equal stations, and one station alone needs none.
        let (corrected_mbps, error) = if is_lone {
            (classic_mbps, 0.0)
        } else {
            let frames = 1.0 / (1.0 - 1.0 / f64::from(mac.min_window_slots));
            (throughput(frames, slot_us), RELATIVE_ERROR)
        };
        Ok(Self {
            classic_mbps,
            corrected_mbps,
            error: error + COST_OF_A_LOSS * loss,
            slot,
            doubt,
            is_lone,
        })
    }

    pub(super) fn report(&self, network: &Description, analysis: &mut Analysis) {
        let (throughput, collides) = (self.corrected_mbps, self.slot.attempt_collides);
        analysis.publish(Metric::ThroughputMbps, self.classic_mbps);
        analysis.publish(Metric::CollisionProbability, collides);
        analysis.predict(Metric::ThroughputMbps, throughput, self.error * throughput);
        if self.is_lone {
            return analysis.predict(Metric::CollisionProbability, 0.0, 0.0);
        }
        analysis.predict(Metric::CollisionProbability, collides, COLLISION_ERROR);
        self.slot.limit_validation(&network.mac, analysis);
        if let Some(doubt) = self.doubt {
            analysis.tolerances.clear();
            analysis.note(format!("{doubt}, so the theory is shown but not compared"));
        }
    }
}

/// The time per slot that collisions take. Each lasts as long as its longest frame.
fn collided_micros(network: &Description, turns: &[Turn], attempt: f64) -> f64 {
    let mut openings: Vec<_> = turns
        .iter()
        .map(|turn| turn.legs[0].micros(network))
        .collect();
    openings.sort_by(f64::total_cmp);
    let silent = |stations: usize| libm::pow(1.0 - attempt, stations as f64);
    let as_longest = |(shorter, micros): (usize, &f64)| {
        micros * attempt * silent(turns.len() - 1 - shorter) * (1.0 - silent(shorter))
    };
    openings.iter().enumerate().map(as_longest).sum()
}

/// Declines unless there is one collision domain, and says what makes it an imperfect one.
fn doubt(network: &Description, turns: &[Turn]) -> Result<Option<&'static str>, String> {
    let legs = turns.iter().flat_map(|turn| &turn.legs);
    let nodes: BTreeSet<_> = legs.map(|leg| leg.from).collect();
    let is_sensed = |&from: &_| {
        nodes
            .iter()
            .all(|&to| to == from || senses(network, from, to))
    };
    if !nodes.iter().all(is_sensed) {
        return Err("Bianchi's model assumes that all who send sense each other".into());
    }
    if !matches!(network.reception.decoding, Decoding::Threshold) {
        return Ok(Some(
            "Bianchi's model takes any overlap for a loss, as only threshold reception does",
        ));
    }
    let reaches_all = |last: &Leg| {
        let mut stations = turns.iter().map(|turn| turn.legs[0].from);
        stations.all(|to| to == last.from || Leg { to, ..*last }.loss(network) == 0.0)
    };
    let mut last_frames = turns.iter().filter_map(|turn| turn.legs.last());
    Ok((!last_frames.all(reaches_all))
        .then_some("a station that cannot decode another's ACK waits EIFS, and loses turns"))
}

//! The refined theory of the ARQ family under the ideal rules: expected bits over expected time.

use coopsim_network::Description;

use super::times::{Powers, Times};
use crate::contention::{self, Contention};
use coopsim_network::Metric;

pub(super) const NEEDS_SATURATION: &str = "its throughput and energy assume saturated traffic";

/// What relays do for a packet that failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Help {
    /// They XOR it with one that goes the other way.
    Coding,
    /// They send a copy.
    Forwarding,
    /// Nothing.
    None,
}

/// What an average round delivers and costs.
pub(super) struct RoundAverages {
    help: Help,
    times: Times,
    powers: Powers,
    direct_outage: f64,
    /// The probability that a request finds a relay; summed, as 1 − outage would lose digits.
    answered: f64,
    contention: Contention,
}

impl RoundAverages {
    /// The averages of a saturated protocol with such `help`, given the probability that the direct link fails and,
    /// when it does, that of 0, 1, … active relays.
    pub(super) fn new(
        network: &Description,
        help: Help,
        direct_outage: f64,
        active_pmf: &[f64],
    ) -> Result<Self, String> {
        let contention = contention::expected(
            active_pmf,
            network.mac.min_window_slots,
            network.mac.max_window_slots,
        );
        Ok(Self {
            help,
            times: Times::of(network),
            powers: Powers {
                nodes: active_pmf.len() as f64 + 1.0,
                ..Powers::of(network)
            },
            direct_outage,
            answered: active_pmf.iter().skip(1).sum(),
            contention: contention.map_err(|cost| cost.to_string())?,
        })
    }

    /// Each metric with its value, and the error that the contention model may put into it.
    pub(super) fn predictions(&self) -> [(Metric, f64, f64); 3] {
        let error = self.contention.relative_error;
        let (rates, hopeful) = (
            self.rates_with(1.0),
            self.rates_with((1.0 - error).max(0.0)),
        );
        let collided = |scale: f64| {
            let frames = scale * self.contention.collided_frames;
            frames / (frames + self.answered)
        };
        [
            (Metric::ThroughputMbps, rates.0, hopeful.0 - rates.0),
            (
                Metric::EnergyEfficiencyMbitPerJ,
                rates.1,
                (hopeful.1 - rates.1).abs(),
            ),
            (
                Metric::CollisionProbability,
                collided(1.0),
                collided(1.0) - collided((1.0 - error).max(0.0)),
            ),
        ]
    }

    /// Throughput in Mb/s and energy efficiency in Mb/J, if contention were `scale` times as long.
    fn rates_with(&self, scale: f64) -> (f64, f64) {
        let (t, answered) = (&self.times, self.answered);
        let (request, relayed, relayed_bits, acks, coding) = match self.help {
            Help::Coding => (
                t.rfc + t.piggyback,
                t.coded(),
                t.data_bits + t.piggyback_bits,
                2.0,
                t.coding,
            ),
            Help::Forwarding => (t.rfc, t.data, t.data_bits, 1.0, 0.0),
            Help::None => (0.0, 0.0, 0.0, 0.0, 0.0),
        };
        let Contention {
            idle_slots,
            collisions,
            collided_frames,
            ..
        } = self.contention;

        // After a failed direct frame:
        let uncontested = request + answered * (relayed + acks * t.ack);
        let busy = uncontested + scale * collisions * relayed;
        let sending = uncontested + scale * collided_frames * relayed;
        let silent = if request > 0.0 { t.sifs } else { 0.0 }
            + (1.0 - answered) * t.timeout
            + answered * (coding + t.difs + acks * t.sifs)
            + scale * (idle_slots * t.slot + collisions * (t.sifs + t.difs));

        let failed = self.direct_outage;
        let bits = (1.0 - failed) * t.data_bits + failed * answered * relayed_bits;
        let time = t.data + failed * (busy + silent);
        let energy = self
            .powers
            .energy(time, t.data + failed * busy, t.data + failed * sending);
        (bits / time, bits / energy)
    }
}

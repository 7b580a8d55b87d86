//! The frames that follow when a station wins the medium, on links that do not change.

use coopsim_network::{DataRate, Description, FrameKind, Mac};
use coopsim_radio::{Bytes, Decoding, MegabitsPerSecond, NodeId};

use super::times::on_air;

/// An automatic rate gets at least this share of its frames across.
const RELIABLE: f64 = 0.9;

/// One frame, from one node to another.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub(super) from: NodeId,
    pub(super) to: NodeId,
    pub(super) size: Bytes,
    pub(super) rate: MegabitsPerSecond,
}

/// Frames that are SIFS apart, and the payload that they take to its destination.
pub(super) struct Turn {
    pub(super) legs: Vec<Leg>,
    pub(super) bits: f64,
}

impl Turn {
    pub(super) fn micros(&self, network: &Description) -> f64 {
        let frames: f64 = self.legs.iter().map(|leg| leg.micros(network)).sum();
        frames + network.mac.sifs.as_micros() * (self.legs.len() - 1) as f64
    }
}

impl Leg {
    /// A data frame at its link's rate.
    pub(super) fn data(network: &Description, from: NodeId, to: NodeId, payload: Bytes) -> Self {
        let at = |rate| Self {
            from,
            to,
            size: network.mac.header + payload,
            rate,
        };
        match network.nodes[from.index()].data_rate {
            None => at(network.phy.data_rate),
            Some(DataRate::Fixed(rate)) => at(rate),
            Some(DataRate::Auto) => {
                let rates = network.phy.preset.rates().iter();
                let legs = rates.map(|&rate| at(MegabitsPerSecond(rate)));
                let faster = |slow, fast: Self| {
                    if fast.is_reliable(network) {
                        fast
                    } else {
                        slow
                    }
                };
                legs.reduce(faster).unwrap_or(at(network.phy.data_rate))
            }
        }
    }

    /// The ACK of this frame.
    pub(super) fn ack(self, network: &Description) -> Self {
        Self {
            from: self.to,
            to: self.from,
            size: network.mac.ack,
            rate: network.rate_of(FrameKind::Ack, self.rate),
        }
    }

    /// The RTS and the CTS that may go before this frame.
    pub(super) fn handshake(self, network: &Description) -> [Self; 2] {
        let rts = Self {
            size: Mac::RTS_SIZE,
            rate: network.phy.control_rate,
            ..self
        };
        let cts = Self {
            rate: network.rate_of(FrameKind::Cts, self.rate),
            ..self.ack(network)
        };
        [rts, cts]
    }

    /// This frame as plain DCF sends it.
    pub(super) fn by_dcf(self, network: &Description) -> Vec<Self> {
        let handshake = self
            .handshake(network)
            .into_iter()
            .filter(|_| network.mac.rts);
        handshake.chain([self, self.ack(network)]).collect()
    }

    pub(super) fn micros(self, network: &Description) -> f64 {
        on_air(&network.phy, self.size, self.rate)
    }

    /// Whether its link and rate would serve the network's largest payload.
    pub(super) fn is_reliable(self, network: &Description) -> bool {
        let size = network.mac.header + network.largest_payload();
        Self { size, ..self }.spared_by_noise(network) >= RELIABLE
    }

    /// The chance that it is lost, though nothing overlaps it.
    pub(super) fn loss(self, network: &Description) -> f64 {
        if !senses(network, self.from, self.to) {
            return 1.0;
        }
        1.0 - self.spared_by_noise(network) * (1.0 - network.reception.loss_probability)
    }

    fn spared_by_noise(self, network: &Description) -> f64 {
        let snr = network.topology.link(self.from, self.to).mean;
        (network.reception).chance_alone(&network.phy, self.size, self.rate, snr)
    }
}

/// Whether a frame of `from` makes the medium busy for `to`.
pub(super) fn senses(network: &Description, from: NodeId, to: NodeId) -> bool {
    let snr = network.topology.link(from, to).mean;
    match &network.reception.decoding {
        Decoding::Sinr(model) => snr >= model.detection,
        _ => snr > network.reception.carrier_sense,
    }
}

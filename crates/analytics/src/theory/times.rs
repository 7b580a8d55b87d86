//! The durations and powers of a network as plain numbers: microseconds and watts.

use coopsim_network::{Description, FrameKind, Mac};
use coopsim_radio::{Bytes, MegabitsPerSecond, NodeId, Phy, Preset};

/// The airtime of a frame of `size`.
pub(super) fn on_air(phy: &Phy, size: Bytes, MegabitsPerSecond(rate): MegabitsPerSecond) -> f64 {
    let bits = 8.0 * f64::from(size.0);
    phy.header.as_micros()
        + match phy.preset {
            Preset::A => 4.0 * ((22.0 + bits) / (4.0 * rate)).ceil(),
            Preset::G => 4.0 * ((22.0 + bits) / (4.0 * rate)).ceil() + 6.0,
            Preset::B => (bits / rate).ceil(),
            _ => bits / rate,
        }
}

pub(super) struct Times {
    pub(super) slot: f64,
    pub(super) sifs: f64,
    pub(super) difs: f64,
    pub(super) timeout: f64,
    pub(super) coding: f64,
    /// A's data frame, or any station's.
    pub(super) data: f64,
    pub(super) piggyback: f64,
    pub(super) rfc: f64,
    pub(super) ack: f64,
    pub(super) rts: f64,
    pub(super) cts: f64,
    pub(super) data_bits: f64,
    pub(super) piggyback_bits: f64,
}

impl Times {
    pub(super) fn of(network: &Description) -> Self {
        let (phy, mac) = (&network.phy, &network.mac);
        let on_air = |size, rate| on_air(phy, size, rate);
        let first = network.flows.first().map_or(Bytes(0), |flow| flow.payload);
        let back = network
            .flows
            .iter()
            .find(|flow| flow.from == NodeId::B)
            .map_or(first, |flow| flow.payload);
        Self {
            slot: mac.slot.as_micros(),
            sifs: mac.sifs.as_micros(),
            difs: mac.difs.as_micros(),
            timeout: mac.timeout.as_micros(),
            coding: mac.coding.as_micros(),
            data: on_air(mac.header + first, phy.data_rate),
            piggyback: on_air(mac.header + back, phy.data_rate),
            rfc: on_air(mac.rfc, phy.control_rate),
            ack: on_air(mac.ack, network.rate_of(FrameKind::Ack, phy.data_rate)),
            rts: on_air(Mac::RTS_SIZE, phy.control_rate),
            cts: on_air(mac.ack, network.rate_of(FrameKind::Cts, phy.data_rate)),
            data_bits: 8.0 * f64::from(first.0),
            piggyback_bits: 8.0 * f64::from(back.0),
        }
    }

    pub(super) fn coded(&self) -> f64 {
        self.data.max(self.piggyback)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Powers {
    pub(super) transmit: f64,
    pub(super) receive: f64,
    pub(super) idle: f64,
    pub(super) nodes: f64,
}

impl Powers {
    pub(super) fn of(network: &Description) -> Self {
        Self {
            transmit: network.power.transmit.0 / 1e3,
            receive: network.power.receive.0 / 1e3,
            idle: network.power.idle.0 / 1e3,
            nodes: network.node_count() as f64,
        }
    }

    /// The microjoules of all nodes over `time`, of which the medium is `busy`, while the nodes'
    /// times of `sending` add up to so much.
    pub(super) fn energy(&self, time: f64, busy: f64, sending: f64) -> f64 {
        self.transmit * sending
            + self.receive * (self.nodes * busy - sending)
            + self.idle * self.nodes * (time - busy)
    }
}

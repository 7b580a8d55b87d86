//! The keys of traffic, airtime and medium access.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Setting, choice, section};

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Micros(#[schemars(range(min = 0, max = 1e7))] pub(crate) f64);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct BitRate(#[schemars(range(min = 0.001, max = 1e6))] pub(crate) f64);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Size(#[schemars(range(min = 1, max = 100_000))] pub(crate) u32);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Window(#[schemars(range(min = 1, max = 65_536))] pub(crate) u32);

section! {
    /// The packets.
    TrafficSettings {
        /// The payload of a packet. Default 1500.
        payload_bytes: Setting<Size>,
        /// Overrides the payload of B's packets.
        b_payload_bytes: Setting<Size>,
        /// Whether sources always have a packet. Default saturated.
        arrivals: Setting<ArrivalsName>,
        /// Each source's mean rate of Poisson arrivals.
        #[schemars(range(min = 0.01, max = 1e6))]
        packets_per_s: Setting<f64>,
        /// What a source's queue holds under Poisson arrivals, the packet in service included. Default 100.
        #[schemars(range(min = 1, max = 100_000))]
        queue_packets: Setting<u32>,
        /// Which dcf station sends to which. Default: each to the next.
        #[schemars(length(min = 1))]
        flows: Setting<Vec<FlowSettings>>,
    }
}

choice!(ArrivalsName { Saturated, Poisson });

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FlowSettings {
    /// The source, such as "S1".
    pub(crate) from: String,
    /// The destination.
    pub(crate) to: String,
}

section! {
    /// Rates and airtime.
    PhySettings {
        /// 802.11a rounds airtime to OFDM symbols and sets that standard's defaults. Default paper.
        preset: Setting<Preset>,
        /// Preamble and PHY header. Default 96; 802.11a: 20.
        header_us: Setting<Micros>,
        /// The rate of frames with a payload. Default 54.
        data_rate_mbps: Setting<BitRate>,
        /// The rate of RFC, RTS and CTS frames. Default 6.
        control_rate_mbps: Setting<BitRate>,
        /// The rate of ACKs. Default: the control rate; 802.11a: the highest of 6, 12, 24 not above the data rate.
        ack_rate_mbps: Setting<BitRate>,
    }
}

choice!(Preset {
    Paper,
    #[serde(rename = "802.11a")]
    Ofdm
});

section! {
    /// Medium access.
    MacSettings {
        /// MAC header and checksum, added to every payload. Default 34; 802.11a: 28.
        #[schemars(range(max = 100_000))]
        header_bytes: Setting<u32>,
        /// A whole request for cooperation. Default 14.
        rfc_bytes: Setting<Size>,
        /// A whole ACK or CTS. Default 14.
        ack_bytes: Setting<Size>,
        /// One step of a backoff. Default 20; 802.11a: 9.
        #[schemars(range(min = 0.001, max = 1e6))]
        slot_us: Setting<f64>,
        /// The gap before an answer. Default 10; 802.11a: 16.
        sifs_us: Setting<Micros>,
        /// The silence before a backoff counts. Default 50; 802.11a: 34.
        difs_us: Setting<Micros>,
        /// Replaces DIFS after a garbled frame. Default: SIFS, an ACK at the control rate, and DIFS.
        #[schemars(range(min = 0, max = 1e9))]
        eifs_us: Setting<f64>,
        /// How long end nodes wait for a relay. Default 80; standard rules: coding, DIFS and a whole first window.
        #[schemars(range(min = 0, max = 1e11))]
        timeout_us: Setting<f64>,
        /// How long a relay takes to XOR. Default 0.
        coding_us: Setting<Micros>,
        /// A first backoff is drawn from 0 to this − 1, so it is CWmin + 1. Default 32; 802.11a: 16.
        min_window_slots: Setting<Window>,
        /// The window stops doubling here; CWmax + 1. Default 1024.
        max_window_slots: Setting<Window>,
        /// Whether dcf stations reserve the medium with RTS and CTS. Default false.
        rts: Setting<bool>,
        /// A source's attempts at a packet; null for no limit. Default null; standard rules: 7.
        #[schemars(range(min = 1, max = 1_000_000))]
        max_attempts: Setting<Option<u32>>,
    }
}

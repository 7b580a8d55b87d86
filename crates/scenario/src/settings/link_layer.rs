//! The keys of traffic, airtime and medium access.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::macros::{choice, section};
use super::radio::Extent;
use super::setting::Setting;
use crate::limits;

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
        /// When packets arrive; a saturated flow always has one. Default saturated.
        arrivals: Setting<String>,
        /// The options of a traffic model from another crate.
        arrivals_options: Setting<Map<String, Value>>,
        /// The mean rate of each flow that is not saturated.
        packets_per_s: Setting<PacketRate>,
        /// What a node's one queue holds, the packet in service included. Default 100.
        #[schemars(range(min = 1, max = 100_000))]
        queue_packets: Setting<u32>,
        /// Which station or named node sends to which. Default: each to the next.
        #[schemars(length(min = 1, max = limits::FLOWS))]
        flows: Setting<Vec<FlowSettings>>,
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct PacketRate(#[schemars(range(min = 1e-7, max = 1e6))] pub(crate) f64);

choice!(Automatic { Auto });

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum RateChoice {
    Fixed(BitRate),
    Auto(Automatic),
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Via {
    Nodes(Vec<String>),
    Auto(Automatic),
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FlowSettings {
    /// What a sweep or --set calls it, as in traffic.flows.video.packets_per_s. Default: its source.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(max = 64))]
    pub(crate) name: Option<String>,
    /// The source, such as "S1"; "last" for the last node; "*" for a flow from every other node.
    pub(crate) from: String,
    /// The destination; "last" for the last node; "nearest" for the one with the best link.
    pub(crate) to: String,
    /// With "from": "*", only the first so many nodes are sources.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = limits::NODES))]
    pub(crate) count: Option<u32>,
    /// With "to": "nearest", only nodes at least this far away count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) beyond_m: Option<Extent>,
    /// Whether a like flow goes the other way too. Default false.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) both_ways: Option<bool>,
    /// The forwarding nodes in order, or "auto" for the route with the least expected airtime.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) via: Option<Via>,
    /// Overrides `traffic.arrivals`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) arrivals: Option<String>,
    /// Overrides `traffic.packets_per_s`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) packets_per_s: Option<PacketRate>,
    /// Overrides `traffic.payload_bytes`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) payload_bytes: Option<Size>,
}

section! {
    /// Rates and airtime.
    PhySettings {
        /// Sets the rates, the rounding of airtime and many defaults. Default paper; with named nodes, 802.11a.
        preset: Setting<PresetName>,
        /// Preamble and PHY header. Default 96; 802.11a and g: 20; 802.11b: 192.
        header_us: Setting<Micros>,
        /// The rate of frames with a payload, or "auto" for the fastest that suits each link. Default 54; 802.11b: 11.
        data_rate_mbps: Setting<RateChoice>,
        /// The rate of frames without one, ACKs aside. Default 6; 802.11b: 1.
        control_rate_mbps: Setting<BitRate>,
        /// The rate of ACKs. Default: the control rate; 802.11: the highest mandatory rate not above the data's.
        ack_rate_mbps: Setting<BitRate>,
    }
}

choice!(PresetName {
    Paper,
    #[serde(rename = "802.11a")]
    A,
    #[serde(rename = "802.11b")]
    B,
    #[serde(rename = "802.11g")]
    G
});

section! {
    /// Medium access.
    MacSettings {
        /// MAC header and checksum, added to every payload. Default 34; 802.11: 28.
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
        /// A first backoff is drawn from 0 to this − 1, so it is CWmin + 1. Default 32; 802.11a and g: 16.
        min_window_slots: Setting<Window>,
        /// The window stops doubling here; CWmax + 1. Default 1024.
        max_window_slots: Setting<Window>,
        /// Whether dcf stations reserve the medium with RTS and CTS. Default false.
        rts: Setting<bool>,
        /// A source's attempts at a packet; null for no limit. Default null; standard rules: 7.
        #[schemars(range(min = 1, max = 1_000_000))]
        max_attempts: Setting<Option<u32>>,
        /// The attempts at a data frame after a CTS. Default 4 with an 802.11 preset, unless `max_attempts` is null.
        #[schemars(range(min = 1, max = 1_000_000))]
        max_long_attempts: Setting<Option<u32>>,
    }
}

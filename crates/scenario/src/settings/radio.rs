//! The keys of the channel, the radios and their reception.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Setting, choice, section};
use crate::limits::PLACED_NODES;

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Level(#[schemars(range(min = -1000, max = 1000))] pub(crate) f64);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Deviation(#[schemars(range(min = 0, max = 100))] pub(crate) f64);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Fraction(#[schemars(range(min = 0, max = 1))] pub(crate) f64);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Coordinate(#[schemars(range(min = -1e9, max = 1e9))] pub(crate) f64);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Power(#[schemars(range(min = 0, max = 1e9))] pub(crate) f64);

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum PerRelay<T> {
    All(T),
    Each(Vec<T>),
}

section! {
    /// The statistics of the links.
    ChannelSettings {
        /// The mean SNR between A and B. Default 8.
        direct_snr_db: Setting<Level>,
        /// The mean SNR between an end node and a relay. Default 20.
        relay_snr_db: Setting<Level>,
        /// The shadowing deviation σ of every link. Default 4.
        sigma_db: Setting<Deviation>,
        /// Overrides σ for the link between A and B.
        direct_sigma_db: Setting<Deviation>,
        /// ρ: one end node's links to relays i and j correlate as ρ^|i−j|. Default 0.
        correlation: Setting<Fraction>,
        /// Overrides for the links between A and the relays.
        a_side: SideSettings,
        /// Overrides for the links between B and the relays.
        b_side: SideSettings,
        /// The correlation of shadowing between successive rounds. Default 0.
        #[schemars(range(min = 0, max = 0.9999))]
        time_correlation: Setting<f64>,
        /// Pairs of dcf stations that cannot hear each other, such as `[["S1", "S3"]]`.
        hidden_pairs: Setting<Vec<[String; 2]>>,
    }
}

section! {
    SideSettings {
        /// The mean SNR: one number, or one per relay.
        snr_db: Setting<PerRelay<Level>>,
        /// σ: one number, or one per relay.
        sigma_db: Setting<PerRelay<Deviation>>,
        /// ρ along this side.
        correlation: Setting<Fraction>,
    }
}

section! {
    /// Positions, from which the links' means and correlations follow.
    PlacementSettings {
        /// A's position, `[x, y]`.
        a_m: Setting<[Coordinate; 2]>,
        /// B's position.
        b_m: Setting<[Coordinate; 2]>,
        /// The relays' positions; for `plan`, the candidate sites.
        #[schemars(length(max = PLACED_NODES))]
        relays_m: Setting<Vec<[Coordinate; 2]>>,
        /// The positions of dcf stations.
        #[schemars(length(min = 2, max = PLACED_NODES))]
        stations_m: Setting<Vec<[Coordinate; 2]>>,
        /// The radiated power. Default 20.
        #[schemars(range(min = -200, max = 200))]
        transmit_dbm: Setting<f64>,
        /// The noise power at a receiver. Default −94.
        #[schemars(range(min = -300, max = 200))]
        noise_dbm: Setting<f64>,
        /// The path loss over one metre, and over anything shorter. Default 46.7.
        #[schemars(range(min = 0, max = 300))]
        reference_loss_db: Setting<f64>,
        /// Power falls as distance to this power. Default 3.
        #[schemars(range(min = 0, max = 10))]
        path_loss_exponent: Setting<f64>,
        /// Shadowing at two places a distance d apart correlates as exp(−d/this). Default 20.
        #[schemars(range(min = 0, max = 1e9))]
        correlation_distance_m: Setting<f64>,
    }
}

section! {
    /// When a frame is decoded.
    ReceptionSettings {
        /// By the link's mean SNR alone, or by error rate under fading and interference. Default threshold.
        model: Setting<ReceptionModel>,
        /// γ*: a data frame is decoded above this mean SNR. Default 16.14.
        threshold_db: Setting<Level>,
        /// Derives γ* as the mean SNR at which the payload has this error rate under fading.
        #[schemars(range(min = 1e-9, max = 0.99))]
        target_error_rate: Setting<f64>,
        /// The uncoded modulation. Default bpsk.
        modulation: Setting<ModulationName>,
        /// The Nakagami shape m; 1 is Rayleigh fading. Default 4.
        #[schemars(range(min = 0.5, max = 1e5))]
        nakagami_m: Setting<f64>,
        /// Whether a fade lasts a symbol or a frame. It moves γ* by up to 26 dB, so it has no default.
        coherence: Setting<CoherenceName>,
        /// How far below γ* headers and control frames are decoded. Default: the ratio of the rates.
        #[schemars(range(min = 0, max = 1000))]
        control_gain_db: Setting<f64>,
        /// A frame is sensed above this mean SNR. Default 0, or the control threshold if lower.
        #[schemars(range(min = -2000, max = 1000))]
        carrier_sense_db: Setting<f64>,
        /// The chance of losing any frame that would otherwise be decoded. Default 0.
        loss_probability: Setting<Fraction>,
    }
}

choice!(ReceptionModel { Threshold, Fading });
choice!(CoherenceName { Symbol, Frame });
choice!(ModulationName {
    Bpsk,
    Qpsk,
    #[serde(rename = "16-qam")]
    Qam16,
    #[serde(rename = "64-qam")]
    Qam64
});

section! {
    /// What a radio draws in each state.
    EnergySettings {
        /// While it sends. Default 1900.
        transmit_mw: Setting<Power>,
        /// While it senses another's frame. Default 1340.
        receive_mw: Setting<Power>,
        /// Otherwise. Default 1340.
        idle_mw: Setting<Power>,
    }
}

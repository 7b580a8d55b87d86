//! The keys of the channel, the radios and their reception.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::macros::{choice, section};
use super::setting::Setting;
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

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct RadiatedPower(#[schemars(range(min = -200, max = 200))] pub(crate) f64);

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
        /// When shadowing changes: with each exchange, never, or with time. Default exchange; with named nodes, fixed.
        shadowing: Setting<ShadowingName>,
        /// Under timed shadowing, values this far apart in time correlate by 1/e.
        #[schemars(range(min = 0.001, max = 1e9))]
        coherence_time_ms: Setting<f64>,
        /// The correlation of shadowing between successive exchanges of two nodes. Default 0.
        #[schemars(range(min = 0, max = 0.9999))]
        time_correlation: Setting<f64>,
        /// Pairs of dcf stations that cannot hear each other, such as `[["S1", "S3"]]`.
        hidden_pairs: Setting<Vec<[String; 2]>>,
    }
}

choice!(ShadowingName {
    Exchange,
    Fixed,
    Timed
});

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
        transmit_dbm: Setting<RadiatedPower>,
        /// The noise power at a receiver. Default −94.
        #[schemars(range(min = -300, max = 200))]
        noise_dbm: Setting<f64>,
        /// The model of the mean path loss. Default log_distance, by `reference_loss_db` and `path_loss_exponent`.
        path_loss: Setting<String>,
        /// The options of a path-loss model from another crate.
        path_loss_options: Setting<Map<String, Value>>,
        /// The path loss over one metre, and over anything shorter. Default 46.7.
        #[schemars(range(min = 0, max = 300))]
        reference_loss_db: Setting<f64>,
        /// Power falls as distance to this power. Default 3.
        #[schemars(range(min = 0, max = 10))]
        path_loss_exponent: Setting<f64>,
        /// Shadowing at two places a distance d apart correlates as exp(−d/this). Default 20.
        #[schemars(range(min = 0, max = 1e9))]
        correlation_distance_m: Setting<f64>,
        /// The share of the shadowing's variance that is independent from link to link. Default 0.
        independent_share: Setting<Fraction>,
    }
}

section! {
    /// When a frame is decoded.
    ReceptionSettings {
        /// By the link's mean SNR, by the error rate of one modulation, or as an 802.11 receiver does. Default threshold; with named nodes, sinr.
        model: Setting<ModelName>,
        /// The bit error rates of the fading and sinr models. Default built_in.
        error_model: Setting<String>,
        /// The options of an error model from another crate.
        error_model_options: Setting<Map<String, Value>>,
        /// Under sinr, the least power at which a frame is received. Default −82.
        detection_dbm: Setting<Level>,
        /// Under sinr, the total power at which the medium is busy, whatever is on it. Default −62.
        energy_detection_dbm: Setting<Level>,
        /// Under sinr, whether far senders are summed in groups or one by one. Default exact; above 300 nodes, grouped.
        interference: Setting<InterferenceName>,
        /// γ*: a data frame is decoded above this mean SNR. Default 16.14.
        threshold_db: Setting<Level>,
        /// Derives γ* as the mean SNR at which the payload has this error rate under fading.
        #[schemars(range(min = 1e-9, max = 0.99))]
        target_error_rate: Setting<f64>,
        /// The uncoded modulation. Default bpsk.
        modulation: Setting<ModulationName>,
        /// The Nakagami shape m; 1 is Rayleigh fading. Default 4; under sinr, no fading.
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

choice!(ModelName {
    Threshold,
    Fading,
    Sinr
});
choice!(InterferenceName { Exact, Grouped });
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

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Extent(#[schemars(range(min = 0, max = 1e6))] pub(crate) f64);

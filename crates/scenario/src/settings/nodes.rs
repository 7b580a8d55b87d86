//! The keys of named nodes and their links.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::link_layer::RateChoice;
use super::macros::{choice, section};
use super::radio::{Coordinate, Extent, RadiatedPower};
use super::setting::Setting;
use crate::limits;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct NodeSettings {
    /// What flows, links, results and traces call it.
    #[schemars(length(max = 64))]
    pub(crate) name: String,
    /// `[x, y]` or `[x, y, z]`. Without it, the node has only its listed `links`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 2, max = 3))]
    pub(crate) position_m: Option<Vec<Coordinate>>,
    /// Overrides `phy.data_rate_mbps` for what it sends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) data_rate_mbps: Option<RateChoice>,
    /// Overrides `placement.transmit_dbm`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) transmit_dbm: Option<RadiatedPower>,
    /// Whether it may help others; false also keeps routes off it. Default: unless it is an end of a flow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) relay: Option<bool>,
}

section! {
    /// Nodes N1, N2, … placed by a rule, beside any that `nodes` lists.
    LayoutSettings {
        /// The rule.
        shape: Setting<Shape>,
        /// How many nodes it places.
        #[schemars(range(min = 1, max = limits::NODES))]
        count: Setting<u32>,
        /// The distance between neighbours; random nodes have its square of ground each. Default 20.
        spacing_m: Setting<Extent>,
        /// The width and depth that the nodes fill, in place of `spacing_m`.
        area_m: Setting<[Extent; 2]>,
        /// Fixes random positions, whatever `run.seed` is. Default 1.
        seed: Setting<u64>,
        /// As `relay` of a listed node, for all that it places.
        relay: Setting<bool>,
    }
}

choice!(Shape { Line, Grid, Random });

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LinkSettings {
    /// The two nodes.
    pub(crate) between: [String; 2],
    /// The whole path loss, the same both ways.
    #[schemars(range(min = 0, max = 1000))]
    pub(crate) loss_db: f64,
}

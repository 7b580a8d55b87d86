//! Every key of a scenario. The schema, and with it the checks of types and ranges, derives from
//! these types; their comments are what an editor shows.

mod link_layer;
mod macros;
mod nodes;
mod radio;
mod report;
mod setting;
mod study;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub(crate) use link_layer::*;
pub(crate) use nodes::*;
pub(crate) use radio::*;
use report::ReportSettings;
pub use report::{DelayUnit, FigureKind, FigureSettings, Limit, Scale, Show};
pub(crate) use setting::Setting;
pub(crate) use study::{CompareSettings, QueueName, RunSettings, SweepValues, TheorySettings};
pub use study::{Method, Objective, PlanSettings};

use crate::limits;
use macros::{choice, section};

section! {
    /// A network to simulate, and what to vary.
    #[schemars(title = "coopsim scenario")]
    Settings {
        /// Where an editor finds this schema.
        #[serde(rename = "$schema")]
        schema: Setting<String>,
        /// The version of the scenario format. Default 1.
        #[schemars(range(min = 1, max = limits::FORMAT_VERSION))]
        version: Setting<u32>,
        /// A title for tables, charts and reports.
        #[schemars(length(max = 200))]
        name: Setting<String>,
        /// What the scenario is about.
        description: Setting<String>,
        /// The protocol. Default nccarq; with named nodes, dcf.
        protocol: Setting<String>,
        /// The protocol's own options, such as aloha's `slotted`.
        protocol_options: Setting<Map<String, Value>>,
        /// What nodes may know. Default ideal; standard for dcf.
        rules: Setting<RulesName>,
        /// The number of relays. Default 5.
        #[schemars(range(max = limits::RELAYS))]
        relays: Setting<u32>,
        /// The number of dcf stations. Default 10.
        #[schemars(range(min = 2, max = limits::STATIONS))]
        stations: Setting<u32>,
        /// Named nodes, each with a position or with listed links.
        #[schemars(length(max = limits::NODES))]
        nodes: Setting<Vec<NodeSettings>>,
        layout: LayoutSettings,
        /// Losses that replace distance and shadowing for some pairs of named nodes.
        links: Setting<Vec<LinkSettings>>,
        channel: ChannelSettings,
        placement: PlacementSettings,
        reception: ReceptionSettings,
        traffic: TrafficSettings,
        phy: PhySettings,
        mac: MacSettings,
        energy: EnergySettings,
        /// Fixed link outcomes and backoff draws for the first rounds, one entry per round.
        script: Setting<Vec<RoundScript>>,
        run: RunSettings,
        theory: TheorySettings,
        /// Key paths and the values that they take. The points are the cross product; keys joined by commas move together.
        sweep: Setting<BTreeMap<String, SweepValues>>,
        compare: CompareSettings,
        report: ReportSettings,
        /// What `plan` looks for.
        plan: Setting<PlanSettings>,
    }
}

choice!(RulesName { Ideal, Standard });

/// What is fixed in one round. The rest is drawn as usual.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RoundScript {
    /// By link, such as "A-R1": "decodes", "fails", or a mean SNR in dB.
    pub(crate) links: BTreeMap<String, ScriptedLink>,
    /// By node, such as "R1": its backoff draws in order.
    pub(crate) backoffs: BTreeMap<String, Vec<u32>>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum ScriptedLink {
    Outcome(OutcomeName),
    Snr(Level),
}

choice!(OutcomeName { Decodes, Fails });

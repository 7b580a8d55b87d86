//! The keys that say what `report` draws.

use std::collections::BTreeMap;

use coopsim_network::Metric;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::macros::section;
use super::setting::Setting;

section! {
    /// What `report` draws.
    ReportSettings {
        /// The figures. Default: one per main metric, with axes inferred from the sweep.
        #[schemars(length(min = 1, max = 100))]
        figures: Setting<Vec<FigureSettings>>,
        /// The width of every figure. Default 88, one column of a journal, or 181 for several panels or many bars.
        #[schemars(range(min = 50, max = 500))]
        width_mm: Setting<f64>,
        /// Your own names for values, flows and entries of legends in every figure, such as { "nccarq": "Proposed" }.
        names: Setting<BTreeMap<String, String>>,
    }
}

/// One figure. What it leaves out is inferred from the sweep.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FigureSettings {
    /// Default: bars if the horizontal axis has no numbers and the vertical one is linear, otherwise curves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<FigureKind>,
    /// The metric on the vertical axis, or in a heat map's colours. A distribution of delays has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metric: Option<Metric>,
    /// Its value, or with `compare` its difference from the baseline or its gain over it. Default value.
    #[serde(default)]
    pub show: Show,
    /// The swept key on the horizontal axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<String>,
    /// The swept key on a heat map's vertical axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<String>,
    /// The swept key that gets one colour per value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub series: Option<String>,
    /// The swept key that gets one panel per value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub panels: Option<String>,
    /// Whether to draw each flow's value instead of the network's. The flows then act as a swept key called "flow".
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub per_flow: bool,
    /// Default linear, but log for distributions whose delays lie far apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_scale: Option<Scale>,
    /// Default log for relay outage and for the tail of the delays, otherwise linear.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_scale: Option<Scale>,
    /// Of a heat map's colours. Default log for relay outage, otherwise linear.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z_scale: Option<Scale>,
    /// The two ends of the horizontal axis, in the numbers that it shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_limits: Option<[Limit; 2]>,
    /// The two ends of the vertical axis, in the numbers that it shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_limits: Option<[Limit; 2]>,
    /// The two ends of a heat map's colours.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z_limits: Option<[Limit; 2]>,
    /// The label of the horizontal axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_label: Option<String>,
    /// The label of the vertical axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_label: Option<String>,
    /// The label of a heat map's colours.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z_label: Option<String>,
    /// The unit in which delays are drawn. Default ms.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_unit: Option<DelayUnit>,
    /// Your own names for values, flows and entries of the legend, such as { "nccarq": "Proposed" }.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub names: BTreeMap<String, String>,
    /// The title above the plot. Default none, as a paper has a caption.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading: Option<String>,
    /// The caption on the page.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// Default `report.width_mm`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 50, max = 500))]
    pub width_mm: Option<f64>,
    /// With the labels and the legend. Default: what the panels need.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 30, max = 500))]
    pub height_mm: Option<f64>,
}

impl FigureSettings {
    /// A figure of `metric` with everything else inferred.
    pub fn of(metric: Metric) -> Self {
        Self {
            metric: Some(metric),
            ..Self::default()
        }
    }

    /// Whether it draws the distribution of the delays, and no metric.
    pub fn is_distribution(&self) -> bool {
        matches!(
            self.kind,
            Some(FigureKind::DelayCdf | FigureKind::DelayTail)
        )
    }
}

/// One end of an axis.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Limit(#[schemars(range(min = -1e15, max = 1e15))] pub f64);

/// How a figure draws its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum FigureKind {
    /// Markers for the simulation and lines for the theories.
    Curves,
    /// Bars with intervals.
    Bars,
    /// A metric in colours over two swept keys.
    HeatMap,
    /// The share of the delivered packets that took no longer than each delay.
    DelayCdf,
    /// The share that took longer, on a log scale.
    DelayTail,
}

/// The unit of an axis of delays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DelayUnit {
    /// Microseconds.
    Us,
    /// Milliseconds.
    Ms,
    /// Seconds.
    S,
}

/// What a figure shows of its metric.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Show {
    /// The metric itself.
    #[default]
    Value,
    /// The metric minus the baseline's.
    Difference,
    /// That difference as a share of the baseline's value.
    Gain,
}

/// How an axis is divided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    /// By equal differences.
    Linear,
    /// By equal ratios.
    Log,
}

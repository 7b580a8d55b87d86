//! What came of the attempt to confirm one choice.

use coopsim_analytics::Results;
use serde::Serialize;

use super::check::{self, Check, Finding};
use super::choice::{Choice, Site};

/// What came of the attempt to confirm one choice.
#[derive(Serialize)]
pub(crate) struct Trial {
    pub(crate) relays: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) sites: Option<Vec<Site>>,
    pub(crate) finding: Finding,
    /// For each constraint, its worst check.
    pub(crate) checks: Vec<Check>,
    /// Under fixed shadowing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) deployments: Option<Deployments>,
    /// If it is undecided: about what `plan.effort` would decide it, unless none would.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) needs_effort: Option<f64>,
    #[serde(skip)]
    pub(crate) chosen: Vec<usize>,
    /// Its last simulation with fresh draws, unless it was refuted without one.
    #[serde(skip)]
    pub(super) results: Option<Results>,
    /// Whether it simulated anything, and so took a part of the plan's risk.
    #[serde(skip)]
    pub(super) was_simulated: bool,
}

/// How many deployments were found to meet the constraints, to miss them, and neither.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Deployments {
    pub(crate) met: usize,
    pub(crate) not_met: usize,
    pub(crate) undecided: usize,
}

impl Trial {
    pub(super) fn new(choice: &Choice, checks: &[Check]) -> Self {
        Self {
            relays: choice.relays,
            sites: choice.sites.clone(),
            finding: check::finding(checks),
            checks: check::worst(checks),
            deployments: None,
            needs_effort: None,
            chosen: choice.chosen.clone(),
            results: None,
            was_simulated: false,
        }
    }
}

/// What one trial may spend.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// The chance of confirming what is not so.
    pub(super) risk: f64,
    /// `plan.effort`, and the simulated rounds that it buys.
    pub(super) effort: f64,
    pub(super) rounds: f64,
}

impl Allowance {
    /// A round figure for the effort that buys so many `times` as much, and at least twice.
    pub(super) fn effort_for(self, times: f64) -> Option<f64> {
        let effort = self.effort * times.max(2.0);
        let decades = (0..=6).map(|power| f64::from(10_u32.pow(power)));
        let mut figures = decades.flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| digit * decade));
        figures
            .find(|&figure| figure >= effort)
            .filter(|&figure| figure <= 1e6)
    }
}

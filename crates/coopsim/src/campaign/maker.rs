//! What made a piece. Pieces of two makers answer different questions, and never add up.

use std::fmt;
use std::{env, fs};

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::scenario::Scenario;

/// Raise this with every change that gives a scenario other results for the same seed. The
/// fingerprints in `tests/determinism.rs` show when that is.
const MODEL_REVISION: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Maker {
    model_revision: u32,
    /// The program's checksum, if the scenario names a protocol or model from another crate, whose
    /// code can change without notice.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    build_crc32: Option<u32>,
}

/// Files that do not name their maker are from the first revision.
impl Default for Maker {
    fn default() -> Self {
        Self {
            model_revision: 1,
            build_crc32: None,
        }
    }
}

impl Maker {
    /// This program, as far as it matters to `scenario`.
    pub(super) fn of(scenario: &Scenario) -> Result<Self, Error> {
        let build = || {
            let program = env::current_exe().and_then(fs::read).map_err(|error| {
                Error::Failed(format!(
                    "cannot read this program, whose build a campaign records: {error}"
                ))
            })?;
            Ok::<_, Error>(crc32fast::hash(&program))
        };
        let has_outside_parts = scenario.protocols.are_added_to(scenario.resolved());
        Ok(Self {
            model_revision: MODEL_REVISION,
            build_crc32: has_outside_parts.then(build).transpose()?,
        })
    }

    pub(super) fn folder_name(self) -> String {
        self.to_string().replace(", ", "-").replace(' ', "-")
    }
}

impl fmt::Display for Maker {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "model revision {}", self.model_revision)?;
        match self.build_crc32 {
            Some(build) => write!(out, ", build {build:08x}"),
            None => Ok(()),
        }
    }
}

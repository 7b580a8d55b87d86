//! The readers that only the command calls, for the fuzz targets in `tools/fuzz`.

use std::path::Path;

use crate::error::Error;
use crate::protocols::Protocols;
use crate::scenario::Scenario;
use crate::{campaign, replay};

/// Checks and measures a trace, as `validate --trace` does.
pub fn read_trace(scenario: &Scenario, path: &Path) -> Result<(), Error> {
    replay::replay(scenario, path).map(drop)
}

/// Reads a campaign's finished points, as `report` does.
pub fn read_campaign(folder: &Path) -> Result<(), Error> {
    campaign::read_finished(folder, &Protocols::default()).map(drop)
}

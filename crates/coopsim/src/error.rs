//! Why a command or a run did not succeed.

use std::io;
use std::path::Path;

use coopsim_network::NetworkError;
use coopsim_report::words::plain;
use coopsim_scenario::ScenarioError;

/// Why a run did not succeed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scenario has a mistake.
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
    /// Some other input cannot be used.
    #[error("{0}")]
    Input(String),
    /// The input was fine, but the work could not be done.
    #[error("{0}")]
    Failed(String),
    /// The output could not be written.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl From<NetworkError> for Error {
    fn from(error: NetworkError) -> Self {
        Self::Failed(error.to_string())
    }
}

impl Error {
    pub(crate) fn unreadable(path: &Path, reason: impl ToString) -> Self {
        Self::Input(format!(
            "cannot read {}: {}",
            shown(path),
            reason.to_string()
        ))
    }

    pub(crate) fn unwritable(path: &Path, reason: impl ToString) -> Self {
        Self::Failed(format!(
            "cannot write {}: {}",
            shown(path),
            reason.to_string()
        ))
    }
}

/// A path as messages name it.
pub(crate) fn shown(path: &Path) -> String {
    plain(&path.display().to_string())
}

//! Reads results that were saved as JSON.

use std::fs;
use std::path::Path;

use coopsim_analytics::Results;
use coopsim_report::words::{cut, plain};
use serde::Deserialize;

use crate::error::Error;
use crate::files::{decode, start_of};

/// Results name the program's version or their points early on, unless they were reordered.
pub(crate) fn holds_results(path: &Path) -> bool {
    let start = start_of(path);
    ["\"coopsim_version\":", "\"points\":"]
        .iter()
        .any(|key| decode(&start).contains(key))
}

pub(crate) fn read_results(path: &Path) -> Result<Results, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    let bytes = fs::read(path).map_err(|error| Error::unreadable(path, error))?;
    let (text, newest) = (decode(&bytes), u64::from(Results::FORMAT_VERSION));
    let damaged = |error: serde_json::Error| {
        Error::unreadable(
            path,
            format!(
                "it does not hold whole results: {}",
                cut(&plain(&error.to_string()), 200)
            ),
        )
    };
    let Versioned { version } = serde_json::from_str(&text).map_err(damaged)?;
    if version > newest {
        return Err(Error::unreadable(
            path,
            format!(
                "it has results format {version}, but this coopsim reads up to {newest}; install a newer one"
            ),
        ));
    }
    let results: Results = serde_json::from_str(&text).map_err(damaged)?;
    if results.points.is_empty() {
        Err(Error::unreadable(path, "it has no points"))
    } else {
        Ok(results)
    }
}

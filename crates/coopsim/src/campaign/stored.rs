//! A campaign's `results.json`, and the shelves on which it keeps what it must not replace.

use std::fs;
use std::path::{Path, PathBuf};

use coopsim_analytics::Results;

use crate::error::{Error, shown};
use crate::files::{self, Durability};
use crate::results_file::read_results;

pub(super) const RESULTS: &str = "results.json";
const SET_ASIDE: &str = "set-aside";

/// Stores `results` in `folder`, unless it has them already, or has more of them.
pub(super) fn store_results(folder: &Path, results: &Results) -> Result<(), Error> {
    let path = folder.join(RESULTS);
    match read_results(&path) {
        Ok(stored) if stored == *results => return Ok(()),
        Ok(stored) if are_of_one_run(&stored, results) => {
            let mut parts = PARTS.iter();
            if let Some((part, _)) = parts.find(|(_, has)| has(&stored) && !has(results)) {
                tracing::warn!("{} stays as it is, for it also holds {part}", shown(&path));
                return Ok(());
            }
        }
        _ if fs::metadata(&path).is_ok_and(|found| found.len() > 0) => {
            let shelf = shelf(folder, "other-results");
            set_aside(&path, &shelf)?;
            tracing::warn!(
                "{} is not what the pieces give, and is set aside in {}",
                shown(&path),
                shown(&shelf)
            );
        }
        _ => {}
    }
    files::replace_with(&path, Durability::Synced, |out| {
        files::write_json(out, results)
    })
}

/// A name, and whether results have what it names.
type Part = (&'static str, fn(&Results) -> bool);

/// What a run can be told to leave out.
const PARTS: [Part; 2] = [
    ("the theory", |results| {
        let mut theories = results.points.iter().map(|point| &point.theory);
        theories.any(|theory| theory.refined.is_some() || theory.published.is_some())
    }),
    ("a comparison", |results| {
        results.scenario["compare"]["key"].is_string()
    }),
];

fn are_of_one_run(a: &Results, b: &Results) -> bool {
    let [a, b] = [a, b].map(|results| {
        let points = results.points.iter();
        points.map(|point| (&point.parameters, &point.simulated))
    });
    a.eq(b)
}

/// The folder for what the campaign in `folder` sets aside under this `name`.
pub(super) fn shelf(folder: &Path, name: &str) -> PathBuf {
    folder.join(SET_ASIDE).join(name)
}

pub(super) fn set_aside(file: &Path, shelf: &Path) -> Result<(), Error> {
    files::make_folder(shelf)?;
    let mut place = shelf.join(file.file_name().unwrap_or_default());
    if place.exists() {
        place = files::free_name(&place, "again");
    }
    fs::rename(file, place).map_err(|error| Error::unwritable(shelf, error))
}

//! Results from stored pieces alone.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use coopsim_analytics::{Results, Tally};
use coopsim_report::words::counted;

use super::folder::Folder;
use super::maker::Maker;
use super::manifest::other_work;
use super::shard::Shard;
use crate::error::{Error, shown};
use crate::protocols::Protocols;
use crate::scenario::Scenario;
use crate::study::{Piece, Source, Study};
use crate::watch::Watch;

/// A longer list of shards is cut short.
const MOST_NAMED: usize = 20;

/// One folder per shard, in order.
struct Shards(Vec<Folder>);

impl Shards {
    fn owner(&self, piece: Piece<'_>) -> &Folder {
        &self.0[self.0[0].manifest.shard.owner(piece) as usize]
    }
}

/// A missing piece is an error.
impl Source for Shards {
    fn tally(&self, piece: Piece<'_>, _: &mut Watch<'_>) -> Result<Option<Tally>, Error> {
        let folder = self.owner(piece);
        let unfinished = || {
            Error::Input(format!(
                "shard {} in {} is unfinished: it lacks replication {} of point {}; its `run` command resumes it",
                folder.manifest.shard,
                shown(&folder.path),
                piece.replication,
                piece.index
            ))
        };
        folder.load(piece)?.ok_or_else(unfinished).map(Some)
    }
}

/// The results of the campaign whose shards are at `paths`, with `compare` set by `assignments`.
pub(crate) fn merge(
    paths: &[PathBuf],
    assignments: &[String],
    protocols: &Protocols,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Results, Error> {
    let shards = gather(paths, protocols)?;
    // Shards may differ in what they compare, and their order on the command line must not matter.
    let first = &shards.0[0];
    let scenario = first.manifest.scenario(&first.path, protocols)?;
    let scenario = match assignments {
        [] => scenario,
        _ => scenario.with(assignments)?,
    };
    Study {
        source: &shards,
        progress,
        ..Study::new(&scenario)
    }
    .results()
}

/// The finished points of the campaign at `path`, and how many points it has in all.
pub(crate) fn read_finished(path: &Path, protocols: &Protocols) -> Result<(Results, usize), Error> {
    let folder = Folder::open(path)?;
    if folder.manifest.shard != Shard::WHOLE {
        let reason = format!(
            "it holds only shard {}; `coopsim merge` joins the shards into results",
            folder.manifest.shard
        );
        return Err(Error::unreadable(path, reason));
    }
    let scenario = folder.manifest.scenario(path, protocols)?;
    let results = Study {
        source: &folder,
        ..Study::new(&scenario)
    }
    .results()?;
    Ok((results, scenario.point_count()))
}

/// Opens all shards, or names all that is wrong with them. The first that opens sets the standard.
fn gather(paths: &[PathBuf], protocols: &Protocols) -> Result<Shards, Error> {
    let (mut problems, mut folders) = (Vec::new(), BTreeMap::<u64, Folder>::new());
    let mut standard: Option<(Scenario, Shard, Maker, &Path)> = None;
    for path in paths {
        let opened = Folder::open(path)
            .and_then(|folder| Ok((folder.manifest.scenario(path, protocols)?, folder)));
        let Ok((scenario, folder)) = opened.map_err(|error| problems.push(error.to_string()))
        else {
            continue;
        };
        let (shard, maker) = (folder.manifest.shard, folder.manifest.made_by);
        let (first, first_shard, first_maker, first_path) =
            standard.get_or_insert_with(|| (scenario.clone(), shard, maker, path));
        let (name, first_name) = (shown(path), shown(first_path));
        if let Some(difference) = other_work(first, &scenario) {
            problems.push(format!(
                "mismatched: {name} holds another scenario than {first_name} ({difference})"
            ));
        } else if shard.count != first_shard.count {
            problems.push(format!(
                "mismatched: {name} holds shard {shard}, but {first_name} is one of {}",
                first_shard.count
            ));
        } else if maker != *first_maker {
            problems.push(format!(
                "mismatched: {name} is by {maker}, but {first_name} is by {first_maker}; run each shard's command again with one program"
            ));
        } else if let Some(earlier) = folders.insert(shard.index, folder) {
            problems.push(format!(
                "repeated: shard {shard} is in both {} and {name}",
                shown(&earlier.path)
            ));
        }
    }
    let count = standard.as_ref().map_or(0, |(_, shard, ..)| shard.count);
    let missing: Vec<_> = (0..count)
        .filter(|index| !folders.contains_key(index))
        .collect();
    problems.extend(
        missing
            .iter()
            .take(MOST_NAMED)
            .map(|&index| format!("missing: shard {}", Shard { index, count })),
    );
    if missing.len() > MOST_NAMED {
        problems.push(format!(
            "missing: {}",
            counted((missing.len() - MOST_NAMED) as u64, "more shard")
        ));
    }
    match standard.filter(|_| problems.is_empty()) {
        Some(_) => Ok(Shards(folders.into_values().collect())),
        None => Err(Error::Input(format!(
            "these folders do not make up one campaign:\n  {}",
            problems.join("\n  ")
        ))),
    }
}

//! Simulates the pieces that a campaign lacks.

use std::path::Path;
use std::sync::atomic::AtomicBool;

use coopsim_analytics::{Results, Tally};

use super::folder::Folder;
use super::maker::Maker;
use super::manifest::other_work;
use super::shard::Shard;
use super::stored;
use crate::error::{Error, shown};
use crate::protocols::Protocols;
use crate::results_file::read_results;
use crate::scenario::Loader;
use crate::study::{Piece, Source, Study};
use crate::watch::Watch;
use crate::{replication, workers};

/// A folder that this process holds, and fills with the pieces that it lacks.
struct Filling(Folder);

impl Source for Filling {
    fn tally(&self, piece: Piece<'_>, watch: &mut Watch<'_>) -> Result<Option<Tally>, Error> {
        if let Some(stored) = self.0.load(piece)? {
            return Ok(Some(stored));
        }
        let tally = replication::simulate(piece.index, piece.point, piece.replication, watch)?;
        tally
            .as_ref()
            .map(|tally| self.0.store(piece, tally))
            .transpose()?;
        Ok(tally)
    }
}

/// Runs what the campaign at `path` lacks of `shard`. A whole campaign yields its results.
pub(crate) fn run(
    study: Study<'_>,
    protocols: &Protocols,
    path: &Path,
    shard: Shard,
) -> Result<Option<Results>, Error> {
    let maker = Maker::of(study.scenario)?;
    let mut folder = Folder::claim(path, study.scenario, protocols, shard, maker)?;
    let former = folder.manifest.made_by;
    if former != maker {
        if let Some(results) = finished(&study, &folder)? {
            tracing::warn!(
                "{} was finished by {former} and is shown as it is; to run it with {maker}, choose another folder",
                shown(path)
            );
            return Ok(Some(results));
        }
        folder.hand_over(study.scenario, maker)?;
    }
    let filling = Filling(folder);
    let study = Study {
        source: &filling,
        ..study
    };
    let outcome = if shard == Shard::WHOLE {
        study
            .results()
            .and_then(|results| stored::store_results(path, &results).map(|()| Some(results)))
    } else {
        run_shard(&study, shard).map(|()| None)
    };
    outcome.map_err(|error| match error {
        Error::Failed(reason) => Error::Failed(format!(
            "{reason}\nThe finished pieces are kept, and the same command resumes."
        )),
        other => other,
    })
}

/// The results in `folder`, if it lacks nothing. One shard cannot tell that of its campaign.
fn finished(study: &Study<'_>, folder: &Folder) -> Result<Option<Results>, Error> {
    if folder.manifest.shard != Shard::WHOLE {
        return Ok(None);
    }
    let loader = Loader::default().protocols(study.scenario.protocols.clone());
    if let Ok(results) = read_results(&Folder::results_file(&folder.path))
        && results.scenario["compare"] == study.scenario.resolved()["compare"]
        && let Ok(theirs) = loader.text("results", &results.scenario.to_string())
        && other_work(study.scenario, &theirs).is_none()
    {
        return Ok(Some(results));
    }
    let results = Study {
        source: folder,
        progress: &|_| {},
        ..*study
    }
    .results()?;
    Ok((results.points.len() == study.scenario.point_count()).then_some(results))
}

fn run_shard(study: &Study<'_>, shard: Shard) -> Result<(), Error> {
    let faster = |share: f64| (study.progress)(share * shard.count as f64);
    let study = Study {
        progress: &faster,
        ..*study
    };
    workers::collect(study.scenario.point_count(), |index| {
        let outline = study.scenario.checked.outline(index);
        let first = (0..outline.layout.replications().min(shard.count)).find(|&replication| {
            shard.owner(Piece {
                index,
                point: &outline,
                replication,
            }) == shard.index
        });
        let Some(first) = first else { return Ok(()) };
        let point = study.scenario.point(index);
        if point.precision.is_some() {
            return study.total(index, &point).map(drop);
        }
        let owned = (point.layout.replications() - first).div_ceil(shard.count);
        let fill = |turn: usize| {
            let replication = first + turn as u64 * shard.count;
            let piece = Piece {
                index,
                point: &point,
                replication,
            };
            study
                .fetch(piece, &AtomicBool::new(false), &|share| {
                    study.advance(share)
                })
                .map(drop)
        };
        workers::collect(owned as usize, fill).map(drop)
    })
    .map(drop)
}

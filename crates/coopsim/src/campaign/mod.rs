//! Campaigns: runs that keep each finished piece in a folder, so that they resume and split.
//!
//! A piece is one replication of one point. Its tally depends on the scenario alone, and tallies
//! merge in a fixed order, so it does not matter when or where a piece was simulated.

mod folder;
mod manifest;
mod merge;
mod shard;

use std::path::Path;
use std::sync::atomic::AtomicBool;

use coopsim_analytics::{Results, Tally};
use coopsim_scenario::Protocols;

pub(crate) use folder::Folder;
pub(crate) use manifest::first_difference;
pub(crate) use merge::{merge, read_finished};
pub(crate) use shard::Shard;

use crate::error::Error;
use crate::study::{Piece, Source, Study};
use crate::{replication, workers};

/// A folder that this process holds, and fills with the pieces that it lacks.
struct Filling(Folder);

impl Source for Filling {
    fn tally(&self, piece: Piece<'_>, abandoned: &AtomicBool) -> Result<Option<Tally>, Error> {
        if let Some(stored) = self.0.load(piece)? {
            return Ok(Some(stored));
        }
        let tally = replication::simulate(piece.point, piece.replication, abandoned)?;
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
    let filling = Filling(Folder::claim(path, study.scenario, protocols, shard)?);
    let study = Study {
        source: &filling,
        ..study
    };
    let outcome = if shard == Shard::WHOLE {
        study
            .results()
            .and_then(|results| filling.0.store_results(&results).map(|()| Some(results)))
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

fn run_shard(study: &Study<'_>, shard: Shard) -> Result<(), Error> {
    let faster = |share: f64| (study.progress)(share * shard.count as f64);
    let study = Study {
        progress: &faster,
        ..*study
    };
    workers::collect(study.scenario.point_count(), |index| {
        let outline = study.scenario.outline(index);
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
            study.source.tally(
                Piece {
                    index,
                    point: &point,
                    replication,
                },
                &AtomicBool::new(false),
            )?;
            study.advance(point.layout.share(replication));
            Ok(())
        };
        workers::collect(owned as usize, fill).map(drop)
    })
    .map(drop)
}

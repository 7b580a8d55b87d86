//! A campaign's folder: its lock and its pieces.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use coopsim_analytics::Tally;
use coopsim_report::words::counted;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::lock::{self, Lock};
use super::maker::Maker;
use super::manifest::{self, Manifest, other_work};
use super::shard::Shard;
use super::stored::{self, RESULTS};
use crate::error::{Error, shown};
use crate::files::{self, Durability};
use crate::protocols::Protocols;
use crate::scenario::Scenario;
use crate::study::{Piece, Source};
use crate::watch::Watch;

const PIECES: &str = "pieces";

#[derive(Serialize, Deserialize)]
struct StoredPiece<'a> {
    version: u64,
    #[serde(default)]
    made_by: Maker,
    scenario_crc32: u32,
    point: usize,
    replication: u64,
    tally_crc32: u32,
    #[serde(borrow)]
    tally: &'a RawValue,
}

pub(crate) struct Folder {
    pub(super) path: PathBuf,
    pub(super) manifest: Manifest,
    /// Held by the process that may write.
    lock: Option<Lock>,
}

impl Folder {
    pub(crate) fn holds_campaign(path: &Path) -> bool {
        path.join(manifest::FILE).exists()
    }

    /// Where a finished campaign keeps its results.
    pub(crate) fn results_file(path: &Path) -> PathBuf {
        path.join(RESULTS)
    }

    /// Refuses a campaign whose scenario was edited. Its results do without a damaged manifest.
    pub(crate) fn refuse_edits(path: &Path) -> Result<(), Error> {
        match Manifest::parse(path) {
            Ok(Some(manifest)) => manifest.refuse_edits(path),
            _ => Ok(()),
        }
    }

    /// Opens a campaign for reading. That needs no lock, as pieces appear whole and never change.
    pub(super) fn open(path: &Path) -> Result<Self, Error> {
        let reason = if path.exists() {
            "it holds no campaign"
        } else {
            "it does not exist"
        };
        let manifest = Manifest::read(path)?.ok_or_else(|| Error::unreadable(path, reason))?;
        Ok(Self {
            path: path.into(),
            manifest,
            lock: None,
        })
    }

    /// Takes `path` for `shard` of `scenario`. A folder that is for anything else stays untouched.
    pub(super) fn claim(
        path: &Path,
        scenario: &Scenario,
        protocols: &Protocols,
        shard: Shard,
        maker: Maker,
    ) -> Result<Self, Error> {
        let inspect = || matching_manifest(path, scenario, protocols, shard);
        inspect()?;
        files::make_folder(path)?;
        let lock = Lock::take(path)?;
        // Another run may have come and gone since the first look.
        let manifest = match inspect()? {
            Some(manifest) => manifest,
            None => store_manifest(path, Manifest::new(scenario, shard, maker))?,
        };
        files::make_folder(&path.join(PIECES))?;
        for folder in [path, &path.join(PIECES)] {
            lock.clear_drafts(folder)?;
        }
        Ok(Self {
            path: path.into(),
            manifest,
            lock: Some(lock),
        })
    }

    /// Sets aside all that the folder's maker has stored, so that `maker` starts afresh.
    pub(super) fn hand_over(&mut self, scenario: &Scenario, maker: Maker) -> Result<(), Error> {
        let former = self.manifest.made_by;
        let pieces = files::names(&self.path.join(PIECES))?;
        let files = pieces.iter().map(|name| self.path.join(PIECES).join(name));
        for file in files
            .chain([Self::results_file(&self.path)])
            .filter(|file| file.exists())
        {
            stored::set_aside(&file, &self.shelf(former))?;
        }
        self.manifest = store_manifest(
            &self.path,
            Manifest::new(scenario, self.manifest.shard, maker),
        )?;
        if !pieces.is_empty() {
            tracing::warn!(
                "{} holds {} by {former}, but this program is {maker}; all of it is set aside in {} and done again",
                shown(&self.path),
                counted(pieces.len() as u64, "piece"),
                shown(&self.shelf(former))
            );
        }
        Ok(())
    }

    /// A piece that is damaged or foreign counts as missing, so that resuming makes it again.
    pub(super) fn load(&self, piece: Piece<'_>) -> Result<Option<Tally>, Error> {
        let path = self.file_of(piece);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            other => other.map_err(|error| Error::unreadable(&path, error))?,
        };
        let is_whole = |stored: &StoredPiece<'_>| {
            (stored.point, stored.replication) == (piece.index, piece.replication)
                && stored.tally_crc32 == crc32fast::hash(stored.tally.get().as_bytes())
        };
        let stored = serde_json::from_slice(&bytes).ok().filter(is_whole);
        if let Some((origin, shelf)) = stored.as_ref().and_then(|stored| self.stranger(stored)) {
            let mut fate = "counts as not done".into();
            if self.lock.is_some() {
                stored::set_aside(&path, &shelf)?;
                fate = format!("is set aside in {} and done again", shown(&shelf));
            }
            tracing::warn!("{} is {origin}, and {fate}", shown(&path));
            return Ok(None);
        }
        let tally = stored.and_then(|stored| serde_json::from_str(stored.tally.get()).ok());
        if tally.is_none() {
            tracing::warn!("{} is damaged, and counts as not done", shown(&path));
        }
        Ok(tally)
    }

    pub(super) fn store(&self, piece: Piece<'_>, tally: &Tally) -> Result<(), Error> {
        let tally = serde_json::value::to_raw_value(tally).expect("a tally is plain data");
        let stored = StoredPiece {
            version: manifest::VERSION,
            made_by: self.manifest.made_by,
            scenario_crc32: self.manifest.scenario_crc32,
            point: piece.index,
            replication: piece.replication,
            tally_crc32: crc32fast::hash(tally.get().as_bytes()),
            tally: &tally,
        };
        files::replace_with(&self.file_of(piece), Durability::Checksummed, |out| {
            Ok(serde_json::to_writer(out, &stored).map_err(io::Error::from)?)
        })
    }

    /// Where a piece comes from and where it is set aside, unless it belongs here.
    fn stranger(&self, piece: &StoredPiece<'_>) -> Option<(String, PathBuf)> {
        if piece.scenario_crc32 != self.manifest.scenario_crc32 {
            let name = format!("scenario-{:08x}", piece.scenario_crc32);
            return Some((
                "from another campaign".into(),
                stored::shelf(&self.path, &name),
            ));
        }
        let maker = piece.made_by;
        (maker != self.manifest.made_by)
            .then(|| (format!("by {maker}, unlike the rest"), self.shelf(maker)))
    }

    /// Where the files of `maker` go when they are set aside.
    fn shelf(&self, maker: Maker) -> PathBuf {
        stored::shelf(&self.path, &maker.folder_name())
    }

    fn file_of(&self, piece: Piece<'_>) -> PathBuf {
        self.path
            .join(PIECES)
            .join(format!("{}-{}.json", piece.index, piece.replication))
    }
}

impl Source for Folder {
    fn tally(&self, piece: Piece<'_>, _: &mut Watch<'_>) -> Result<Option<Tally>, Error> {
        self.load(piece)
    }
}

fn store_manifest(folder: &Path, manifest: Manifest) -> Result<Manifest, Error> {
    files::replace_with(&folder.join(manifest::FILE), Durability::Synced, |out| {
        files::write_json(out, &manifest)
    })?;
    Ok(manifest)
}

/// The manifest at `path` if it is of this work, `None` if the folder is free, or else a refusal.
fn matching_manifest(
    path: &Path,
    scenario: &Scenario,
    protocols: &Protocols,
    shard: Shard,
) -> Result<Option<Manifest>, Error> {
    let refuse = |reason: String| {
        Err(Error::Input(format!(
            "{} {reason}; choose another folder",
            shown(path)
        )))
    };
    let Some(manifest) = Manifest::read(path)? else {
        let is_free = !path.is_dir()
            || files::names(path)?
                .iter()
                .all(|name| name == lock::FILE || files::is_housekeeping(name));
        return if is_free {
            Ok(None)
        } else {
            refuse("is not empty and holds no campaign".into())
        };
    };
    let stored = manifest.scenario(path, protocols)?;
    if let Some(difference) = other_work(scenario, &stored) {
        return refuse(format!(
            "holds a campaign of another scenario ({difference})"
        ));
    }
    match manifest.shard {
        same if same == shard => Ok(Some(manifest)),
        Shard::WHOLE => {
            refuse("holds the whole campaign, and each shard needs a folder of its own".into())
        }
        other => refuse(format!(
            "holds shard {other}, and each shard needs a folder of its own"
        )),
    }
}

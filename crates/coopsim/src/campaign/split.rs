//! A folder that holds all shards of a campaign, with the scenario that they read.

use std::fs;
use std::path::{Path, PathBuf};

use coopsim_analytics::Results;

use super::manifest::first_difference;
use super::shard::MOST_SHARDS;
use super::stored::{self, RESULTS};
use crate::error::{Error, shown};
use crate::files::{self, Durability};
use crate::protocols::Protocols;
use crate::scenario::{Loader, Scenario};

const SCENARIO: &str = "scenario.json";
const SHARDS: &str = "shards";

pub(crate) struct Split {
    pub(crate) path: PathBuf,
    pub(crate) shards: u64,
}

impl Split {
    pub(crate) fn is_at(path: &Path) -> bool {
        path.join(SCENARIO).is_file() && path.join(SHARDS).is_file()
    }

    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        let file = path.join(SHARDS);
        let text = fs::read_to_string(&file).map_err(|error| Error::unreadable(&file, error))?;
        match text.trim().parse() {
            Ok(shards @ 1..=MOST_SHARDS) => Ok(Self {
                path: path.into(),
                shards,
            }),
            _ => Err(Error::unreadable(&file, "it is no number of shards")),
        }
    }

    /// Takes `path` for so many `shards` of `scenario`. A folder that is for anything else stays
    /// untouched.
    pub(crate) fn claim(path: &Path, scenario: &Scenario, shards: u64) -> Result<Self, Error> {
        let refuse = |reason: String| {
            let name = shown(path);
            Err(Error::Input(format!(
                "{name} {reason}; choose another folder"
            )))
        };
        if Self::is_at(path) {
            let split = Self::open(path)?;
            let stored = split.scenario(&scenario.protocols)?;
            if let Some(how) =
                first_difference(scenario.resolved(), stored.resolved(), &["$schema"])
            {
                return refuse(format!("holds a campaign of another scenario ({how})"));
            }
            if split.shards != shards {
                return refuse(format!(
                    "is split into {} shards, not {shards}",
                    split.shards
                ));
            }
        } else {
            files::make_folder(path)?;
            if !files::names(path)?
                .iter()
                .all(|name| files::is_housekeeping(name))
            {
                return refuse("is not empty and holds no campaign that was submitted".into());
            }
            // Jobs may start days later, so they read a copy that later edits do not reach.
            files::replace_with(&path.join(SCENARIO), Durability::Synced, |out| {
                files::write_json(out, scenario.resolved())
            })?;
            files::replace(&path.join(SHARDS), format!("{shards}\n").as_bytes())?;
        }
        Self::open(&fs::canonicalize(path).map_err(|error| Error::unreadable(path, error))?)
    }

    pub(crate) fn scenario(&self, protocols: &Protocols) -> Result<Scenario, Error> {
        let loader = Loader::default().protocols(protocols.clone());
        Ok(loader.file(self.path.join(SCENARIO))?)
    }

    pub(crate) fn shard_folder(&self, index: u64) -> PathBuf {
        self.path.join(format!("shard-{index}"))
    }

    pub(crate) fn shard_folders(&self) -> Vec<PathBuf> {
        (0..self.shards).map(|at| self.shard_folder(at)).collect()
    }

    pub(crate) fn results_file(&self) -> PathBuf {
        self.path.join(RESULTS)
    }

    pub(crate) fn store_results(&self, results: &Results) -> Result<(), Error> {
        stored::store_results(&self.path, results)
    }
}

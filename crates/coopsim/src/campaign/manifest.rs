//! `campaign.json`: what a folder is a campaign of.

use std::path::Path;
use std::{fs, io};

use coopsim_report::words::{cut, plain};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::maker::Maker;
use super::shard::Shard;
use crate::error::{Error, shown};
use crate::files;
use crate::protocols::Protocols;
use crate::scenario::{Loader, Scenario};

pub(super) const FILE: &str = "campaign.json";
const FORMAT: &str = "coopsim-campaign";
pub(super) const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    format: String,
    version: u64,
    coopsim_version: String,
    pub(super) shard: Shard,
    /// Each piece repeats these two, which shows up one that was copied in from elsewhere.
    #[serde(default)]
    pub(super) made_by: Maker,
    pub(super) scenario_crc32: u32,
    scenario: Value,
}

impl Manifest {
    pub(super) fn new(scenario: &Scenario, shard: Shard, made_by: Maker) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            coopsim_version: env!("CARGO_PKG_VERSION").into(),
            shard,
            made_by,
            scenario_crc32: checksum(scenario.resolved()),
            scenario: scenario.resolved().clone(),
        }
    }

    /// The manifest in `folder`, if it has one.
    pub(super) fn read(folder: &Path) -> Result<Option<Self>, Error> {
        let manifest = Self::parse(folder)?;
        let check = |manifest: Self| manifest.refuse_edits(folder).map(|()| manifest);
        manifest.map(check).transpose()
    }

    /// The pieces do not fit a scenario that was edited in place.
    pub(super) fn refuse_edits(&self, folder: &Path) -> Result<(), Error> {
        // The earliest campaigns had another name for the event queue, which changes no result.
        let mut earliest = self.scenario.clone();
        if let Some(queue) = earliest.pointer_mut("/run/event_queue") {
            *queue = "radix".into();
        }
        if [&self.scenario, &earliest]
            .map(checksum)
            .contains(&self.scenario_crc32)
        {
            return Ok(());
        }
        Err(Error::Input(format!(
            "the scenario in {} was edited, so the pieces and results beside it are of another one; undo the edit, or run the new scenario in another folder",
            shown(&folder.join(FILE))
        )))
    }

    pub(super) fn parse(folder: &Path) -> Result<Option<Self>, Error> {
        let path = folder.join(FILE);
        let bytes = match fs::read(&path) {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                return Ok(None);
            }
            other => other.map_err(|error| Error::unreadable(&path, error))?,
        };
        let refuse = |reason: &str| Error::unreadable(&path, cut(&plain(reason), 200));
        let value: Value = serde_json::from_str(&files::decode(&bytes))
            .map_err(|error| refuse(&format!("it is damaged: {error}")))?;
        if value["format"] != FORMAT {
            return Err(refuse("it does not describe a coopsim campaign"));
        }
        if let Some(version) = value["version"]
            .as_u64()
            .filter(|&version| version > VERSION)
        {
            return Err(refuse(&format!(
                "it has campaign format {version}, but this coopsim reads up to {VERSION}; install a newer one"
            )));
        }
        let manifest =
            Self::deserialize(value).map_err(|error| refuse(&format!("it is damaged: {error}")))?;
        if manifest.shard.is_valid() {
            Ok(Some(manifest))
        } else {
            Err(refuse("it is damaged: its shard cannot exist"))
        }
    }

    /// Loading fills in the defaults of keys that a later release has added.
    pub(super) fn scenario(&self, folder: &Path, protocols: &Protocols) -> Result<Scenario, Error> {
        let name = format!("the scenario in {}", shown(&folder.join(FILE)));
        Ok(Loader::default()
            .protocols(protocols.clone())
            .text(&name, &self.scenario.to_string())?)
    }
}

/// How `there` differs from `here` in what it simulates. Of `compare`, only `over` has a part in that.
pub(super) fn other_work(here: &Scenario, there: &Scenario) -> Option<String> {
    let [here, there] = [here, there].map(|scenario| {
        let mut resolved = scenario.resolved().clone();
        resolved["compare"] = json!({ "over": scenario.checked.compare().over() });
        resolved
    });
    first_difference(&here, &there, &["$schema"])
}

fn checksum(scenario: &Value) -> u32 {
    crc32fast::hash(scenario.to_string().as_bytes())
}

/// The first key in which two resolved scenarios differ, with both values, leaving out `ignored`.
pub(crate) fn first_difference(here: &Value, there: &Value, ignored: &[&str]) -> Option<String> {
    fn find(path: &str, here: &Value, there: &Value, ignored: &[&str]) -> Option<String> {
        let Some((ours, theirs)) = here.as_object().zip(there.as_object()) else {
            let show = |value: &Value| {
                if value.is_null() {
                    "not set".into()
                } else {
                    cut(&value.to_string(), 60)
                }
            };
            return (here != there).then(|| {
                plain(&format!(
                    "`{path}` is {} there, not {}",
                    show(there),
                    show(here)
                ))
            });
        };
        let mut keys = ours
            .keys()
            .chain(theirs.keys())
            .filter(|key| !ignored.contains(&key.as_str()));
        let within = keys.find_map(|key| {
            let path = if path.is_empty() {
                key.clone()
            } else {
                format!("{path}.{key}")
            };
            find(&path, &here[key], &there[key], &[])
        });
        // The order of the axes numbers the points.
        within.or_else(|| {
            (path == "sweep" && !ours.keys().eq(theirs.keys()))
                .then(|| "its `sweep` has another order".into())
        })
    }
    find("", here, there, ignored)
}

//! The commands for writing scenarios: `init` and `check`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use coopsim_report::table;
use coopsim_report::words::{counted, plain};
use serde_json::Value;

use super::messages::tell;
use super::options::ScenarioFile;
use super::output::to_stdout;
use crate::error::{Error, shown};
use crate::files;
use crate::protocols::Protocols;

/// Each shipped scenario's name and text. A table of measurements keeps its `.csv`.
const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));
const STARTER: &str = "nccarq";

#[derive(Args)]
#[command(
    after_help = "Examples:\n  coopsim check study.json\n  coopsim check study.json --resolved"
)]
pub(super) struct Check {
    #[command(flatten)]
    scenario: ScenarioFile,
    /// Print the scenario with its defaults filled in
    #[arg(long)]
    resolved: bool,
}

impl Check {
    pub(super) fn execute(self, protocols: &Protocols) -> Result<(), Error> {
        let scenario = self.scenario.load(protocols)?;
        let points = counted(scenario.point_count() as u64, "point");
        to_stdout(|out| match self.resolved {
            true => files::write_json(out, scenario.resolved()),
            false => Ok(writeln!(
                out,
                "{} is valid: {points}",
                shown(&self.scenario.path)
            )?),
        })
    }
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim init                            the starter, as nccarq.json
  coopsim init study.json                 the starter, under another name
  coopsim init --list
  coopsim init dcf --output my-dcf.json
  coopsim init paper                      the folder of the paper's figures
  coopsim init survey                     the measurements of a made-up site, for `fit`")]
pub(super) struct Init {
    /// A shipped scenario or a folder of them; or a FILE.json to write the starter to
    #[arg(default_value = STARTER)]
    name: String,
    /// Where to write it, or - for standard output [default: NAME.json]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    output: Option<PathBuf>,
    /// List the shipped scenarios
    #[arg(long, conflicts_with_all = ["name", "output", "force"])]
    list: bool,
    /// Overwrite a file that exists
    #[arg(long)]
    force: bool,
}

impl Init {
    pub(super) fn execute(self) -> Result<(), Error> {
        if self.list {
            let title = |text| match serde_json::from_str::<Value>(text) {
                Ok(scenario) => scenario["name"].as_str().map(str::to_owned),
                Err(_) => text.lines().next().map(str::to_owned),
            };
            let rows = SHIPPED
                .iter()
                .map(|(name, text)| vec![(*name).into(), title(text).unwrap_or_default()]);
            return to_stdout(|out| {
                Ok(writeln!(
                    out,
                    "{}",
                    table::grid(vec!["scenario".into(), "title".into()], rows, 2)
                )?)
            });
        }
        let wanted = self.wanted()?;
        if self.output.as_deref() == Some(Path::new("-")) {
            let [(_, text)] = wanted[..] else {
                return Err(Error::Input(
                    "a folder of scenarios cannot go to standard output".into(),
                ));
            };
            return to_stdout(|out| Ok(out.write_all(text.as_bytes())?));
        }
        if let Some((path, _)) = wanted
            .iter()
            .find(|(path, _)| path.symlink_metadata().is_ok() && !self.force)
        {
            return Err(Error::Input(format!(
                "{} exists; give another --output, or --force to overwrite it",
                shown(path)
            )));
        }
        for (path, text) in &wanted {
            path.parent().map(files::make_folder).transpose()?;
            files::replace(path, text.as_bytes())?;
            tell(&format!("Wrote {}.", shown(path)));
        }
        Ok(())
    }

    /// Each file to write, with its text.
    fn wanted(&self) -> Result<Vec<(PathBuf, &'static str)>, Error> {
        let shipped = |wanted: &str| {
            SHIPPED
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(wanted))
                .map(|(_, text)| *text)
        };
        let stem = self.name.strip_suffix(".json");
        if let Some(text) = shipped(stem.unwrap_or(&self.name)).or(stem.and(shipped(STARTER))) {
            let usual = || file_name(stem.unwrap_or(&self.name));
            return Ok(vec![(self.output.clone().unwrap_or_else(usual), text)]);
        }
        let folder = self
            .output
            .clone()
            .unwrap_or_else(|| self.name.clone().into());
        let within = |(name, text): &(&str, &'static str)| {
            let file = name
                .strip_prefix(self.name.trim_end_matches('/'))?
                .strip_prefix('/')?;
            Some((folder.join(file_name(file)), *text))
        };
        let files: Vec<_> = SHIPPED.iter().filter_map(within).collect();
        if files.is_empty() {
            let advice =
                "`coopsim init --list` names them, and a name that ends in .json gets the starter";
            return Err(Error::Input(format!(
                "no shipped scenario is called `{}`; {advice}",
                plain(&self.name)
            )));
        }
        Ok(files)
    }
}

fn file_name(shipped: &str) -> PathBuf {
    let ending = if shipped.ends_with(".csv") {
        ""
    } else {
        ".json"
    };
    format!("{shipped}{ending}").into()
}

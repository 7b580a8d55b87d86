//! The `report` command.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use coopsim_analytics::{Results, Verdict};
use coopsim_report::page;
use coopsim_report::words::{self, plain};
use serde_json::Value;

use super::messages::tell;
use super::options::{Level, Overrides, Threads};
use super::output::to_stdout;
use super::progress;
use crate::campaign::{self, Folder, Split};
use crate::error::{Error, shown};
use crate::files;
use crate::outputs::Outputs;
use crate::protocols::Protocols;
use crate::results_file::{holds_results, read_results};
use crate::scenario::{Loader, Scenario};
use crate::study::Study;

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim report nccarq.json --set 'sweep.relays={\"from\":1,\"to\":10}' --output report
  coopsim report results.json --output report
  coopsim report campaign --output report
  coopsim report scenarios/paper --output figures")]
pub(super) struct Report {
    /// A scenario to run, a folder of them, stored results, or a campaign's folder
    #[arg(value_name = "INPUT", required = true, value_hint = ValueHint::AnyPath)]
    inputs: Vec<PathBuf>,
    /// The folder for index.html, and an SVG and a CSV per figure
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    level: Level,
}

enum Input {
    ToRun(Box<Scenario>),
    Stored(Results),
}

impl Input {
    fn scenario(&self) -> &Value {
        match self {
            Self::ToRun(scenario) => scenario.resolved(),
            Self::Stored(results) => &results.scenario,
        }
    }
}

impl Report {
    pub(super) fn execute(self, protocols: &Protocols) -> Result<(), Error> {
        let paths = self.paths()?;
        let outputs = Outputs::of("report", &paths);
        // Results that are drawn again in their own folder are its data file already.
        let is_wanted = |path: &Path| match &paths[..] {
            [only] if path.ends_with(page::DATA) => {
                !(outputs.is_input(path) && holds_results(only))
            }
            _ => true,
        };
        let studies = self.threads.run(|| {
            let mut inputs = Vec::new();
            for (label, path) in labels(&paths).into_iter().zip(&paths) {
                inputs.push((label, self.read(path, protocols)?));
            }
            let scenarios: Vec<_> = (inputs.iter())
                .map(|(label, input)| (label.as_str(), input.scenario()))
                .collect();
            let names = page::possible_names(&scenarios, &protocols.metrics());
            let possible = names.iter().map(|name| self.output.join(name));
            files::make_folder(&self.output)?;
            outputs.check(possible.filter(|path| is_wanted(path)))?;
            let count = inputs.len() as f64;
            progress::showing(|progress| {
                let finish = |(label, input)| match input {
                    Input::Stored(results) => Ok((label, results)),
                    Input::ToRun(scenario) => Ok((
                        label,
                        Study {
                            progress: &|share| progress(share / count),
                            ..Study::new(&scenario)
                        }
                        .results()?,
                    )),
                };
                inputs
                    .into_iter()
                    .map(finish)
                    .collect::<Result<Vec<_>, Error>>()
            })
        })?;
        let made: Vec<_> = page::files(&studies, self.level.level)
            .into_iter()
            .map(|(name, bytes)| (self.output.join(name), bytes))
            .filter(|(path, _)| is_wanted(path))
            .collect();
        outputs.write_with_pdfs(&made)?;
        for (label, results) in &studies {
            for omission in coopsim_report::figure::omissions(results) {
                tell(&format!("warning: {}: {omission}", plain(label)));
            }
            tell(&format!(
                "{}: {}",
                plain(label),
                words::verdict(
                    &Verdict::of(&results.points, self.level.level),
                    &results.points
                )
            ));
        }
        to_stdout(|out| Ok(writeln!(out, "{}", shown(&self.output.join(page::INDEX)))?))
    }

    /// The files and campaigns that the inputs stand for.
    fn paths(&self) -> Result<Vec<PathBuf>, Error> {
        let earlier = Outputs::of("report", &self.inputs);
        let mut paths = Vec::new();
        for input in &self.inputs {
            let mut found = expand(input)?;
            // A folder of scenarios may hold their report too, whose data files are no new studies.
            let is_output =
                input.is_dir() && same_file::is_same_file(input, &self.output).unwrap_or(false);
            if is_output && !found.iter().all(|path| earlier.wrote(path)) {
                found.retain(|path| !earlier.wrote(path));
            }
            paths.extend(found);
        }
        Ok(paths)
    }

    fn read(&self, path: &Path, protocols: &Protocols) -> Result<Input, Error> {
        let Some(mut results) = read_stored(path, protocols)? else {
            return Ok(Input::ToRun(Box::new(
                self.overrides.load(path, protocols)?,
            )));
        };
        restyle(&mut results, path, &self.overrides.assignments, protocols)?;
        Ok(Input::Stored(results))
    }
}

/// The results in the file or campaign at `path`; `None` for any other file.
pub(super) fn read_stored(path: &Path, protocols: &Protocols) -> Result<Option<Results>, Error> {
    Folder::refuse_edits(path)?;
    Ok(Some(match Folder::results_file(path) {
        finished if finished.is_file() => read_results(&finished)?,
        _ if Split::is_at(path) => {
            let reason =
                "its shards are not merged yet; `coopsim merge` names any that are unfinished";
            return Err(Error::unreadable(path, reason));
        }
        _ if path.is_dir() => read_unfinished(path, protocols)?,
        _ if holds_results(path) => read_results(path)?,
        _ => return Ok(None),
    }))
}

/// Changes how the `results` from `path` are drawn.
pub(super) fn restyle(
    results: &mut Results,
    path: &Path,
    assignments: &[String],
    protocols: &Protocols,
) -> Result<(), Error> {
    let is_of_the_page = |assignment: &&String| {
        ["report", "name", "description"]
            .contains(&assignment.split(['.', '=']).next().unwrap_or_default())
    };
    if let Some(assignment) = assignments
        .iter()
        .find(|assignment| !is_of_the_page(assignment))
    {
        let reason = "on stored results, --set can change only `report`, `name` and `description`";
        return Err(Error::Input(format!(
            "--set {} cannot apply to {}: {reason}",
            plain(assignment),
            shown(path)
        )));
    }
    if !assignments.is_empty() {
        let loader = assignments
            .iter()
            .fold(Loader::default().protocols(protocols.clone()), Loader::set);
        results.scenario = loader
            .text(&shown(path), &results.scenario.to_string())?
            .resolved()
            .clone();
    }
    Ok(())
}

/// Each file's name without its ending, or its whole path where others share that name.
fn labels(paths: &[PathBuf]) -> Vec<String> {
    let label = |path: &PathBuf| {
        let mut others = paths.iter().filter(|other| *other != path);
        if others.any(|other| other.file_stem() == path.file_stem()) {
            return shown(path).trim_end_matches(".json").into();
        }
        shown(path.file_stem().unwrap_or_default().as_ref())
    };
    paths.iter().map(label).collect()
}

/// A folder that is no campaign stands for the JSON files in it.
fn expand(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() || Folder::holds_campaign(path) || Split::is_at(path) {
        return Ok(vec![path.into()]);
    }
    let entries = fs::read_dir(path).map_err(|error| Error::unreadable(path, error))?;
    let mut found: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    found.retain(|path| {
        path.is_file()
            && path
                .extension()
                .is_some_and(|extension| extension == "json")
    });
    found.sort();
    if found.is_empty() {
        Err(Error::unreadable(
            path,
            "it holds neither a campaign nor JSON files",
        ))
    } else {
        Ok(found)
    }
}

fn read_unfinished(path: &Path, protocols: &Protocols) -> Result<Results, Error> {
    let (mut results, points) = campaign::read_finished(path, protocols)?;
    match results.points.len() {
        0 => {
            return Err(Error::unreadable(
                path,
                "no point of it is finished; its `run` command resumes it",
            ));
        }
        finished if finished < points => {
            let warning =
                format!("the campaign is unfinished: this shows {finished} of its {points} points");
            tell(&format!("warning: {warning}"));
            results
                .points
                .iter_mut()
                .for_each(|point| point.warnings.push(warning.clone()));
        }
        _ => {}
    }
    Ok(results)
}

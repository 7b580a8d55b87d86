//! The commands that yield results: `run`, `theory`, `validate` and `merge`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use coopsim_analytics::{Outcome, Verdict};
use coopsim_network::Metric;
use coopsim_report::words::plain;
use serde_json::json;

use super::messages::{Finding, tell};
use super::options::{Compare, Level, ScenarioFile, Threads};
use super::output::{DetailedOutput, Format, Output, Printed, despite_closed_pipe, to_stdout};
use super::{interruption, progress};
use crate::audit::audit;
use crate::campaign::{self, Shard, Split};
use crate::error::{Error, shown};
use crate::protocols::Protocols;
use crate::study::Study;
use crate::{files, replay};

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim run nccarq.json
  coopsim run nccarq.json --set 'sweep.relays=[1,2,5]' --format csv > relays.csv
  coopsim run sensor-field.json --format csv --per node > nodes.csv
  coopsim run baselines.json --compare protocol=carq
  coopsim run study.json --output campaign
  coopsim run study.json --output part-0 --shard 0/4")]
pub(super) struct Run {
    #[command(flatten)]
    scenario: ScenarioFile,
    #[command(flatten)]
    compare: Compare,
    #[command(flatten)]
    output: DetailedOutput,
    #[command(flatten)]
    threads: Threads,
    /// Keep each finished piece in this folder; the same command resumes
    #[arg(long = "output", value_name = "DIR", value_hint = ValueHint::DirPath)]
    campaign: Option<PathBuf>,
    /// Run only part I of N, counted from 0; `merge` joins the parts
    #[arg(long, value_name = "I/N", requires = "campaign")]
    shard: Option<Shard>,
    /// Skip the theory, which can take seconds for hundreds of correlated relays
    #[arg(long)]
    no_theory: bool,
}

impl Run {
    pub(super) fn execute(mut self, protocols: &Protocols) -> Result<(), Error> {
        let form = self.output.form()?;
        if let Some(printed) = self.work(protocols)? {
            return printed.print(form);
        }
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        tell(&format!(
            "Shard {shard} is finished. `coopsim merge` joins all {} into results.",
            shard.count
        ));
        match form.format {
            Format::Json => to_stdout(|out| {
                files::write_json(out, &json!({ "version": 1, "finished_shard": shard }))
            }),
            _ => Ok(()),
        }
    }

    /// A shard has no results of its own.
    pub(super) fn work(&mut self, protocols: &Protocols) -> Result<Option<Printed>, Error> {
        let assignments = &mut self.scenario.overrides.assignments;
        assignments.extend(self.compare.assignments());
        let is_meant_as_file =
            |path: &&Path| !path.is_dir() && files::has_ending(path, &["csv", "json", "txt"]);
        if let Some(path) = self.campaign.as_deref().filter(is_meant_as_file) {
            return Err(Error::Input(format!(
                "--output names a campaign's folder, not a file; to save the results, write `> {}`",
                shown(path)
            )));
        }
        let (scenario, shard) = (
            self.scenario.load(protocols)?,
            self.shard.unwrap_or(Shard::WHOLE),
        );
        if shard != Shard::WHOLE {
            let imbalances = Shard::imbalances(&scenario, shard.count);
            imbalances
                .iter()
                .for_each(|it| tell(&format!("note: {it}")));
        }
        let results = progress::showing(|progress| {
            let study = Study {
                progress,
                with_theory: !self.no_theory,
                ..Study::new(&scenario)
            };
            self.threads.run(|| match &self.campaign {
                None => study.results().map(Some),
                Some(folder) => {
                    interruption::explain(folder);
                    campaign::run(study, protocols, folder, shard)
                }
            })
        })?;
        Ok(results.map(|results| Printed::of(results, scenario.warnings())))
    }
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim theory nccarq.json
  coopsim theory nccarq.json --set relays=100 --only relay_outage
  coopsim theory nccarq.json --set theory.method=paper")]
pub(super) struct Theory {
    #[command(flatten)]
    scenario: ScenarioFile,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    threads: Threads,
    /// Work out just these metrics
    #[arg(long, value_name = "METRIC", value_delimiter = ',')]
    only: Vec<String>,
}

impl Theory {
    pub(super) fn execute(self, protocols: &Protocols) -> Result<(), Error> {
        self.work(protocols)?.print(self.output.format)
    }

    pub(super) fn work(&self, protocols: &Protocols) -> Result<Printed, Error> {
        let scenario = self.scenario.load(protocols)?;
        let only = metrics_named(&self.only, protocols)?;
        let results = progress::showing(|progress| {
            self.threads.run(|| {
                Ok(Study {
                    progress,
                    ..Study::new(&scenario)
                }
                .theory(&only))
            })
        })?;
        for metric in only.iter().filter(|&&metric| {
            results
                .points
                .iter()
                .all(|point| point.refined(metric).is_none())
        }) {
            tell(&format!(
                "note: the theory gives no {} here; `coopsim run` simulates it",
                metric.name()
            ));
        }
        Ok(Printed::of(results, scenario.warnings()))
    }
}

fn metrics_named(names: &[String], protocols: &Protocols) -> Result<Vec<Metric>, Error> {
    let known = protocols.metrics();
    let named = |name: &String| {
        let found = known
            .iter()
            .find(|metric| metric.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = known.iter().map(|metric| metric.name()).collect();
            let (name, names) = (plain(name), names.join(", "));
            Error::Input(format!(
                "--only names `{name}`, which is no metric; choose from {names}"
            ))
        })
    };
    names.iter().map(named).collect()
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim validate nccarq.json
  coopsim trace nccarq.json --rounds 10000 --output trace.jsonl
  coopsim validate nccarq.json --trace trace.jsonl

Exit status 1 means that they disagree, or that the trace breaks an invariant.")]
pub(super) struct Validate {
    #[command(flatten)]
    scenario: ScenarioFile,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    level: Level,
    /// Measure this JSONL trace instead of simulating, and check the protocol's invariants in it
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    trace: Option<PathBuf>,
}

impl Validate {
    pub(super) fn execute(self, protocols: &Protocols) -> Result<Finding, Error> {
        let printed = self.work(protocols)?;
        despite_closed_pipe(printed.print(self.output.format))?;
        Ok(match printed.verdict.map(|verdict| verdict.outcome) {
            Some(Outcome::Disagree) => Finding::Fault,
            _ => Finding::Fine,
        })
    }

    pub(super) fn work(&self, protocols: &Protocols) -> Result<Printed, Error> {
        let scenario = self.scenario.load(protocols)?;
        let (results, checked) = self.threads.run(|| match &self.trace {
            Some(path) => {
                replay::replay(&scenario, path).map(|(results, checked)| (results, Some(checked)))
            }
            None => Ok((
                progress::showing(|progress| {
                    Study {
                        progress,
                        ..Study::new(&scenario)
                    }
                    .results()
                })?,
                None,
            )),
        })?;
        let verdict = Verdict::of(&results.points, self.level.level);
        let checked = match checked {
            None if verdict.outcome == Outcome::NothingToCompare => {
                Some(audit(&scenario, &results)?)
            }
            checked => checked,
        };
        let mut printed = Printed::of(results, scenario.warnings());
        printed.verdict = Some(verdict);
        printed.trace = checked;
        Ok(printed)
    }
}

#[derive(Args)]
#[command(after_help = "Example:\n  coopsim merge part-* --format json > results.json")]
pub(super) struct Merge {
    /// The folder of each shard, in any order, or the one that `submit` was given
    #[arg(value_name = "DIR", required = true, value_hint = ValueHint::DirPath)]
    folders: Vec<PathBuf>,
    #[command(flatten)]
    compare: Compare,
    #[command(flatten)]
    output: DetailedOutput,
    #[command(flatten)]
    threads: Threads,
}

impl Merge {
    pub(super) fn execute(self, protocols: &Protocols) -> Result<(), Error> {
        let (form, assignments) = (self.output.form()?, self.compare.assignments());
        let folders = match &self.folders[..] {
            [only] if Split::is_at(only) => Split::open(only)?.shard_folders(),
            _ => self.folders,
        };
        let results = progress::showing(|progress| {
            self.threads
                .run(|| campaign::merge(&folders, &assignments, protocols, progress))
        })?;
        Printed::of(results, &[]).print(form)
    }
}

//! The `plan` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::messages::{Finding, tell};
use super::options::{ScenarioFile, Threads};
use super::output::{Format, Output, despite_closed_pipe, to_stdout};
use super::progress;
use crate::error::{Error, shown};
use crate::files::{self, Durability};
use crate::plan;
use crate::protocols::Protocols;

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim plan nccarq.json --objective energy_efficiency
  coopsim plan nccarq.json --objective fewest_relays --max-outage 0.01
  coopsim plan sites.json --max-relays 3 --output plan

The flags set the keys of the scenario's `plan` section. Exit status 1 means that nothing meets the
constraints, or that the fresh simulation did not confirm the choice.")]
pub(super) struct Plan {
    #[command(flatten)]
    scenario: ScenarioFile,
    /// What to make best: throughput (the default), energy_efficiency or fewest_relays
    #[arg(long)]
    objective: Option<String>,
    /// The least throughput
    #[arg(long, value_name = "MBPS")]
    min_throughput_mbps: Option<String>,
    /// The most relay outage
    #[arg(long, value_name = "P")]
    max_outage: Option<String>,
    /// The most relays [default: 20, or all that the scenario lists]
    #[arg(long, value_name = "N")]
    max_relays: Option<String>,
    /// Write the plot pareto.svg, its CSV, and the scenario recommended.json into this folder
    #[arg(long = "output", value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    threads: Threads,
}

impl Plan {
    pub(super) fn execute(mut self, protocols: &Protocols) -> Result<Finding, Error> {
        let flags = [
            ("objective", &self.objective),
            ("min_throughput_mbps", &self.min_throughput_mbps),
            ("max_outage", &self.max_outage),
            ("max_relays", &self.max_relays),
        ];
        let assignments = flags
            .into_iter()
            .filter_map(|(key, value)| Some(format!("plan.{key}={}", value.as_ref()?)));
        self.scenario.overrides.assignments.extend(assignments);
        let scenario = self.scenario.load(protocols)?;
        self.folder.as_deref().map(files::make_folder).transpose()?;
        let plan = progress::showing(|progress| {
            self.threads.run(|| plan::Plan::make(&scenario, progress))
        })?;
        despite_closed_pipe(to_stdout(|out| match self.output.format {
            Format::Table => Ok(out.write_all(plan.table().as_bytes())?),
            Format::Json => files::write_json(out, &plan),
            Format::Csv => Ok(plan.write_csv(out)?),
        }))?;
        if let Some(folder) = &self.folder {
            files::replace(&folder.join("pareto.svg"), plan.svg().as_bytes())?;
            files::replace_with(&folder.join("pareto.csv"), Durability::Synced, |out| {
                Ok(plan.write_csv(out)?)
            })?;
            let write = |scenario| {
                files::replace_with(
                    &folder.join("recommended.json"),
                    Durability::Synced,
                    |out| files::write_json(out, scenario),
                )
            };
            plan.scenario().map(write).transpose()?;
            tell(&format!(
                "The plot is {}.",
                shown(&folder.join("pareto.svg"))
            ));
        } else if self.output.format == Format::Table {
            tell("With --output DIR, this also draws the Pareto front.");
        }
        Ok(if plan.succeeded() {
            Finding::Fine
        } else {
            Finding::Fault
        })
    }
}

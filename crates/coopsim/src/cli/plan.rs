//! The `plan` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::messages::{Finding, tell};
use super::options::{ScenarioFile, Threads};
use super::output::{Format, Output, despite_closed_pipe, to_stdout};
use super::progress;
use crate::error::{Error, shown};
use crate::files;
use crate::outputs::Outputs;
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
        let outputs = Outputs::of("plan", [&self.scenario.path]);
        if let Some(folder) = &self.folder {
            files::make_folder(folder)?;
            let names = ["pareto.svg", "pareto.csv", "recommended.json"];
            outputs.check(names.map(|name| folder.join(name)))?;
        }
        let plan = progress::showing(|progress| {
            self.threads.run(|| plan::Plan::make(&scenario, progress))
        })?;
        despite_closed_pipe(to_stdout(|out| match self.output.format {
            Format::Table => Ok(out.write_all(plan.table().as_bytes())?),
            Format::Json => files::write_json(out, &plan),
            Format::Csv => Ok(plan.write_csv(out)?),
        }))?;
        if let Some(folder) = &self.folder {
            let mut table = Vec::new();
            plan.write_csv(&mut table)?;
            let mut made = vec![
                (folder.join("pareto.svg"), plan.svg().into_bytes()),
                (folder.join("pareto.csv"), table),
            ];
            if let Some(scenario) = plan.scenario() {
                let mut json = Vec::new();
                files::write_json(&mut json, scenario)?;
                made.push((folder.join("recommended.json"), json));
            }
            outputs.write(&made)?;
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

//! The `plan` command.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use coopsim_report::{table, words};

use super::host::Views;
use super::messages::{Finding, tell};
use super::options::{ScenarioFile, Threads};
use super::output::{Format, Output, despite_closed_pipe, to_stdout, usual_views};
use super::progress;
use crate::error::{Error, shown};
use crate::files;
use crate::outputs::Outputs;
use crate::plan;
use crate::protocols::Protocols;
use crate::scenario::Scenario;

const FILES: [&str; 4] = ["pareto.svg", "pareto.csv", "recommended.json", "map.svg"];

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim plan nccarq.json --objective energy_efficiency
  coopsim plan nccarq.json --objective fewest_relays --max-outage 0.01
  coopsim plan sites.json --max-relays 3 --output plan
  coopsim plan floor.json --objective fewest_relays --min-delivery 0.99 --max-delay-us 20000

The flags set the keys of the scenario's `plan` section. Exit status 1 means that no choice was shown
to meet the constraints: they are not met, or it is undecided.")]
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
    /// The least delivery ratio of every flow
    #[arg(long, value_name = "P")]
    min_delivery: Option<String>,
    /// The longest 99th percentile of every flow's delay
    #[arg(long, value_name = "T")]
    max_delay_us: Option<String>,
    /// Under fixed shadowing, the least share of deployments that meet the constraints [default: 0.9]
    #[arg(long, value_name = "P")]
    min_share: Option<String>,
    /// How many times the usual work may go into a close decision [default: 1]
    #[arg(long, value_name = "TIMES")]
    effort: Option<String>,
    /// The most relays [default: 20, or all that the scenario lists]
    #[arg(long, value_name = "N")]
    max_relays: Option<String>,
    /// Write the plot pareto.svg, its CSV, map.svg and the scenario recommended.json into this folder
    #[arg(long = "output", value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    threads: Threads,
}

impl Plan {
    pub(super) fn execute(mut self, protocols: &Protocols) -> Result<Finding, Error> {
        let scenario = self.load(protocols)?;
        let outputs = Outputs::of("plan", [&self.scenario.path]);
        if let Some(folder) = &self.folder {
            files::make_folder(folder)?;
            outputs.check(FILES.map(|name| folder.join(name)))?;
        }
        let plan = self.make(&scenario)?;
        despite_closed_pipe(to_stdout(|out| match self.output.format {
            Format::Table => Ok(out.write_all(table::text(&plan.blocks()).as_bytes())?),
            Format::Json => files::write_json(out, &plan),
            Format::Csv => Ok(plan.write_csv(out)?),
        }))?;
        remark_on(&plan);
        if let Some(folder) = &self.folder {
            write(&plan, folder, &outputs)?;
        } else if self.output.format == Format::Table {
            tell("With --output DIR, this also draws the Pareto front and any chosen sites.");
        }
        Ok(if plan.finding == plan::Finding::Met {
            Finding::Fine
        } else {
            Finding::Fault
        })
    }

    /// All that [`execute`](Self::execute) can print and write.
    pub(super) fn views(mut self, protocols: &Protocols) -> Result<Views, Error> {
        let scenario = self.load(protocols)?;
        let plan = self.make(&scenario)?;
        remark_on(&plan);
        let mut views = usual_views(&plan, &plan.blocks(), |out| plan.write_csv(out))?;
        let made = FILES.into_iter().zip(contents(&plan)?);
        views.extend(made.filter_map(|(name, bytes)| Some((name.into(), bytes?))));
        Ok(views)
    }

    fn load(&mut self, protocols: &Protocols) -> Result<Scenario, Error> {
        let flags = [
            ("objective", &self.objective),
            ("min_throughput_mbps", &self.min_throughput_mbps),
            ("max_outage", &self.max_outage),
            ("min_delivery", &self.min_delivery),
            ("max_delay_us", &self.max_delay_us),
            ("min_share", &self.min_share),
            ("effort", &self.effort),
            ("max_relays", &self.max_relays),
        ];
        let assignments = flags
            .into_iter()
            .filter_map(|(key, value)| Some(format!("plan.{key}={}", value.as_ref()?)));
        self.scenario.overrides.assignments.extend(assignments);
        self.scenario.load(protocols)
    }

    fn make(&self, scenario: &Scenario) -> Result<plan::Plan, Error> {
        progress::showing(|progress| self.threads.run(|| plan::Plan::make(scenario, progress)))
    }
}

fn remark_on(plan: &plan::Plan) {
    plan.notes
        .iter()
        .for_each(|note| tell(&format!("note: {note}")));
    // Those of a single deployment say nothing of the share.
    let simulated = plan
        .confirmation
        .iter()
        .filter(|_| plan.goal.min_share.is_none());
    let warnings = simulated.flat_map(words::warnings);
    warnings.for_each(|warning| tell(&format!("warning: in the trial, {warning}")));
}

/// What each of the [`FILES`] holds, if this plan has it.
fn contents(plan: &plan::Plan) -> Result<[Option<Vec<u8>>; FILES.len()], Error> {
    let (mut table, mut scenario) = (Vec::new(), None);
    plan.write_csv(&mut table)?;
    if let Some(recommended) = plan.scenario() {
        files::write_json(scenario.insert(Vec::new()), recommended)?;
    }
    let [plot, map] =
        [Some(plan.pareto_svg()), plan.map_svg()].map(|svg| svg.map(String::into_bytes));
    Ok([plot, Some(table), scenario, map])
}

fn write(plan: &plan::Plan, folder: &Path, outputs: &Outputs) -> Result<(), Error> {
    let mut made = Vec::new();
    for (name, bytes) in FILES.into_iter().zip(contents(plan)?) {
        let path = folder.join(name);
        match bytes {
            Some(bytes) => made.push((path, bytes)),
            None if path.exists() => tell(&format!(
                "warning: {} is left from an earlier plan",
                shown(&path)
            )),
            None => {}
        }
    }
    let written = outputs.write_with_pdfs(&made)?;
    let paths: Vec<_> = written.iter().map(|path| shown(path)).collect();
    tell(&format!("Wrote {}.", paths.join(", ")));
    Ok(())
}

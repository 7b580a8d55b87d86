//! The `submit` command, and the jobs that it has Slurm run.

use std::env;
use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};
use coopsim_report::words::counted;

use super::messages::tell;
use super::options::{Compare, ScenarioFile, Threads};
use super::output::to_stdout;
use super::{interruption, progress};
use crate::campaign::{self, MOST_SHARDS, Shard, Split};
use crate::error::{Error, shown};
use crate::protocols::Protocols;
use crate::slurm::{Options, Submission, Tools};
use crate::study::Study;

#[derive(Args)]
#[command(after_help = "\
Examples:
  coopsim submit study.json --output /cluster/study --shards 64 -- --cpus-per-task=8 --time=2:00:00
  coopsim submit study.json --output /cluster/study --shards 2000 --max-running 50 -- --wait

The folder and this program must be visible on every node; COOPSIM names another program for the
jobs. The same command resumes.")]
pub(super) struct Submit {
    #[command(flatten)]
    scenario: ScenarioFile,
    #[command(flatten)]
    compare: Compare,
    /// The folder for the shards, their logs and results.json
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    /// How many jobs share the work
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=MOST_SHARDS))]
    shards: u64,
    /// The most shards that run at once [default: no limit]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    max_running: Option<u64>,
    /// Options for sbatch; with --wait, this returns once the results are there
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    options: Vec<String>,
}

impl Submit {
    pub(super) fn execute(mut self, protocols: &Protocols) -> Result<(), Error> {
        let mut options = Options::parse(&self.options, self.shards)?;
        options.max_running = self.max_running.or(options.max_running);
        let assignments = &mut self.scenario.overrides.assignments;
        assignments.extend(self.compare.assignments());
        let scenario = self.scenario.load(protocols)?;
        for imbalance in Shard::imbalances(&scenario, self.shards) {
            tell(&format!("warning: {imbalance}"));
        }
        let tools = Tools::find(&options)?;
        let split = Split::claim(&self.output, &scenario, self.shards)?;
        let mut submission = Submission::prepare(&tools, &options, &split)?;
        if options.is_trial {
            return submission.try_out();
        }
        let arrays = match &submission.shards()?[..] {
            [only] => format!("Job {only} runs"),
            several => format!("Jobs {} run", several.join(", ")),
        };
        let shards = counted(self.shards, "shard");
        if options.waits && !options.is_quiet {
            tell(&format!("{arrays} {shards}. Waiting for their merge."));
        }
        let (merge, results) = (submission.merge()?, shown(&split.results_file()));
        let line = match options.waits {
            _ if options.is_quiet => return Ok(()),
            true => format!("Job {merge} has merged {shards} into {results}."),
            false => format!("{arrays} {shards}, and job {merge} merges them into {results}."),
        };
        to_stdout(|out| Ok(writeln!(out, "{line}")?))
    }
}

/// Jobs may wait in the queue while coopsim is upgraded, so these arguments must keep working.
#[derive(Args)]
pub(super) struct Job {
    /// The folder that `submit` was given
    folder: PathBuf,
    /// The shard of this array's task 0. Without it, the job merges
    #[arg(long, value_parser = value_parser!(u64).range(..MOST_SHARDS))]
    first_shard: Option<u64>,
}

impl Job {
    pub(super) fn execute(self, protocols: &Protocols) -> Result<(), Error> {
        let split = Split::open(&self.folder)?;
        let number = |name| env::var(name).ok()?.parse::<u32>().ok();
        let cpus = number("SLURM_CPUS_PER_TASK").or(number("SLURM_CPUS_ON_NODE"));
        let threads = Threads::exactly(cpus.unwrap_or(1).clamp(1, 1024) as u16);
        let Some(first) = self.first_shard else {
            let folders = split.shard_folders();
            let results = progress::showing(|progress| {
                threads.run(|| campaign::merge(&folders, &[], protocols, progress))
            })?;
            return split.store_results(&results);
        };
        let index = number("SLURM_ARRAY_TASK_ID").map(|task| first + u64::from(task));
        let index = index.filter(|&index| index < split.shards).ok_or_else(|| {
            Error::Input("SLURM_ARRAY_TASK_ID names no shard of this campaign".into())
        })?;
        let (scenario, folder) = (split.scenario(protocols)?, split.shard_folder(index));
        let shard = Shard {
            index,
            count: split.shards,
        };
        interruption::explain(&folder);
        progress::showing(|progress| {
            let study = Study {
                progress,
                ..Study::new(&scenario)
            };
            threads.run(|| campaign::run(study, protocols, &folder, shard))
        })?;
        tell(&format!("Shard {shard} is finished."));
        Ok(())
    }
}

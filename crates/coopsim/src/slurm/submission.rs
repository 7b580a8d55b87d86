//! The calls of `sbatch` for one campaign.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use super::options::Options;
use super::tools::Tools;
use crate::campaign::Split;
use crate::error::{Error, shown};
use crate::files;
use crate::outputs::Outputs;

const LOGS: &str = "logs";
const MERGE_LOG: &str = "merge.log";
const SCRIPT: &str = "job.sh";
/// Paths reach the job as arguments, so no shell ever reads them as code.
const SCRIPT_TEXT: &str = "#!/bin/sh\n# What `coopsim submit` has Slurm run.\nexec \"$@\"\n";

pub(crate) struct Submission<'a> {
    tools: &'a Tools,
    options: &'a Options,
    split: &'a Split,
    /// Of several clusters, the first job's is that of all, as dependencies reach no further.
    clusters: Option<String>,
    /// The job arrays that have been submitted.
    arrays: Vec<String>,
}

impl<'a> Submission<'a> {
    pub(crate) fn prepare(
        tools: &'a Tools,
        options: &'a Options,
        split: &'a Split,
    ) -> Result<Self, Error> {
        // A job whose log has no folder fails without a word.
        files::make_folder(&split.path.join(LOGS))?;
        let (outputs, script) = (
            Outputs::of("submit", [&tools.coopsim]),
            split.path.join(SCRIPT),
        );
        outputs.check([&script])?;
        outputs.write(&[(script, SCRIPT_TEXT.into())])?;
        Ok(Self {
            tools,
            options,
            split,
            clusters: options.clusters.clone(),
            arrays: Vec::new(),
        })
    }

    /// Has Slurm judge the first array, without submitting it.
    pub(crate) fn try_out(&self) -> Result<(), Error> {
        match self.array(0).status() {
            Ok(status) if status.success() => Ok(()),
            _ => Err(Error::Failed("sbatch would refuse the shards".into())),
        }
    }

    /// Submits the shards in as few job arrays as the cluster allows, and returns their ids.
    pub(crate) fn shards(&mut self) -> Result<Vec<String>, Error> {
        for first in (0..self.split.shards).step_by(self.tools.array_tasks as usize) {
            let (id, _) = self.submit(self.array(first), "the shards")?;
            self.arrays.push(id);
        }
        Ok(self.arrays.clone())
    }

    /// Submits the merge and returns its id, once it has ended if the user asked to wait.
    pub(crate) fn merge(&mut self) -> Result<String, Error> {
        // After any ending, so that a failed shard is named in the log and leaves no job pending.
        let mut own = vec![format!("--dependency=afterany:{}", self.arrays.join(":"))];
        own.extend(self.options.waits.then(|| "--wait".into()));
        match self.submit(self.sbatch("coopsim-merge", MERGE_LOG, own), "the merge")? {
            (id, true) => Ok(id),
            (id, false) => Err(Error::Failed(format!(
                "job {id} did not merge the shards; see {}. The same command resumes",
                shown(&self.split.path.join(LOGS).join(MERGE_LOG))
            ))),
        }
    }

    /// The array whose task 0 runs shard `first`.
    fn array(&self, first: u64) -> Command {
        let last_task = self.tools.array_tasks.min(self.split.shards - first) - 1;
        let limit = self.options.max_running.map(|most| format!("%{most}"));
        // A limit holds within one array, so each then waits for the one before.
        let earlier = self.arrays.last().filter(|_| limit.is_some());
        let dependency = match (&self.options.dependency, earlier) {
            // Slurm cannot mix its "or" with an "and".
            (Some(users), Some(id)) if !users.contains('?') => {
                Some(format!("{users},afterany:{id}"))
            }
            (_, Some(id)) => Some(format!("afterany:{id}")),
            (users, None) => users.clone(),
        };
        let mut own = vec![format!(
            "--array=0-{last_task}{}",
            limit.unwrap_or_default()
        )];
        own.extend(dependency.map(|it| format!("--dependency={it}")));
        own.extend(self.options.is_trial.then(|| "--test-only".into()));
        let log = match first {
            0 => "shard-%a.log".into(),
            _ => format!("shard-{first}+%a.log"),
        };
        let mut sbatch = self.sbatch("coopsim", &log, own);
        sbatch.arg(format!("--first-shard={first}"));
        sbatch
    }

    /// Of two options the later wins: the user's overrule the first few, and `own` the user's.
    fn sbatch(&self, name: &str, log: &str, own: Vec<String>) -> Command {
        let folder = &self.split.path;
        let mut chdir = OsString::from("--chdir=");
        chdir.push(folder);
        let mut sbatch = Command::new(&self.tools.sbatch);
        for name in Options::VARIABLES {
            sbatch.env_remove(name);
        }
        sbatch
            .args([
                "--parsable",
                "--open-mode=append",
                &format!("--job-name={name}"),
            ])
            .args(&self.options.for_every_job)
            .args(self.clusters.iter().map(|it| format!("--clusters={it}")))
            .arg(chdir)
            .arg(format!("--output={}", log_pattern(folder, log)))
            .args(own)
            .args([&folder.join(SCRIPT), &self.tools.coopsim])
            .arg("slurm-job")
            .arg(folder)
            .stdin(Stdio::null())
            .stderr(Stdio::inherit());
        sbatch
    }

    /// The job's id, and whether `sbatch` succeeded, which with `--wait` says that the job did.
    fn submit(&mut self, mut sbatch: Command, what: &str) -> Result<(String, bool), Error> {
        let output = sbatch.output();
        let output =
            output.map_err(|error| Error::Failed(format!("cannot run sbatch: {error}")))?;
        let printed = String::from_utf8_lossy(&output.stdout);
        // A site may print lines of its own.
        let Some((id, cluster)) = printed.lines().rev().find_map(job_id) else {
            let rest = match self.arrays.join(" ") {
                none if none.is_empty() => "nothing was submitted".into(),
                ids => format!(
                    "the jobs that it took go on (`scancel {ids}` ends them), and the same command resumes"
                ),
            };
            return Err(Error::Failed(format!("sbatch did not take {what}; {rest}")));
        };
        if self.clusters.is_some() && !cluster.is_empty() {
            self.clusters = Some(cluster.into());
        }
        Ok((id.into(), output.status.success()))
    }
}

/// The id and the cluster in a line such as `123` or `123;north`.
fn job_id(line: &str) -> Option<(&str, &str)> {
    let line = line.trim();
    let (id, cluster) = line.split_once(';').unwrap_or((line, ""));
    id.parse::<u64>().is_ok().then_some((id, cluster))
}

/// Slurm reads a log's whole path as a pattern, in which `%` is special. A backslash switches
/// that off, also for the `%a` in `name`, so the shards of such a folder share a log.
fn log_pattern(folder: &Path, name: &str) -> String {
    let logs = folder.join(LOGS).display().to_string();
    if logs.contains('\\') {
        format!(
            "{}/{}",
            logs.replace('\\', r"\\"),
            name.replace("%a", "all")
        )
    } else {
        format!("{}/{name}", logs.replace('%', "%%"))
    }
}

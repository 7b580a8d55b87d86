//! The programs that a submission needs, and what the cluster allows.

use std::env;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};

use super::options::Options;
use crate::error::{Error, shown};

/// Slurm's own default for `MaxArraySize`.
const USUAL_ARRAY_TASKS: u64 = 1001;

pub(crate) struct Tools {
    pub(super) sbatch: PathBuf,
    /// What the jobs run.
    pub(super) coopsim: PathBuf,
    /// The most tasks in one job array.
    pub(super) array_tasks: u64,
}

impl Tools {
    pub(crate) fn find(options: &Options) -> Result<Self, Error> {
        let sbatch = program("sbatch".as_ref(), "run this on a Slurm login node")?;
        // Under Python, this process is the interpreter.
        let is_own = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default();
            !name.to_string_lossy().starts_with("python")
        };
        let named = env::var_os("COOPSIM").filter(|name| !name.is_empty());
        let coopsim = (named.map(PathBuf::from))
            .or_else(|| env::current_exe().ok().filter(is_own))
            .unwrap_or_else(|| "coopsim".into());
        let coopsim = program(&coopsim, "install it, or set COOPSIM")?;
        match configuration(options).as_deref().and_then(array_tasks) {
            Some(0) => Err(Error::Failed(
                "this cluster allows no job arrays; submit `coopsim run --shard` for each shard"
                    .into(),
            )),
            limit => Ok(Self {
                sbatch,
                coopsim,
                array_tasks: limit.unwrap_or(USUAL_ARRAY_TASKS),
            }),
        }
    }
}

/// The program that a shell would run by this `name`.
fn program(name: &Path, advice: &str) -> Result<PathBuf, Error> {
    let folders = match name.components().count() {
        1 => env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect(),
        _ => vec![PathBuf::new()],
    };
    let mut candidates = folders.iter().map(|folder| folder.join(name));
    let found = candidates.find(|path| path.is_file());
    found
        .and_then(|path| path::absolute(path).ok())
        .ok_or_else(|| Error::Input(format!("cannot find {}; {advice}", shown(name))))
}

fn configuration(options: &Options) -> Option<String> {
    let clusters = options.clusters.iter().map(|it| format!("--clusters={it}"));
    let mut scontrol = Command::new("scontrol");
    scontrol.args(clusters).args(["show", "config"]);
    let output = scontrol.stdin(Stdio::null()).output().ok()?;
    Some(String::from_utf8_lossy(&output.stdout).into())
}

/// `MaxArraySize`, or `max_array_tasks` among the `SchedulerParameters` if that is lower.
fn array_tasks(configuration: &str) -> Option<u64> {
    let limit = |setting: &str| {
        let mut words = setting.rsplit('=').map(str::trim);
        let (value, key) = (words.next()?, words.next()?.to_ascii_lowercase());
        let is_limit = key == "maxarraysize" || key == "max_array_tasks";
        value.parse().ok().filter(|_| is_limit)
    };
    configuration.split(['\n', ',']).filter_map(limit).min()
}

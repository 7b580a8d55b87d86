//! `submit`, against a mock of Slurm that runs each job at once. `.ci/slurm` uses the real one.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output};

use serde_json::{Value, json};

use crate::support::*;

/// Notes its arguments in `calls`, whose line numbers are the jobs' ids.
const SBATCH: &str = r#"#!/bin/sh
PATH=/usr/bin:/bin
[ -z "${SBATCH_WAIT+set}${SBATCH_ARRAY_INX+set}" ] || exit 9
echo "$*" >>calls
id=$(($(wc -l <calls))) last=0 status=0
[ "$id" != "$REFUSED_JOB" ] || exit 1
while :; do
    case $1 in
    --array=0-*) last=${1#*0-} && last=${last%\%*} ;;
    --clusters=*) id="$id;south" ;;
    --test-only) exit ;;
    --quiet) id= ;;
    --wait) waits=yes ;;
    -*) ;;
    *) break ;;
    esac
    shift
done
echo "Welcome to the cluster" && echo "$id"
for task in $(seq 0 "$last"); do
    [ "$task" = "$LOST_TASK" ] || SLURM_ARRAY_TASK_ID=$task sh "$@" 2>>log || status=$?
done
[ -z "$waits" ] || exit $status
"#;

struct Cluster(Desk);

impl Cluster {
    /// `scontrol show config` prints `configuration`.
    fn with(configuration: &str) -> Self {
        let scenario = json!({ "run": { "rounds": 100 }, "sweep": { "relays": [1, 2, 3, 4, 5] } });
        let desk = Desk::with(&scenario);
        fs::create_dir(desk.path("bin")).unwrap();
        let scontrol = format!("#!/bin/sh\necho '{configuration}'\n");
        for (name, text) in [("sbatch", SBATCH), ("scontrol", &scontrol)] {
            // A child writes it, for a file that this process has open cannot be run.
            let path = desk.path("bin").join(name);
            let mut writer = Command::new("sh");
            writer
                .args(["-c", r#"printf %s "$1" >"$0""#])
                .arg(&path)
                .arg(text);
            assert!(writer.status().unwrap().success());
            fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
        }
        Self(desk)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = self.0.command(&format!("submit s.json {arguments}"));
        command.env_clear().env("PATH", self.0.path("bin"));
        command
    }

    #[track_caller]
    fn submit(&self, arguments: &str) -> (String, String) {
        said(0, &mut self.command(arguments))
    }

    fn calls(&self) -> Vec<String> {
        self.0.read("calls").lines().map(String::from).collect()
    }

    #[track_caller]
    fn assert_has_results(&self, folder: &str) {
        let stored: Value = read_json(self.0.path(folder).join("results.json"));
        assert_eq!(stored, self.0.json("run s.json"));
    }
}

#[track_caller]
fn said(expected: i32, command: &mut Command) -> (String, String) {
    let Output {
        status,
        stdout,
        stderr,
    } = command.output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(status.code(), Some(expected), "{stderr}");
    (stdout, stderr)
}

#[test]
fn the_binary_alone_submits_and_its_folder_serves_merge_and_report() {
    let cluster = Cluster::with("");
    let (out, _) = cluster.submit("--output c --shards 3 -- --time=5");
    assert_has(&out, "Job 1 runs 3 shards, and job 2 merges them into /");
    cluster.assert_has_results("c");
    assert!(cluster.calls().iter().all(|it| it.contains("--time=5")));
    assert_eq!(cluster.0.json("merge c"), cluster.0.json("run s.json"));
    cluster.0.output("report c --output out");
    assert!(cluster.0.path("out/data.json").exists());
}

#[test]
fn more_shards_than_an_array_holds_take_several() {
    for configuration in [
        "MaxArraySize            = 2",
        "MaxArraySize = 9\nSchedulerParameters = max_array_tasks=2,defer",
    ] {
        let cluster = Cluster::with(configuration);
        assert_has(
            &cluster.submit("--output c --shards 5").0,
            "Jobs 1, 2, 3 run",
        );
        cluster.assert_has_results("c");
        let calls = cluster.calls();
        assert_has(&calls[1], "/logs/shard-2+%a.log --array=0-1 /");
        assert_has(&calls[2], "--array=0-0 /");
        assert_has(&calls[3], "--dependency=afterany:1:2:3 ");
    }
    let cluster = Cluster::with("MaxArraySize = 0");
    let (_, message) = said(1, &mut cluster.command("--output c --shards 2"));
    assert_has(&message, "no job arrays");
    assert!(!cluster.0.path("c").exists());
}

#[test]
fn a_limit_on_running_shards_holds_across_arrays() {
    for limit in ["--max-running 2 --", "-- --array=0-4%2"] {
        let cluster = Cluster::with("MaxArraySize = 3");
        cluster.submit(&format!("--output c --shards 5 {limit} -d afterok:77"));
        let calls = cluster.calls();
        assert_has(&calls[0], "--array=0-2%2 --dependency=afterok:77 ");
        assert_has(
            &calls[1],
            "--array=0-1%2 --dependency=afterok:77,afterany:1 ",
        );
        assert!(!calls[2].contains("--array"));
    }
}

#[test]
fn only_the_merge_is_waited_for_and_its_failure_shows() {
    let cluster = Cluster::with("");
    let mut failing = cluster.command("--output c --shards 3");
    let (_, message) = said(1, failing.env("LOST_TASK", "1").env("SBATCH_WAIT", ""));
    assert_has(&message, "c/logs/merge.log");
    assert_has(&cluster.0.read("log"), "missing: shard 1/3");
    assert_has(&cluster.0.refusal("report c --output out"), "not merged");

    fs::remove_dir(cluster.0.path("c/logs")).unwrap();
    let silence = cluster.submit("--output c --shards 3 -- --wait --quiet");
    assert_eq!(silence, Default::default());
    assert!(cluster.0.path("c/logs").is_dir());
    cluster.assert_has_results("c");
    let waits: Vec<_> = cluster
        .calls()
        .iter()
        .map(|it| it.contains("--wait"))
        .collect();
    assert_eq!(waits, [false, true, false, true]);
}

#[test]
fn a_folder_that_was_emptied_of_all_but_hidden_files_is_free() {
    let cluster = Cluster::with("");
    let empty = || {
        said(
            0,
            Command::new("sh")
                .args(["-c", "rm -r c/*"])
                .current_dir(cluster.0.path("")),
        )
    };
    for shards in [2, 3] {
        cluster.submit(&format!("--output c --shards {shards}"));
        empty();
    }
    cluster.0.output("run s.json --output c");
    cluster.assert_has_results("c");
}

#[test]
fn a_folders_name_is_no_pattern() {
    let cluster = Cluster::with("");
    cluster.submit("--output 5%a --shards 2");
    cluster.assert_has_results("5%a");
    assert_has(&cluster.calls()[0], "/5%%a/logs/shard-%a.log ");
}

#[test]
fn all_jobs_follow_the_first_to_its_cluster() {
    let cluster = Cluster::with("");
    cluster.submit("--output c --shards 2 -- -M north,south");
    assert_has(&cluster.calls()[1], "--clusters=south ");
    assert_has(&cluster.calls()[1], "--dependency=afterany:1 ");
}

#[test]
fn a_point_that_cannot_be_split_is_announced() {
    let cluster = Cluster::with("");
    cluster.0.write(
        "s.json",
        json!({ "run": { "precision": 0.05 } }).to_string(),
    );
    let (_, submitted) = cluster.submit("--output c --shards 4 -- --test-only");
    assert_eq!(cluster.calls().len(), 1);
    let (_, by_hand) = cluster.0.exits(0, "run s.json --output part --shard 1/4");
    for message in [submitted, by_hand] {
        assert_has(&message, "`run.precision` goes to one shard whole");
        assert_has(&message, "only 1 of the 4 shards");
    }
}

#[test]
fn a_refusal_says_what_was_submitted_and_changes_no_other_folder() {
    let cluster = Cluster::with("");
    let mut refused = cluster.command("--output c --shards 2");
    assert_has(&said(1, refused.env("REFUSED_JOB", "2")).1, "`scancel 1`");
    let before = contents(&cluster.0.path(""));
    for (arguments, reason) in [
        ("--output c --shards 3", "split into 2 shards"),
        ("--output c --shards 2 --set run.seed=2", "`run.seed` is 1"),
        ("--output . --shards 2", "is not empty"),
        ("--output d --shards 2 -- --array=1", "all shards"),
    ] {
        assert_has(&said(2, &mut cluster.command(arguments)).1, reason);
    }
    let mut elsewhere = cluster.command("--output d --shards 2");
    assert_has(&said(2, elsewhere.env("PATH", "absent")).1, "login node");
    assert!(contents(&cluster.0.path("")) == before);
}

#[test]
fn the_released_script_resumes_a_folder_of_the_first_release() {
    let cluster = Cluster::with("");
    let stored = read_json(repository("tests/stored/v1/campaign/campaign.json"));
    fs::copy(
        repository("tests/stored/v1/scenario.json"),
        cluster.0.path("s.json"),
    )
    .unwrap();
    fs::create_dir(cluster.0.path("c")).unwrap();
    cluster
        .0
        .write("c/scenario.json", stored["scenario"].to_string());
    cluster.0.write("c/shards", "2\n");
    let path = format!("{}:/usr/bin:/bin", cluster.0.path("bin").display());
    let mut script = Command::new(repository("tools/slurm/submit"));
    script
        .args(["s.json", "c", "2", "--wait"])
        .current_dir(cluster.0.path(""));
    script.env_clear().env("PATH", path);
    said(0, script.env("COOPSIM", env!("CARGO_BIN_EXE_coopsim")));
    cluster.assert_has_results("c");
}

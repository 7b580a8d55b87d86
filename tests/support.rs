//! What the end-to-end tests share.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use coopsim::{Estimate, Metric, PointResult, Results, Scenario};
use serde_json::Value;
use statrs::distribution::{ContinuousCDF, Normal};
use tempfile::TempDir;

/// The paper's airtimes in µs: 96 + 1534·8/54 and 96 + 14·8/6.
pub const DATA_US: f64 = 96.0 + 1534.0 * 8.0 / 54.0;
pub const CONTROL_US: f64 = 96.0 + 14.0 * 8.0 / 6.0;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

pub fn read_json(path: impl AsRef<Path>) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// Every file under `folder`, with its bytes.
pub fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                contents(&path)
            } else {
                [(path.clone(), std::fs::read(path).unwrap())].into()
            }
        })
        .collect()
}

pub fn shipped(name: &str) -> Value {
    read_json(repository(&format!("scenarios/{name}.json")))
}

/// The scenarios in `folder`, by name.
pub fn scenarios_in(folder: &str) -> Vec<(String, Value)> {
    let mut paths: Vec<_> = std::fs::read_dir(repository(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.is_file());
    paths.sort();
    let name = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    paths
        .iter()
        .map(|path| (name(path), read_json(path)))
        .collect()
}

/// `base` with the keys of `changes` laid over it; null removes a key.
pub fn changed(mut base: Value, changes: Value) -> Value {
    let Some(changes) = changes.as_object() else {
        return changes;
    };
    let mut keys = base.as_object_mut().map(std::mem::take).unwrap_or_default();
    for (key, change) in changes {
        let old = keys.shift_remove(key).unwrap_or_default();
        if !change.is_null() {
            keys.insert(key.clone(), changed(old, change.clone()));
        }
    }
    keys.into()
}

pub fn load(scenario: &Value) -> Scenario {
    Scenario::from_json(&scenario.to_string()).unwrap_or_else(|error| panic!("{error}"))
}

pub fn run(scenario: &Value) -> Results {
    coopsim::run(&load(scenario)).unwrap()
}

pub fn simulate(scenario: &Value) -> Vec<PointResult> {
    coopsim::simulate(&load(scenario)).unwrap().points
}

pub fn mean(point: &PointResult, metric: Metric) -> f64 {
    point.estimate(metric).unwrap().mean
}

/// Whether `estimate` is as near `truth` ± `slack` as it is in all of so many `comparisons` 999
/// times in 1,000.
pub fn is_consistent(estimate: Estimate, truth: f64, slack: f64, comparisons: usize) -> bool {
    let quantile = Normal::standard().inverse_cdf(1.0 - 0.0005 / comparisons as f64);
    (estimate.mean - truth).abs() <= slack + estimate.ci95.unwrap() / 1.96 * quantile
}

/// As [`is_consistent`], for two independent estimates.
pub fn are_consistent(mut a: Estimate, b: Estimate, comparisons: usize) -> bool {
    a.ci95 = Some(a.ci95.unwrap().hypot(b.ci95.unwrap()));
    is_consistent(a, b.mean, 0.0, comparisons)
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

/// Whether `program` is installed. If not, says what is skipped, or fails where nothing may be.
pub fn is_installed(program: &str, skipped: &str) -> bool {
    let found = Command::new(program).arg("--version").output().is_ok();
    if !found {
        assert!(
            std::env::var_os("COOPSIM_SKIP_NOTHING").is_none(),
            "{program} is not installed"
        );
        // Straight to the stream, which the test harness does not capture.
        let notice = format!("SKIPPED {skipped}: {program} is not installed\n");
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    found
}

/// An empty folder with a scenario in `s.json`, in which to run the command.
pub struct Desk(TempDir);

impl Desk {
    pub fn with(scenario: &Value) -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("s.json", scenario.to_string());
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_coopsim"));
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .env_remove("RUST_LOG");
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Standard output and standard error of a command that must exit with `status`.
    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> (String, String) {
        let Output {
            status: seen,
            stdout,
            stderr,
        } = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(seen.code(), Some(status), "coopsim {arguments}\n{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    pub fn output(&self, arguments: &str) -> String {
        self.exits(0, arguments).0
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.output(&format!("{arguments} --format json"))).unwrap()
    }

    /// The message of a command that refuses its input.
    #[track_caller]
    pub fn refusal(&self, arguments: &str) -> String {
        let (stdout, stderr) = self.exits(2, arguments);
        assert_eq!(stdout, "");
        stderr
    }

    /// The lines of a JSONL trace.
    #[track_caller]
    pub fn trace(&self, arguments: &str) -> Vec<Value> {
        let text = self.output(format!("trace s.json --format jsonl {arguments}").trim());
        text.lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// Writes `lines` to `t.jsonl`.
    pub fn store_trace(&self, lines: &[Value]) {
        self.write(
            "t.jsonl",
            lines
                .iter()
                .map(|line| format!("{line}\n"))
                .collect::<String>(),
        );
    }
}

pub fn of_type<'a>(lines: &'a [Value], name: &'a str) -> impl Iterator<Item = &'a Value> {
    lines.iter().filter(move |line| line["type"] == name)
}

pub fn micros(picos: &Value) -> f64 {
    picos.as_f64().unwrap() / 1e6
}

/// Seeded, and with no files left behind.
pub fn cases(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Default::default()
    }
}

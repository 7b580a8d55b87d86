//! Runs a program that prints JSON, and measures it from outside.

use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use wait4::Wait4;

const LOG: &str = "target/bench/stderr.log";

pub struct Finished {
    output: Value,
    pub cpu_s: f64,
    pub wall_s: f64,
    /// At least the launcher's own peak, so measure memory before anything large.
    pub peak_mib: f64,
}

impl Finished {
    pub fn number(&self, pointer: &str) -> f64 {
        self.output
            .pointer(pointer)
            .and_then(Value::as_f64)
            .unwrap_or_else(|| panic!("the output lacks {pointer}"))
    }

    pub fn delivered(&self) -> f64 {
        self.number("/points/0/run/packets/delivered")
    }
}

fn our_binary() -> String {
    std::env::var("COOPSIM").unwrap_or_else(|_| "target/release/coopsim".into())
}

pub fn simulate(scenario: &str, threads: u32, assignments: &[String]) -> Finished {
    simulate_with(&our_binary(), scenario, threads, assignments)
}

pub fn simulate_with(
    binary: &str,
    scenario: &str,
    threads: u32,
    assignments: &[String],
) -> Finished {
    let threads = threads.to_string();
    let arguments = ["run", scenario, "--no-theory", "--threads", &threads];
    call(binary, &arguments, assignments)
}

pub fn coopsim(arguments: &[&str], assignments: &[String]) -> Finished {
    call(&our_binary(), arguments, assignments)
}

fn call(binary: &str, arguments: &[&str], assignments: &[String]) -> Finished {
    let mut command = Command::new(binary);
    command.args(arguments).args(["--format", "json"]);
    measure(
        command.args(
            assignments
                .iter()
                .flat_map(|assignment| ["--set", assignment]),
        ),
    )
}

pub fn peer(name: &str, flags: &[String]) -> Finished {
    measure(Command::new(format!("target/bench/{name}")).args(flags))
}

pub fn measure(command: &mut Command) -> Finished {
    // Warnings and progress would break up the table, so they are shown only on failure.
    let log = std::fs::File::create(LOG).expect("the build folder is writable");
    let start = Instant::now();
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(log)
        .spawn()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = std::io::read_to_string(child.stdout.take().expect("it is piped"))
        .expect("the output is text");
    let usage = child.wait4().expect("the child is ours");
    assert!(
        usage.status.success(),
        "{command:?} failed:\n{}",
        std::fs::read_to_string(LOG).unwrap_or_default()
    );
    Finished {
        wall_s: start.elapsed().as_secs_f64(),
        output: serde_json::from_str(&text).expect("the output is JSON"),
        cpu_s: (usage.rusage.utime + usage.rusage.stime).as_secs_f64(),
        peak_mib: usage.rusage.maxrss as f64 / f64::from(1 << 20),
    }
}

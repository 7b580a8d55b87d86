//! This checkout beside the release, both on the same work. `tools/bench/run` builds the release.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::effort::{TRIES, race, rounds, seconds};
use crate::networks::{self, DCF, DCF_WITHOUT_SHORTCUT, NCCARQ, NCCARQ_WITHOUT_SHORTCUT};
use crate::process::{simulate, simulate_with};
use crate::table::{Bound, row};

const COMMIT: &str = "ea100e8";

/// CPU seconds: ours, and the release's.
fn both(tries: usize, scenario: &str, assignments: &[String]) -> (f64, f64) {
    let release = format!("target/bench/{COMMIT}/target/release/coopsim");
    race(
        tries,
        || simulate(scenario, 1, assignments).cpu_s,
        || simulate_with(&release, scenario, 1, assignments).cpu_s,
    )
}

/// The release would take a minute over the warm-up alone, so there is none.
pub fn room() {
    let scenario = networks::room();
    for (sigma, least) in [(0, 50.0), (4, 20.0)] {
        let assignments = [
            format!("channel.sigma_db={sigma}"),
            "run.warmup_rounds=0".into(),
            rounds(3000.0),
        ];
        let (ours, theirs) = both(3, &scenario, &assignments);
        row(
            &format!("200 stations in one room, σ = {sigma} dB: CPU seconds for 3,000 rounds"),
            format!("{ours:.3}"),
            format!("{COMMIT}: {theirs:.2}"),
            theirs / ours,
            Bound::AtLeast(least),
        );
    }
}

pub fn unplaced() {
    let compare = |work: &str, scenario, assignments: &[String], bound| {
        let (ours, theirs) = both(TRIES, scenario, assignments);
        row(
            &format!("{work}: CPU seconds"),
            format!("{ours:.2}"),
            format!("{COMMIT}: {theirs:.2}"),
            ours / theirs,
            bound,
        );
    };
    let usual = || Bound::AtMost(1.2);
    compare("NCCARQ, ideal rules", NCCARQ, &[rounds(1e6)], usual());
    let plain = [rounds(1e6), NCCARQ_WITHOUT_SHORTCUT.into()];
    compare("The same without the shortcut", NCCARQ, &plain, Bound::None);
    let standard = "scenarios/standard-rules.json";
    compare("NCCARQ, standard rules", standard, &[rounds(5e5)], usual());
    for stations in [10, 50] {
        let mut work = vec![format!("stations={stations}"), seconds(500.0)];
        compare(&format!("DCF, {stations} stations"), DCF, &work, usual());
        work.push(DCF_WITHOUT_SHORTCUT.into());
        compare("The same without the shortcut", DCF, &work, Bound::None);
    }
}

/// Measures what is committed, not the working tree.
pub fn first_command() {
    let (ours, theirs) = race(1, || from_a_clone("HEAD"), || from_a_clone(COMMIT));
    row(
        "The README's first command in a fresh clone: wall seconds",
        format!("{ours:.0}"),
        format!("{COMMIT}: {theirs:.0}"),
        ours / theirs,
        Bound::AtMost(1.25),
    );
}

fn from_a_clone(commit: &str) -> f64 {
    let folder = "target/bench/clone";
    let run = |place: &str, line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        let mut command = Command::new(words[0]);
        command
            .args(&words[1..])
            .current_dir(place)
            .stdout(Stdio::null());
        let status = command.env_remove("CARGO_TARGET_DIR").status();
        assert!(
            status.is_ok_and(|status| status.success()),
            "`{line}` failed"
        );
    };
    if Path::new(folder).exists() {
        fs::remove_dir_all(folder).expect("the last clone can be removed");
    }
    run(".", &format!("git clone --quiet . {folder}"));
    run(folder, &format!("git checkout --quiet --detach {commit}"));
    // Downloads would measure the network.
    run(folder, "cargo fetch --quiet");
    let readme = fs::read_to_string(format!("{folder}/README.md")).expect("there is a README");
    let first = readme.lines().find(|line| line.starts_with("cargo "));
    let first = first.and_then(|line| line.split('#').next());
    let start = Instant::now();
    run(folder, first.expect("the README has a command"));
    start.elapsed().as_secs_f64()
}

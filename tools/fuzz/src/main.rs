//! Feeds libFuzzer's inputs to the parser that `PARSER` names, in the folder that `run` prepares.
//!
//! A parser may accept or refuse an input, but not panic, overflow, hang or run out of memory.

#![no_main]

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use coopsim::{Loader, Measurements, Scenario, fuzzing};

/// Stands between the files of one input. Zero would not do, since UTF-16 is full of it.
const SEPARATOR: u8 = 1;

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("PARSER").expect("tools/fuzz/run sets it"));

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut parts = input.split(|&byte| byte == SEPARATOR);
    let mut next = || parts.next().unwrap_or_default();
    match PARSER.as_str() {
        "scenario" => scenario(next(), next()),
        "trace" => trace(next(), next()),
        "csv" => _ = Measurements::from_csv(next(), next()),
        "campaign" => campaign([next(), next(), next()]),
        other => panic!("there is no parser {other}"),
    }
});

fn stored<'a>(name: &'a str, bytes: &[u8]) -> &'a Path {
    fs::write(name, bytes).unwrap();
    Path::new(name)
}

/// What loads must load again with its defaults filled in, for results and traces hold it so.
fn scenario(file: &[u8], assignments: &[u8]) {
    let assignments = String::from_utf8_lossy(assignments);
    let loader = assignments.lines().fold(Loader::default(), Loader::set);
    if let Ok(scenario) = loader.file(stored("input.json", file)) {
        let again = Scenario::from_json(&scenario.resolved().to_string());
        let again = again.unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(again.point_count(), scenario.point_count());
    }
}

fn trace(name: &[u8], file: &[u8]) {
    static SCENARIOS: LazyLock<Vec<(String, Scenario)>> = LazyLock::new(|| {
        let load = |name: &str| Scenario::from_file(format!("traced/{name}.json")).unwrap();
        let names = fs::read_to_string("traced/names").unwrap();
        names
            .lines()
            .map(|name| (name.into(), load(name)))
            .collect()
    });
    if let Some((_, scenario)) = SCENARIOS.iter().find(|known| known.0.as_bytes() == name) {
        _ = fuzzing::read_trace(scenario, stored("input.jsonl", file));
    }
}

fn campaign(files: [&[u8]; 3]) {
    fs::create_dir_all("input/pieces").unwrap();
    let names = ["campaign.json", "pieces/0-0.json", "pieces/1-0.json"];
    for (name, bytes) in names.iter().zip(files) {
        stored(&format!("input/{name}"), bytes);
    }
    _ = fuzzing::read_campaign(Path::new("input"));
}

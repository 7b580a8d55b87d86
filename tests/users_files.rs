//! No command replaces its input, or a file that it did not write.

use std::fs;

use serde_json::{Value, json};

use crate::support::*;

const TRACE_ENDINGS: [&str; 5] = ["txt", "jsonl", "svg", "html", "pcap"];
const PLAN: &str = "plan s.json --max-relays 2 --output out";

fn short() -> Value {
    json!({ "relays": 2, "run": { "rounds": 300 } })
}

/// A refusal that came after the work would never come.
fn endless() -> Value {
    json!({ "relays": 2, "run": { "rounds": 1e12 } })
}

/// Leaves `out` as the first release would have: with its kind of figure, no PDF and no ledger.
fn as_first_released(desk: &Desk) {
    for entry in fs::read_dir(desk.path("out")).unwrap() {
        let path = entry.unwrap().path();
        match path.extension().and_then(|ending| ending.to_str()) {
            Some("svg") => fs::write(path, include_str!("released/figure.svg")).unwrap(),
            Some("pdf") | None => fs::remove_file(path).unwrap(),
            _ if path.to_string_lossy().contains("delay_cdf") => fs::remove_file(path).unwrap(),
            Some("csv") => {
                let table = fs::read_to_string(&path).unwrap();
                fs::write(path, table.replacen(",doubtful\n", "\n", 1)).unwrap();
            }
            _ => {}
        }
    }
}

#[track_caller]
fn assert_refused_untouched(desk: &Desk, arguments: &str, reason: &str) {
    let before = contents(&desk.path(""));
    assert_has(&desk.refusal(arguments), reason);
    assert!(contents(&desk.path("")) == before, "{arguments}");
}

#[test]
fn a_users_file_is_refused_before_the_work_starts() {
    let desk = Desk::with(&endless());
    fs::create_dir(desk.path("out")).unwrap();
    let refuse = |arguments: &str, name: &str| {
        desk.write(name, "mine");
        assert_refused_untouched(&desk, arguments, &format!("{name} exists and is not"));
        fs::remove_file(desk.path(name)).unwrap();
    };
    for name in ["out/pareto.svg", "out/pareto.csv", "out/recommended.json"] {
        refuse(PLAN, name);
    }
    for ending in TRACE_ENDINGS {
        let name = format!("t.{ending}");
        refuse(&format!("trace s.json --from 1e12 --output {name}"), &name);
    }
    desk.output("report s.json --set run.rounds=300 --output out");
    as_first_released(&desk);
    for name in ["out/relay_outage.csv", "out/data.json", "out/index.html"] {
        refuse("report s.json --output out", name);
    }
}

#[test]
fn every_file_of_a_report_is_foreseen() {
    let compared = json!({ "sweep": { "relays": [1, 2] }, "compare": { "key": "relays" } });
    let twice = json!({ "report": { "figures": vec![json!({ "metric": "relay_outage" }); 2] } });
    let brief =
        json!({ "sweep": null, "report": null, "run": { "duration_s": null, "rounds": 50 } });
    for scenario in [
        changed(short(), compared),
        changed(short(), twice),
        changed(shipped("placed"), brief.clone()),
        changed(shipped("rate-anomaly"), brief),
    ] {
        let results = run(&scenario);
        let foreseen = coopsim_report::page::possible_names(&[("s", &results.scenario)], &[]);
        for (name, _) in coopsim_report::page::files(&[("s".into(), results)], 0.01) {
            assert!(foreseen.contains(&name), "{name}");
        }
    }
}

#[test]
fn a_command_replaces_its_own_output_until_that_is_edited() {
    let desk = Desk::with(&short());
    for (arguments, name) in [
        (PLAN, "out/recommended.json"),
        ("report s.json --output out", "out/throughput_mbps.csv"),
    ] {
        desk.output(arguments);
        let first = desk.read(name);
        desk.output(&format!("{arguments} --set channel.sigma_db=7"));
        assert_ne!(desk.read(name), first);
        desk.write(name, desk.read(name).replacen('1', "2", 1));
        assert_refused_untouched(&desk, arguments, &format!("{name} has changed since"));
    }
    let arguments = "trace s.json --output out/index.html";
    assert_refused_untouched(&desk, arguments, "not part of a trace");
}

#[test]
fn a_trace_replaces_any_trace_and_leaves_nothing_beside_it() {
    let desk = Desk::with(&short());
    desk.write("t", "");
    for window in ["--rounds 2", "--to-s 0.002"] {
        for format in ["text", "jsonl", "svg", "html", "pcap"] {
            let arguments = format!("trace s.json {window} --format {format}");
            desk.output(&format!("{arguments} --output t"));
            let printed = desk.command(&arguments).output().unwrap().stdout;
            assert_eq!(fs::read(desk.path("t")).unwrap(), printed);
        }
    }
    assert_eq!(contents(&desk.path("")).len(), 2);
    // A sniffer's capture differs in its clock.
    let mut capture = fs::read(desk.path("t")).unwrap();
    capture[24..28].copy_from_slice(&1_700_000_000_u32.to_le_bytes());
    desk.write("t", capture);
    assert_refused_untouched(&desk, "trace s.json --output t", "not part of a trace");
}

#[test]
fn an_input_is_safe_by_any_name() {
    let desk = Desk::with(&short());
    desk.output(PLAN);
    let own = "out/recommended.json";
    fs::hard_link(desk.path(own), desk.path("hard.json")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(own, desk.path("soft.json")).unwrap();
    for input in [
        own,
        "./out/../out/recommended.json",
        "hard.json",
        "soft.json",
    ] {
        if desk.path(input).exists() {
            assert_refused_untouched(&desk, &PLAN.replace("s.json", input), "is an input");
            let trace = format!("trace {own} --format text --output {input}");
            assert_refused_untouched(&desk, &trace, "is an input");
        }
    }
    let mut piped = desk.command(&PLAN.replace("s.json", "-"));
    let piped = piped.stdin(fs::File::open(desk.path(own)).unwrap());
    let said = piped.output().unwrap().stderr;
    assert_has(&String::from_utf8_lossy(&said), "is an input");
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_stays_a_link() {
    let desk = Desk::with(&short());
    std::os::unix::fs::symlink("far.txt", desk.path("t.txt")).unwrap();
    desk.output("trace s.json --output t.txt");
    assert!(desk.path("t.txt").is_symlink());
    assert_has(&desk.read("far.txt"), "Round 1");
    desk.write("far.txt", "mine");
    assert_refused_untouched(&desk, "trace s.json --output t.txt", "not part of a trace");
}

#[test]
fn what_was_written_without_a_ledger_is_known_by_its_looks() {
    let desk = Desk::with(&short());
    for arguments in [PLAN, "report s.json --output out"] {
        desk.output(arguments);
    }
    as_first_released(&desk);
    desk.output("report s.json --set run.seed=2 --output out");
    // The same results, but saved by the user.
    as_first_released(&desk);
    desk.write("out/data.json", desk.output("run s.json --format json"));
    assert_refused_untouched(&desk, "report s.json --output out", "data.json exists");
}

#[test]
fn a_plan_of_the_first_release_is_replaced_and_its_scenario_kept() {
    let desk = Desk::with(&short());
    fs::create_dir(desk.path("out")).unwrap();
    let table = "relays,sites,throughput_mbps,energy_efficiency_mbit_per_j,relay_outage,\
                 meets_constraints,on_pareto_front,recommended\n1,,9.5,2.5,0.25,true,true,true\n";
    let scenario = "{\n  \"version\": 1,\n  \"relays\": 17\n}\n";
    desk.write("out/pareto.csv", table);
    desk.write("out/recommended.json", scenario);
    assert_has(&desk.exits(0, PLAN).1, "recommended-earlier.json");
    assert_eq!(desk.read("out/recommended-earlier.json"), scenario);
    assert_ne!(desk.read("out/recommended.json"), scenario);
}

#[test]
fn studies_of_one_name_each_keep_their_files() {
    let desk = Desk::with(&short());
    let inputs = [
        "x/s.json", "y/s.json", "é.json", "ü.json", "a.json", "y/A.json",
    ];
    for (seed, input) in inputs.iter().enumerate() {
        fs::create_dir_all(desk.path(input).parent().unwrap()).unwrap();
        let scenario = changed(short(), json!({ "run": { "seed": seed } }));
        desk.write(input, scenario.to_string());
    }
    desk.output(&format!("report {} --output out", inputs.join(" ")));
    for (seed, prefix) in ["x_s", "y_s", "_", "_-2", "a", "A-2"].iter().enumerate() {
        let data = read_json(desk.path(&format!("out/{prefix}-data.json")));
        assert_eq!(data["scenario"]["run"]["seed"], seed);
    }
}

#[test]
fn a_report_is_made_again_in_the_folder_of_its_inputs() {
    let desk = Desk::with(&short());
    desk.output("report . --output .");
    let first = contents(&desk.path(""));
    desk.output("report . --output .");
    assert!(contents(&desk.path("")) == first);
    desk.output("report data.json --set name=Anew --output .");
    assert_has(&desk.read("index.html"), "Anew");
    assert_eq!(
        desk.read("data.json").as_bytes(),
        first[&desk.path("data.json")]
    );
}

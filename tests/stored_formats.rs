//! What earlier releases stored must keep opening. Never rewrite `stored/`; add a folder for each
//! new format version.

use std::fs;

use serde_json::Value;

use crate::support::*;

/// A desk with a copy of the files of format version 1.
fn version_1() -> Desk {
    let desk = Desk::with(&Value::Null);
    let mut pending = vec![String::new()];
    while let Some(folder) = pending.pop() {
        fs::create_dir_all(desk.path(&folder)).unwrap();
        for entry in fs::read_dir(repository("tests/stored/v1").join(&folder))
            .unwrap()
            .flatten()
        {
            let name = format!("{folder}{}", entry.file_name().to_str().unwrap());
            match entry.path().is_dir() {
                true => pending.push(name + "/"),
                false => desk.write(&name, fs::read(entry.path()).unwrap()),
            }
        }
    }
    desk
}

/// Whether all that is in `stored` is in `now`, which may hold more. Theories use the system's
/// mathematical functions, whose last digits vary.
fn keeps(now: &Value, stored: &Value) -> bool {
    match (stored, now.as_f64().zip(stored.as_f64())) {
        (Value::Object(fields), _) => fields
            .iter()
            .all(|(key, value)| now.get(key).is_some_and(|now| keeps(now, value))),
        (Value::Array(items), _) => now.as_array().is_some_and(|now| {
            now.len() == items.len() && now.iter().zip(items).all(|(a, b)| keeps(a, b))
        }),
        (_, Some((now, stored))) => (now - stored).abs() <= 1e-9 * stored.abs(),
        _ => now == stored,
    }
}

#[test]
fn stored_results_open_whole_and_their_scenario_runs() {
    let desk = version_1();
    let stored = read_json(desk.path("results.json"));
    desk.output("report results.json --output out");
    assert!(keeps(&read_json(desk.path("out/data.json")), &stored));
    desk.write("s.json", stored["scenario"].to_string());
    // Under the ideal rules even the digits stay; the second point is under the standard ones.
    let mut values = stored["points"][0].clone();
    remove_errors(&mut values);
    assert!(keeps(&desk.json("run s.json")["points"][0], &values));
}

/// Takes out what depends on how the errors are estimated.
fn remove_errors(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|key, _| !["ci95", "comparison", "warnings"].contains(&key.as_str()));
            fields.values_mut().for_each(remove_errors);
        }
        Value::Array(items) => items.iter_mut().for_each(remove_errors),
        _ => {}
    }
}

#[test]
fn a_finished_campaign_opens_as_it_is() {
    let desk = version_1();
    let stored = read_json(desk.path("results.json"));
    for command in ["merge campaign", "run scenario.json --output campaign"] {
        assert!(
            keeps(&desk.json(command)["points"], &stored["points"]),
            "{command}"
        );
    }
    assert_has(
        &desk.exits(0, "run scenario.json --output campaign").1,
        "finished by model revision 1",
    );
    desk.output("report campaign --output out");
    assert!(!desk.path("campaign/set-aside").exists());
}

#[test]
fn its_points_can_be_compared_though_not_paired() {
    let desk = version_1();
    for command in ["merge campaign", "run scenario.json --output campaign"] {
        let points = &desk.json(&format!("{command} --compare rules"))["points"];
        let against = &points[1]["against_baseline"];
        let half = |of: &Value| of["throughput_mbps"]["ci95"].as_f64().unwrap();
        let sum = half(&points[0]["simulated"]) + half(&points[1]["simulated"]);
        assert_eq!(half(&against["difference"]), sum);
        assert_has(against["notes"][0].as_str().unwrap(), "an earlier release");
    }
    assert!(!desk.path("campaign/set-aside").exists());
}

#[test]
fn an_unfinished_campaign_sets_another_models_pieces_aside() {
    let desk = version_1();
    let (old, fresh) = (
        desk.read("campaign/pieces/1-0.json"),
        desk.json("run scenario.json"),
    );
    let resume = || {
        let (results, said) = desk.exits(0, "run scenario.json --output campaign --format json");
        assert_eq!(
            serde_json::from_str::<Value>(&results).unwrap()["points"],
            fresh["points"]
        );
        said
    };
    fs::remove_file(desk.path("campaign/pieces/0-0.json")).unwrap();
    assert_has(&resume(), "set aside");
    assert_eq!(
        desk.read("campaign/set-aside/model-revision-1/1-0.json"),
        old
    );
    // Likewise for a single piece that is copied in, here with the checksum of today's scenario.
    let checksum =
        |text: &str| serde_json::from_str::<Value>(text).unwrap()["scenario_crc32"].to_string();
    desk.write(
        "campaign/pieces/1-0.json",
        old.replace(
            &checksum(&old),
            &checksum(&desk.read("campaign/campaign.json")),
        ),
    );
    assert_has(&desk.refusal("merge campaign"), "unfinished");
    assert_has(&resume(), "unlike the rest");
}

#[test]
fn shards_of_two_models_do_not_merge() {
    let desk = version_1();
    desk.output("run scenario.json --shard 1/2 --output new");
    let mut manifest = read_json(desk.path("campaign/campaign.json"));
    manifest["shard"]["count"] = 2.into();
    desk.write("campaign/campaign.json", manifest.to_string());
    assert_has(
        &desk.refusal("merge campaign new"),
        "campaign is by model revision 1",
    );
}

#[test]
fn a_stored_trace_validates() {
    let checked = version_1().json("validate scenario.json --trace trace.jsonl");
    assert_eq!(checked["trace"]["rounds"], 8);
    assert_eq!(checked["points"][0]["run"]["rounds"], 8);
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let desk = version_1();
    for (file, command) in [
        ("results.json", "report results.json --output out"),
        ("campaign/campaign.json", "merge campaign"),
    ] {
        desk.write(
            file,
            desk.read(file)
                .replacen(r#""version": 1"#, r#""version": 99"#, 1),
        );
        assert_has(&desk.refusal(command), "format 99");
    }
}

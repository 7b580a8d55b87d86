//! What must not change a result.

use coopsim_analytics::Collector;
use coopsim_network::{Detail, Instant};
use serde_json::{Value, json};

use crate::support::*;

fn all_shipped() -> impl Iterator<Item = (String, Value)> {
    let paper = scenarios_in("scenarios/paper")
        .into_iter()
        .map(|(name, scenario)| (format!("paper/{name}"), scenario));
    scenarios_in("scenarios").into_iter().chain(paper)
}

#[test]
fn threads_and_the_event_queue_change_nothing() {
    let sweep = json!({ "rules": ["ideal", "standard"] });
    let desk = Desk::with(&json!({ "relays": 3, "run": { "rounds": 140_000 }, "sweep": sweep }));
    let one = desk.json("run s.json --threads 1");
    assert_eq!(one["points"][0]["run"]["replications"], 3);
    for flags in [
        "--threads 2",
        "--threads 7",
        "--set run.event_queue=priority_queue",
    ] {
        assert_eq!(
            desk.json(&format!("run s.json {flags}"))["points"],
            one["points"],
            "{flags}"
        );
    }
    assert_ne!(
        desk.json("run s.json --set run.seed=2")["points"],
        one["points"]
    );
}

#[test]
fn the_scenario_in_the_results_runs_again_to_the_same_points() {
    for (name, scenario) in scenarios_in("scenarios") {
        let first = run(&changed(
            scenario,
            json!({ "run": { "rounds": 300, "duration_s": null } }),
        ));
        assert_eq!(run(&first.scenario), first, "{name}");
    }
}

#[test]
fn state_times_add_up_to_the_length_of_the_run() {
    for (name, scenario) in scenarios_in("scenarios") {
        for point in simulate(&changed(
            scenario,
            json!({ "run": { "rounds": 1000, "duration_s": null } }),
        )) {
            let run = point.run.unwrap();
            for node in &point.nodes {
                assert_near(
                    node.transmit_s + node.receive_s + node.idle_s,
                    run.duration_s,
                    1e-11,
                );
            }
            let energy = |node: &coopsim::NodeResult| {
                1.9 * node.transmit_s + 1.34 * (node.receive_s + node.idle_s)
            };
            assert_near(point.nodes.iter().map(energy).sum(), run.energy_j, 1e-9);
            assert!(run.duration_s > 0.0, "{name}");
        }
    }
}

#[test]
fn carrying_bytes_and_recording_everything_change_nothing() {
    for (name, scenario) in scenarios_in("scenarios") {
        let scenario = load(&changed(
            scenario,
            json!({ "run": { "rounds": 400, "duration_s": null } }),
        ));
        for point in (0..scenario.point_count())
            .step_by(3)
            .map(|index| scenario.point(index))
        {
            let [skipped, carried] = [Detail::Metrics, Detail::Full].map(|detail| {
                let mut network = coopsim::network(&point, 0, detail);
                let mut collector = Collector::new(&point.network, point.layout, network.now(), 0);
                for _ in 0..400 {
                    let round = network.next_round().unwrap();
                    collector.observe(round.records, round.end);
                }
                collector.finish()
            });
            assert_eq!(skipped, carried, "{name}");
        }
    }
}

#[test]
fn running_ahead_changes_no_round_and_stops_where_it_is_told() {
    for (name, scenario) in scenarios_in("scenarios") {
        let point = load(&scenario).point(0);
        let new = || coopsim::network(&point, 0, Detail::Metrics);
        let (mut plain, mut ahead, mut ends) = (new(), new(), Vec::new());
        for left in (1..=100).rev() {
            ahead.run_ahead(left, Instant::NEVER).unwrap();
            let rounds = [plain.next_round().unwrap(), ahead.next_round().unwrap()];
            let [expected, found] = rounds.map(|round| format!("{round:?}"));
            assert_eq!(found, expected, "{name}");
            ends.push(rounds[0].end);
        }
        assert_eq!(ahead.now(), ends[99], "{name}");

        let mut timed = new();
        timed.run_ahead(100, ends[0]).unwrap();
        assert_eq!(timed.now(), ends[0], "{name}");
    }
}

/// A change here changes users' results. Accept one only with its reason in the commit message,
/// and raise `MODEL_REVISION` if it is the first since a release.
#[test]
fn each_shipped_scenario_keeps_its_event_fingerprint() {
    let mut fingerprints = String::new();
    for (name, scenario) in all_shipped() {
        let (last, desk) = (load(&scenario).point_count() - 1, Desk::with(&scenario));
        let mut hash = crc32fast::Hasher::new();
        for point in [0, last / 2, last] {
            for line in &desk.trace(&format!("--rounds 60 --point {point}"))[1..] {
                let columns = [
                    "type", "time_ps", "node", "kind", "to", "end_ps", "fate", "slots", "source",
                    "sequence",
                ];
                columns
                    .iter()
                    .for_each(|column| hash.update(line[column].to_string().as_bytes()));
            }
        }
        fingerprints += &format!("{:08x} {name}\n", hash.finalize());
    }
    insta::assert_snapshot!("fingerprints", fingerprints);
}

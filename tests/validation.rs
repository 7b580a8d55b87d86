//! `validate` catches faults and spares correct runs, and intervals cover as they claim.

use coopsim::Metric::{
    ActiveRelays, DirectOutage, EnergyEfficiencyMbitPerJ, RelayOutage, ThroughputMbps,
};
use coopsim::{Metric, Outcome, PointResult, Verdict};
use coopsim_analytics::{Analysis, BuiltinTheory, Collector, Help, Summary, Tally, compare};
use coopsim_network::Detail;
use serde_json::{Value, json};
use statrs::distribution::{Binomial, DiscreteCDF};

use crate::support::*;

/// What a simulator with each fault does, whatever its scenario says. Of the three SIFS in a round
/// without a collision, one is missing.
fn faults(window: u32) -> [Value; 3] {
    [
        json!({ "mac": { "min_window_slots": window - 1 } }),
        json!({ "mac": { "sifs_us": 20.0 / 3.0 } }),
        json!({ "channel": { "correlation": 0 } }),
    ]
}

/// The verdict on a simulation of `simulated` against the theory of `claimed`.
fn judge(simulated: &Value, claimed: &Value) -> Outcome {
    let (point, claimed) = (load(simulated).point(0), load(claimed).point(0));
    let mut total = Tally::default();
    for replication in 0..point.layout.replications() {
        let mut network = coopsim::network(&point, replication, Detail::Metrics);
        let mut collector = Collector::new(&point.network, point.layout, network.now(), 0);
        for _ in 0..point.layout.length_of(replication) {
            let round = network.next_round().unwrap();
            collector.observe(round.records, round.end);
        }
        total.merge(&collector.finish());
    }
    let mut result = PointResult::default();
    let theory = Analysis::of(
        Some(&BuiltinTheory::Cooperative(Help::Coding)),
        &claimed.network,
        &[],
    );
    result.comparison = compare(
        &Summary::new(&total, &claimed.network, claimed.layout),
        &theory,
    );
    Verdict::of(&[result], Verdict::DEFAULT_LEVEL).outcome
}

#[test]
fn the_starter_scenario_shows_up_each_planted_fault() {
    let starter = shipped("nccarq");
    assert_eq!(judge(&starter, &starter), Outcome::Agree);
    for fault in faults(32) {
        assert_eq!(
            judge(&changed(starter.clone(), fault.clone()), &starter),
            Outcome::Disagree,
            "{fault}"
        );
    }
}

#[test]
fn validate_exits_1_on_the_trace_of_a_faulty_simulator() {
    // A small window of long slots makes a short trace enough.
    let mac = json!({ "min_window_slots": 4, "slot_us": 200 });
    let scenario = json!({ "relays": 2, "channel": { "correlation": 0.9 }, "mac": mac, "traffic": { "payload_bytes": 10 } });
    let desk = Desk::with(&scenario);
    let honest = desk.trace("--rounds 2000");
    desk.store_trace(&honest);
    assert_has(&desk.output("validate s.json --trace t.jsonl"), "PASS");
    for (fault, finding) in faults(4)
        .into_iter()
        .zip(["FAIL", "interframe spaces", "FAIL"])
    {
        let mut lines = Desk::with(&changed(scenario.clone(), fault)).trace("--rounds 2000");
        lines[0] = honest[0].clone();
        desk.store_trace(&lines);
        let (stdout, stderr) = desk.exits(1, "validate s.json --trace t.jsonl");
        assert_has(&(stdout + &stderr), finding);
    }
}

/// Runs of the reference case with two relays and ρ = 0.5, one per seed.
fn seeded_runs(seeds: u32, changes: Value) -> Value {
    let sweep = json!({ "run.seed": { "from": 1, "to": seeds } });
    changed(
        json!({ "relays": 2, "channel": { "correlation": 0.5 }, "sweep": sweep }),
        changes,
    )
}

const TRUTHS: [(Metric, f64); 5] = [
    (ThroughputMbps, 13.4171),
    (EnergyEfficiencyMbitPerJ, 2.3076),
    (DirectOutage, 0.979_074_563_5),
    (RelayOutage, 0.150_251_639_4),
    (ActiveRelays, 1.386_870_492),
];

fn coverage(points: &[PointResult], (metric, truth): (Metric, f64)) -> f64 {
    let covers = |point: &&PointResult| {
        point
            .estimate(metric)
            .is_some_and(|seen| (seen.mean - truth).abs() <= seen.ci95.unwrap())
    };
    points.iter().filter(covers).count() as f64 / points.len() as f64
}

#[test]
fn intervals_cover_and_correct_runs_rarely_fail() {
    let points = run(&seeded_runs(2000, json!({ "run": { "rounds": 3000 } }))).points;
    for truth in TRUTHS {
        let share = coverage(&points, truth);
        println!("{truth:?} is covered in {share}");
        assert!((0.93..=0.97).contains(&share));
    }
    for level in [0.05, Verdict::DEFAULT_LEVEL] {
        let alarms = points
            .chunks(1)
            .filter(|point| Verdict::of(point, level).outcome != Outcome::Agree)
            .count();
        println!("{alarms} false alarms at {level}");
        assert!(alarms as u64 <= Binomial::new(level, 2000).unwrap().inverse_cdf(0.99));
    }
}

#[test]
fn intervals_cover_under_a_time_correlation_of_99_percent() {
    let points = simulate(&seeded_runs(
        500,
        json!({ "channel": { "time_correlation": 0.99 }, "run": { "rounds": 32_000 } }),
    ));
    for truth in TRUTHS {
        let share = coverage(&points, truth);
        println!("{truth:?} is covered in {share}");
        // 3.3 standard errors of a share of 500 runs, on either side of 95%.
        assert_near(share, 0.95, 0.032);
    }
}

#[test]
fn precision_stops_early_or_reports_its_cap() {
    let sweep = json!({ "run.precision": [0.002, 1e-6] });
    let points = simulate(&json!({ "relays": 1, "run": { "rounds": 600_000 }, "sweep": sweep }));
    let [reached, capped] = [0, 1].map(|index| points[index].run.as_ref().unwrap());
    assert!(
        reached.precision_reached == Some(true) && (100_000..600_000).contains(&reached.rounds)
    );
    let throughput = points[0].estimate(ThroughputMbps).unwrap();
    assert!(throughput.ci95.unwrap() <= 0.002 * throughput.mean);
    assert_eq!(
        (capped.precision_reached, capped.rounds),
        (Some(false), 600_000)
    );
    assert_has(&points[1].warnings[0], "hit its cap");
}

#[test]
fn without_a_theory_validate_says_so_and_checks_the_invariants() {
    let desk = Desk::with(&json!({
        "layout": { "shape": "line", "count": 3 },
        "run": { "rounds": 300 },
        "sweep": { "protocol": ["dcf", "carq"] },
    }));
    let said = desk.output("validate s.json");
    assert_has(&said, "No theory covers this network");
    assert_has(&said, "of 600 rounds that were checked");
    let verdict = &desk.json("validate s.json")["verdict"];
    assert_eq!(verdict["outcome"], "nothing_to_compare");
}

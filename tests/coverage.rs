//! An interval covers the truth, or is marked as doubtful; and a run that is long enough is not.
//!
//! The truth is that of the M/D/1 queue, which a lone ALOHA sender is.

use coopsim::Metric::{DelayMeanUs, DelayP99Us, ThroughputMbps};
use coopsim::{Metric, PointResult};
use serde_json::{Value, json};

use crate::support::*;

const METRICS: [Metric; 3] = [ThroughputMbps, DelayMeanUs, DelayP99Us];
const PAYLOAD_BITS: f64 = 12_000.0;

fn queue(load: f64) -> Value {
    let traffic = json!({
        "flows": [{ "from": "S1", "to": "S2" }],
        "arrivals": "poisson", "packets_per_s": load / DATA_US * 1e6, "queue_packets": 1000,
    });
    json!({ "protocol": "aloha", "stations": 2, "traffic": traffic })
}

/// The chance that a packet waits at most `wait` service times, by Erlang's formula. Its terms
/// cancel too much for long waits, where the tail is exponential instead.
fn waits_at_most(load: f64, wait: f64) -> f64 {
    if wait > 12.0 {
        let [near, far] = [11.0, 12.0].map(|wait| 1.0 - waits_at_most(load, wait));
        return 1.0 - far * libm::pow(far / near, wait - 12.0);
    }
    let term = |k: u32| {
        let x = load * (f64::from(k) - wait);
        libm::pow(x, k.into()) / libm::tgamma(f64::from(k) + 1.0) * libm::exp(-x)
    };
    (1.0 - load) * (0..=wait as u32).map(term).sum::<f64>()
}

/// The true values of `METRICS`. The mean delay is Pollaczek and Khinchine's.
fn truth(load: f64) -> [f64; 3] {
    let mut steps = (0..).map(|step| f64::from(step) / 1000.0);
    let p99 = steps.find(|&wait| waits_at_most(load, wait) >= 0.99);
    let mean = load / (2.0 * (1.0 - load));
    [
        load * PAYLOAD_BITS / DATA_US,
        (1.0 + mean) * DATA_US,
        (1.0 + p99.unwrap()) * DATA_US,
    ]
}

fn seeded(scenario: Value, rounds: u64, seeds: u64) -> Vec<PointResult> {
    let changes =
        json!({ "run": { "rounds": rounds }, "sweep": { "run.seed": { "from": 1, "to": seeds } } });
    simulate(&changed(scenario, changes))
}

fn share(runs: &[PointResult], of: impl Fn(&PointResult) -> bool) -> f64 {
    runs.iter().filter(|run| of(run)).count() as f64 / runs.len() as f64
}

fn covers(run: &PointResult, metric: Metric, truth: f64) -> bool {
    let estimate = run.estimate(metric).unwrap();
    (estimate.mean - truth).abs() <= estimate.ci95.unwrap()
}

fn is_doubtful(run: &PointResult, metric: Metric) -> bool {
    run.estimate(metric).unwrap().doubtful
}

/// Prints a row of the manual's table for 200 seeds, and returns the share of runs that warn.
fn assert_honest(scenario: Value, label: &str, rounds: u64, truths: [f64; 3]) -> f64 {
    let runs = seeded(scenario, rounds, 200);
    let warned = share(&runs, |run| !run.warnings.is_empty());
    let (mut row, mut least) = (
        format!("| {label} | {rounds} | {:.0}% |", 100.0 * warned),
        1f64,
    );
    for (metric, truth) in METRICS.into_iter().zip(truths) {
        let covered = share(&runs, |run| covers(run, metric, truth));
        let honest = share(&runs, |run| {
            covers(run, metric, truth) || is_doubtful(run, metric)
        });
        row += &format!(" {:.1}% ({:.0}%) |", 100.0 * honest, 100.0 * covered);
        least = least.min(honest);
        assert!(
            runs.iter()
                .all(|run| !is_doubtful(run, metric) || !run.warnings.is_empty())
        );
    }
    println!("{row}");
    assert!(least >= 0.9, "{row}");
    warned
}

/// As `assert_honest`, for the queue at `load` after a short warm-up that may grow.
fn assert_honest_at(load: f64, rounds: u64) -> f64 {
    let run = json!({ "run": { "warmup_rounds": 200, "extend_warmup": true } });
    let label = format!("{:.0}%", 100.0 * load);
    assert_honest(changed(queue(load), run), &label, rounds, truth(load))
}

#[test]
fn short_runs_cover_or_warn_at_every_load() {
    for load in [0.3, 0.7, 0.9, 0.99] {
        assert_honest_at(load, 1000);
    }
}

#[test]
fn a_run_that_is_long_enough_covers_and_rarely_warns() {
    assert!(assert_honest_at(0.3, 10_000) <= 0.05);
}

#[test]
#[ignore = "takes minutes; its output is the table in docs/validation.md"]
fn the_table_of_the_manual() {
    for (load, enough) in [(0.3, 10_000), (0.7, 100_000), (0.9, 1_000_000), (0.99, 0)] {
        for rounds in [1000, 10_000, 100_000, 1_000_000] {
            if rounds < 1_000_000 || rounds == enough {
                assert!(assert_honest_at(load, rounds) <= 0.05 || rounds != enough);
            }
        }
    }
}

/// At 99% of what these relays can carry.
fn near_saturation() -> Value {
    json!({ "relays": 2, "traffic": { "arrivals": "poisson", "packets_per_s": 570 } })
}

#[test]
fn a_short_run_near_saturation_says_how_long_would_do() {
    for run in seeded(near_saturation(), 10_000, 10) {
        assert!(is_doubtful(&run, DelayMeanUs) && is_doubtful(&run, DelayP99Us));
        assert!(!is_doubtful(&run, Metric::DirectOutage));
        assert_has(run.warnings.last().unwrap(), ",000 `run.rounds` would do");
        assert!(run.run.unwrap().needs_times_longer.unwrap() >= 10.0);
    }
}

#[test]
fn the_advised_length_ends_the_warning() {
    let short = seeded(queue(0.7), 2000, 1).remove(0);
    let times = short.run.unwrap().needs_times_longer.unwrap();
    let long = seeded(queue(0.7), 2000 * times as u64, 1).remove(0);
    assert_eq!(long.warnings, [""; 0]);
}

#[test]
fn precision_does_not_stop_on_a_doubtful_estimate() {
    let run = json!({ "run": { "precision": 0.9, "precision_metrics": ["delay_mean_us"] } });
    let scenario = changed(near_saturation(), run);
    let point = seeded(scenario, 140_000, 1).remove(0);
    let delay = point.estimate(DelayMeanUs).unwrap();
    assert!(delay.doubtful && delay.ci95.unwrap() < 0.9 * delay.mean);
    let run = point.run.unwrap();
    assert_eq!((run.rounds, run.precision_reached), (140_000, Some(false)));
}

#[test]
fn the_warm_up_lasts_until_an_overloaded_queue_is_full() {
    // At 110% the queue gains a packet in ten rounds, and once it is full each packet waits for
    // nearly a thousand others, and one in eleven is dropped.
    let overloaded = |extend| {
        let run = json!({ "run": { "warmup_rounds": 100, "extend_warmup": extend } });
        seeded(changed(queue(1.1), run), 60_000, 20)
    };
    let is_full = |run: &PointResult| (mean(run, DelayMeanUs) / DATA_US - 995.0).abs() < 5.0;
    for run in overloaded(true) {
        assert!(is_full(&run) || is_doubtful(&run, DelayMeanUs));
    }
    assert!(share(&overloaded(true), is_full) > 0.0);
    for run in overloaded(false) {
        assert!(!is_full(&run) && is_doubtful(&run, DelayMeanUs));
        assert_has(&run.warnings[0], "had not settled");
    }
}

#[test]
fn a_rare_costly_timeout_is_allowed_for_though_the_run_saw_none() {
    // The link fails once in 3,000 rounds, at Φ(−3.4029), and the source then waits for a second.
    let scenario = json!({
        "protocol": "arq",
        "channel": { "direct_snr_db": 16.14 + 3.4029, "sigma_db": 1 },
        "mac": { "timeout_us": 1e6 },
    });
    let round_us = DATA_US + 1e6 / 3000.0;
    let truths = [PAYLOAD_BITS / round_us, round_us, DATA_US];
    for rounds in [2000, 20_000] {
        assert_honest(scenario.clone(), "timeouts", rounds, truths);
    }
}

#[test]
fn periodic_flows_say_that_their_delays_depend_on_their_phases() {
    let scenario = json!({
        "layout": { "shape": "line", "count": 3, "spacing_m": 5 },
        "channel": { "sigma_db": 0 },
        "traffic": { "arrivals": "periodic", "packets_per_s": 500, "flows": [{ "from": "*", "to": "N1" }] },
        "run": { "duration_s": 2 },
        "sweep": { "run.deployments": [1, 20] },
    });
    let points = simulate(&scenario);
    assert_has(&points[0].warnings[0], "for those phases alone");
    assert!(is_doubtful(&points[0], DelayMeanUs) && !is_doubtful(&points[0], ThroughputMbps));
    assert!(points[1].warnings.iter().all(|one| !one.contains("phases")));
}

#[test]
fn tables_and_csv_mark_what_is_doubtful() {
    let desk = Desk::with(&changed(queue(0.3), json!({ "run": { "rounds": 200 } })));
    let table = desk.output("run s.json");
    let row = |metric| table.lines().find(|line| line.starts_with(metric)).unwrap();
    assert!(row("delay_p99_us").contains('?') && !row("direct_outage").contains('?'));
    let csv = desk.output("run s.json --format csv");
    let [names, cells] = [0, 1].map(|row| csv.lines().nth(row).unwrap().split(','));
    let doubtful = names.zip(cells).find(|(name, _)| *name == "doubtful");
    assert_has(doubtful.unwrap().1, "delay_p99_us");
}

//! `compare`: what it reports, where, and what it refuses.

use coopsim::Metric::{self, Fairness, RelayOutage, ThroughputMbps};
use coopsim::{Estimate, Loader, PointResult, Scenario};
use serde_json::{Value, json};

use crate::support::*;

fn study() -> Value {
    let sweep = json!({ "protocol": ["nccarq", "carq"], "relays": [1, 2] });
    json!({ "run": { "rounds": 2000 }, "sweep": sweep, "compare": { "baseline": "CARQ" } })
}

/// RTS against none, on four random layouts.
fn layouts() -> Value {
    json!({
        "layout": { "shape": "random", "count": 4, "spacing_m": 10 },
        "run": { "duration_s": 0.1 },
        "sweep": { "layout.seed": [5, 6, 7, 8], "mac.rts": [false, true] },
        "compare": { "key": "mac.rts", "over": "layout.seed" },
    })
}

fn half(estimate: Option<Estimate>) -> f64 {
    estimate.unwrap().ci95.unwrap()
}

fn paired_by(point: &PointResult) -> Option<&str> {
    point
        .against_baseline
        .as_ref()
        .unwrap()
        .paired_by
        .as_deref()
}

#[test]
fn each_point_is_set_against_the_baseline_that_shares_its_other_values() {
    let results = run(&study());
    assert_eq!(
        results.scenario["compare"],
        json!({ "key": "protocol", "baseline": "carq" })
    );
    assert_eq!(run(&results.scenario), results);
    let (others, baselines) = results.points.split_at(2);
    for (other, baseline) in others.iter().zip(baselines) {
        assert_eq!(baseline.against_baseline, None);
        for &metric in Metric::ALL {
            let expected = mean(other, metric) - mean(baseline, metric);
            assert_eq!(other.difference(metric).unwrap().mean, expected);
        }
        let ratio = mean(other, ThroughputMbps) / mean(baseline, ThroughputMbps);
        assert_near(other.gain(ThroughputMbps).unwrap().mean, ratio - 1.0, 1e-12);
        let against = other.against_baseline.as_ref().unwrap();
        assert_eq!(against.unpaired, [Fairness]);
    }
    let mut bare = results.points;
    bare.iter_mut().for_each(|one| one.against_baseline = None);
    let without = changed(study(), json!({ "compare": null }));
    assert_eq!(bare, run(&without).points);
}

#[test]
fn equal_runs_differ_by_nothing_but_what_they_may_have_missed() {
    let queues = json!({ "run.event_queue": ["adaptive", "priority_queue"] });
    let compare = json!({ "key": "run.event_queue" });
    let scenario = json!({ "run": { "rounds": 2000 }, "sweep": queues, "compare": compare });
    let point = &simulate(&scenario)[1];
    let requests = 2000.0 * mean(point, Metric::DirectOutage);
    assert_eq!(point.difference(RelayOutage).unwrap().mean, 0.0);
    assert_near(half(point.difference(RelayOutage)), 3.8415 / requests, 1e-6);
    let delay = Metric::DelayMeanUs;
    assert_eq!(point.difference(delay).unwrap().mean, 0.0);
    // A missed event is a packet as late as the latest of the run, which lies beyond the 99th percentile.
    let packets = point.run.as_ref().unwrap().packets.delivered as f64;
    let latest = mean(point, delay) + half(point.difference(delay)) * packets / 3.8415;
    assert!(latest > mean(point, Metric::DelayP99Us), "{latest}");
    assert!(half(point.difference(delay)) < half(point.estimate(delay)));
}

/// The tutorial's slotted ALOHA against its pure one, at a light load and after a warm-up.
fn slotted_aloha(warmup_rounds: u64) -> PointResult {
    let path = repository("crates/coopsim/examples/aloha.json");
    let loader = Loader::default().protocols(crate::tutorial::example::protocols());
    let loader = (loader
        .set("traffic.packets_per_s=5")
        .set("run.duration_s=2"))
    .set(format!("run.warmup_rounds={warmup_rounds}"))
    .set("compare.key=protocol_options.slotted");
    coopsim::run(&loader.file(path).unwrap())
        .unwrap()
        .points
        .remove(1)
}

#[test]
fn a_metric_of_the_protocols_own_is_paired_too() {
    let point = slotted_aloha(0);
    let own = point.own_metrics().next().unwrap();
    let truth = 0.1 * (f64::exp(-0.1) - f64::exp(-0.2));
    assert!(is_consistent(point.difference(own).unwrap(), truth, 0.0, 1));
    // Both face the same arrivals.
    assert!(half(point.difference(own)) < half(point.estimate(own)));
    assert_eq!(point.against_baseline.unwrap().notes, [""; 0]);
}

#[test]
fn warm_ups_that_end_far_apart_are_pointed_out() {
    // Frames that share a slot make one round, so the slotted warm-up is seconds longer.
    let against = slotted_aloha(30_000).against_baseline.unwrap();
    assert_has(&against.notes[0], "lower `run.warmup_rounds`");
}

#[test]
fn runs_that_reach_their_precision_at_different_lengths_stay_paired() {
    let scenario = json!({
        "relays": 1,
        "run": { "precision": 0.005 },
        "sweep": { "channel.relay_snr_db": [18, 20] },
        "compare": { "key": "channel.relay_snr_db" },
    });
    let points = run(&scenario).points;
    let [baseline, other] = [&points[0], &points[1]];
    let replications = |point: &PointResult| point.run.as_ref().unwrap().replications;
    assert_ne!(replications(baseline), replications(other));
    assert_eq!(paired_by(other), Some("round"));
    let truth = other.refined(ThroughputMbps).unwrap() - baseline.refined(ThroughputMbps).unwrap();
    let difference = other.difference(ThroughputMbps);
    assert!(is_consistent(difference.unwrap(), truth, 0.0, 1));
    let [a, b] = [baseline, other].map(|point| half(point.estimate(ThroughputMbps)));
    assert!(half(difference) < a.hypot(b));
}

#[test]
fn runs_that_are_cut_differently_add_their_intervals_and_say_so() {
    let sweep = json!({ "run.rounds": [1000, 3000] });
    let scenario = json!({ "sweep": sweep, "compare": { "key": "run.rounds" } });
    let points = simulate(&scenario);
    assert_eq!(paired_by(&points[1]), None);
    let sum: f64 = (points
        .iter()
        .map(|point| half(point.estimate(ThroughputMbps))))
    .sum();
    assert_eq!(half(points[1].difference(ThroughputMbps)), sum);
    let desk = Desk::with(&scenario);
    assert_has(&desk.output("run s.json"), "not paired");
    assert_has(&desk.exits(0, "run s.json --format csv").1, "not paired");
}

#[test]
fn threads_shards_and_a_later_comparison_change_no_digit() {
    let long = json!({ "relays": 1, "run": { "rounds": 70_000 }, "sweep": { "relays": null } });
    let desk = Desk::with(&changed(study(), long));
    let plain = desk.json("run s.json --threads 1");
    assert_eq!(plain["points"][0]["run"]["replications"], 2);
    for shard in 0..2 {
        desk.output(&format!(
            "run s.json --set compare=null --output part{shard} --shard {shard}/2"
        ));
    }
    let merged = desk.json("merge part1 part0 --compare protocol=carq --threads 3");
    assert_eq!(merged["points"], plain["points"]);

    desk.output("run s.json --output whole --compare protocol");
    std::fs::remove_file(desk.path("whole/pieces/1-1.json")).unwrap();
    assert_eq!(desk.json("run s.json --output whole"), plain);
}

#[test]
fn a_pool_is_the_mean_of_its_points_with_the_paired_t_interval() {
    let results = run(&layouts());
    assert_eq!(run(&results.scenario), results);
    let [baseline, other] = &results.pooled[..] else {
        panic!("each value of `mac.rts` has one pool");
    };
    assert_eq!(json!(other.parameters), json!({ "mac.rts": true }));
    assert_eq!(paired_by(other), Some("layout.seed"));
    assert_eq!(other.pooled_points, Some(4));
    let assert_t = |estimate: Option<Estimate>, of: fn(&[PointResult]) -> f64| {
        let values: Vec<_> = results.points.chunks(2).map(of).collect();
        let mean = values.iter().sum::<f64>() / 4.0;
        let variance = values.iter().map(|one| (one - mean).powi(2)).sum::<f64>() / 3.0;
        assert_near(estimate.unwrap().mean, mean, 1e-9);
        // Student's t for three degrees of freedom, and 1.96² unseen rounds of two payloads in 0.4 s.
        let expected = (3.182_446 * (variance / 4.0).sqrt()).hypot(3.8415 * 24_000.0 / 400_000.0);
        assert_near(half(estimate), expected, 0.01 * expected);
    };
    assert_t(baseline.estimate(ThroughputMbps), |both| {
        mean(&both[0], ThroughputMbps)
    });
    assert_t(other.difference(ThroughputMbps), |both| {
        mean(&both[1], ThroughputMbps) - mean(&both[0], ThroughputMbps)
    });
}

#[test]
fn each_pooled_layout_has_draws_of_its_own_and_can_be_run_alone() {
    let desk = Desk::with(&layouts());
    let third = &desk.json("run s.json")["points"][5];
    let alone = desk.json("run s.json --set layout.seed=7 --set mac.rts=true --set run.seed=3");
    assert_eq!(alone["points"][0]["simulated"], third["simulated"]);
    let header = &desk.trace("--point 5 --rounds 1")[0];
    assert_eq!(header["scenario"]["run"]["seed"], 3);
    // So a campaign's pieces are of no use to a study that pools otherwise.
    desk.output("run s.json --output c");
    let refusal = desk.refusal("run s.json --output c --set compare.over=null");
    assert_has(&refusal, "compare.over");
}

#[test]
fn an_unfinished_campaign_pools_the_points_that_it_has() {
    let desk = Desk::with(&layouts());
    desk.output("run s.json --output c");
    for file in ["c/results.json", "c/pieces/0-0.json"] {
        std::fs::remove_file(desk.path(file)).unwrap();
    }
    desk.output("report c --output out");
    let results = read_json(desk.path("out/data.json"));
    assert_eq!(results["points"][0]["against_baseline"], Value::Null);
    assert_eq!(results["pooled"][0]["pooled_points"], 3);
    assert_has(&desk.read("out/index.html"), "Means over 3 to 4 values");
}

#[test]
fn pooling_needs_no_baseline_and_allows_for_events_that_no_seed_saw() {
    let points = json!({ "relays": 20, "run": { "rounds": 250 } });
    let seeds = json!({ "sweep": { "run.seed": [1, 2, 3, 4] }, "compare": { "over": "run.seed" } });
    let pooled = &run(&changed(points, seeds)).pooled[0];
    assert_eq!(pooled.against_baseline, None);
    assert_eq!(mean(pooled, RelayOutage), 0.0);
    assert_near(half(pooled.estimate(RelayOutage)), 3.84 / 1000.0, 2e-4);
}

#[test]
fn tables_csv_and_figures_show_the_numbers_of_the_json() {
    let desk = Desk::with(&layouts());
    let results = desk.json("run s.json");
    let against = &results["pooled"][1]["against_baseline"];
    let gain = &against["gain"]["throughput_mbps"];

    let table = desk.output("run s.json");
    assert_has(&table, "Means over 4 values of layout.seed");
    assert_has(&table, "throughput_mbps against mac.rts = false");
    let percent = 100.0 * gain["mean"].as_f64().unwrap();
    assert_has(&table, &coopsim_report::words::significant(percent, 4));

    let csv = desk.output("run s.json --format csv");
    let rows: Vec<Vec<_>> = csv.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.len(), 1 + 8 + 2);
    let cell = |name: &str| rows[10][rows[0].iter().position(|own| *own == name).unwrap()];
    assert_eq!(["layout.seed", "pooled_points"].map(cell), ["", "4"]);
    assert_eq!(cell("throughput_mbps_gain_ci95"), gain["ci95"].to_string());
    assert_eq!(cell("paired_by"), "layout.seed");

    desk.write("r.json", results.to_string());
    let figures = json!([
        { "metric": "throughput_mbps" },
        { "metric": "throughput_mbps", "show": "gain" },
        { "metric": "throughput_mbps", "show": "difference", "x": "layout.seed" },
    ]);
    desk.output(&format!(
        "report r.json --output out --set report.figures={figures}"
    ));
    let lines = |stem: &str| desk.read(&format!("out/{stem}.csv")).lines().count() - 1;
    assert_eq!(lines("throughput_mbps"), 2);
    assert_eq!(lines("throughput_mbps-difference"), 4);
    assert_has(
        &desk.read("out/throughput_mbps-gain.csv"),
        &format!(
            "true,throughput_mbps_gain,simulated,{},{}",
            gain["mean"], gain["ci95"]
        ),
    );
    let svg = desk.read("out/throughput_mbps-gain.svg");
    assert_has(&svg, "baseline: RTS/CTS = false");
}

#[test]
fn mistakes_are_named() {
    let refusal = |changes: Value| {
        let scenario = changed(study(), changes).to_string();
        Scenario::from_json(&scenario).unwrap_err().to_string()
    };
    let figure = |figure: Value| {
        let gain = json!({ "metric": "throughput_mbps", "show": "gain" });
        json!({ "report": { "figures": [changed(gain, figure)] } })
    };
    for (changes, cause) in [
        (json!({ "sweep": null }), "`protocol`, which is not swept"),
        (json!({ "compare": { "key": "relay" } }), "mean `relays`?"),
        (
            json!({ "compare": { "baseline": "dcf" } }),
            r#"choose from "nccarq", "carq""#,
        ),
        (
            json!({ "compare": { "over": "run.seed" } }),
            "`compare.over` is `run.seed`, which is not",
        ),
        (
            json!({ "compare": { "over": "protocol" } }),
            "the key that is compared",
        ),
        (
            json!({ "sweep": { "protocol": ["carq"] } }),
            "only one value",
        ),
        (
            json!({ "sweep": { "relays": [1, 1] }, "compare": { "over": "relays" } }),
            "twice",
        ),
        (
            json!({ "sweep": { "compare.key": ["relays"] } }),
            "cannot be swept",
        ),
        (
            figure(json!({ "per_flow": true })),
            "cannot go with `per_flow`",
        ),
        (figure(json!({ "y_scale": "log" })), "cannot be log"),
    ] {
        assert_has(&refusal(changes), cause);
    }
    let fixed = load(&changed(study(), figure(json!({})))).with(["protocol=nccarq"]);
    assert_has(&fixed.unwrap().warnings()[0], "is left out");
}

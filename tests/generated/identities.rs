//! What the results of any scenario must obey.

use coopsim::{Estimate, Metric, PointResult, Results};
use coopsim_network::Statistic;

pub fn check(results: &Results) {
    // JSON would turn these into null.
    let text = format!("{:?}", (&results.points, &results.pooled));
    for word in ["NaN", " inf,", " inf ", "(inf)", "-inf"] {
        if let Some(at) = text.find(word) {
            let from = text.floor_char_boundary(at.saturating_sub(200));
            panic!("{}", &text[from..at + word.len()]);
        }
    }
    let stored = serde_json::to_string(results).unwrap();
    assert!(serde_json::from_str::<Results>(&stored).unwrap() == *results);
    for point in results.points.iter().chain(&results.pooled) {
        ranges(point);
    }
    for point in &results.points {
        packets(point);
        time_and_energy(point);
    }
}

#[track_caller]
fn assert_same(what: &str, a: f64, b: f64) {
    assert!(
        (a - b).abs() <= 1e-9 * a.abs().max(b.abs()),
        "{what}: {a} against {b}"
    );
}

fn assert_in_range(metric: Metric, value: f64) {
    let most = if metric.statistic() == Statistic::Share {
        1.0
    } else {
        f64::MAX
    };
    assert!(
        (0.0..=most).contains(&value),
        "{} is {value}",
        metric.name()
    );
}

fn ranges(point: &PointResult) {
    let simulated = point.simulated.as_ref().unwrap();
    let of_flows = point.flows.iter().map(|flow| &flow.metrics);
    for metrics in of_flows.chain([&simulated.metrics]) {
        let mean = |metric| Some((*metrics.get(&metric)?)?.mean);
        for (&metric, estimate) in metrics {
            if let Some(Estimate { mean, ci95, .. }) = *estimate {
                assert_in_range(metric, mean);
                assert!(ci95.is_none_or(|half| half >= 0.0), "{metric:?}: {ci95:?}");
            }
        }
        let delays = [
            Metric::DelayMedianUs,
            Metric::DelayP95Us,
            Metric::DelayP99Us,
        ]
        .map(mean);
        assert!(delays.iter().flatten().is_sorted(), "{delays:?}");
    }
    if let Some(shares) = &simulated.active_relays_pmf {
        assert_same(
            "active relays",
            shares.iter().map(|share| share.mean).sum(),
            1.0,
        );
    }
    if let Some(theory) = &point.theory.refined {
        for (&metric, value) in &theory.metrics {
            value
                .iter()
                .for_each(|&value| assert_in_range(metric, value));
        }
        if let Some(shares) = &theory.active_relays_pmf {
            assert_same("active relays in theory", shares.iter().sum(), 1.0);
        }
    }
    for comparison in point.comparison.values() {
        assert!((0.0..=1.0).contains(&comparison.p_value), "{comparison:?}");
    }
}

fn packets(point: &PointResult) {
    let packets = &point.run.as_ref().unwrap().packets;
    assert_eq!(
        packets.offered,
        packets.delivered + packets.dropped + packets.queued
    );
    let drops = packets.drops.unwrap();
    assert_eq!(packets.dropped, drops.queue_full + drops.retry_limit);

    let mean = |estimate: Option<Estimate>| estimate.map_or(0.0, |estimate| estimate.mean);
    let total = mean(point.estimate(Metric::ThroughputMbps));
    assert_eq!(
        total > 0.0,
        packets.delivered > 0,
        "{total} Mb/s from {packets:?}"
    );
    let flows = point
        .flows
        .iter()
        .map(|flow| flow.estimate(Metric::ThroughputMbps));
    assert_same("the flows' throughput", flows.map(mean).sum(), total);
    let nodes = point.nodes.iter().map(|node| node.throughput_mbps);
    assert_same("the nodes' throughput", nodes.map(mean).sum(), total);
}

fn time_and_energy(point: &PointResult) {
    let run = point.run.as_ref().unwrap();
    for node in &point.nodes {
        let times = [node.transmit_s, node.receive_s, node.idle_s];
        assert!(times.iter().all(|&time| time >= 0.0), "{times:?}");
        assert_same("a node's time", times.iter().sum(), run.duration_s);
    }
    let energies = point.nodes.iter().map(|node| node.energy_j);
    assert_same("the nodes' energy", energies.sum(), run.energy_j);
    let both = [Metric::ThroughputMbps, Metric::EnergyEfficiencyMbitPerJ];
    if let [Some(throughput), Some(efficiency)] = both.map(|metric| point.estimate(metric)) {
        assert_same(
            "megabits",
            throughput.mean * run.duration_s,
            efficiency.mean * run.energy_j,
        );
    }
}

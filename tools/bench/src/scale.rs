//! Fields of many nodes beside smaller or simpler ones.

use crate::effort::{length, race, seconds};
use crate::networks::field;
use crate::process::simulate;
use crate::table::{Bound, row};

const NO_WARMUP: &str = "run.warmup_rounds=0";

/// Both fields run for the same simulated time from the start, so that a node does the same in each.
pub fn nodes() {
    let (large, small) = (field(10_000), field(1000));
    let set_up = |scenario| simulate(scenario, 1, &[NO_WARMUP.into(), "run.rounds=1".into()]).cpu_s;
    let (large_set_up, small_set_up) = race(3, || set_up(&large), || set_up(&small));
    let cost = |scenario, set_up_s: f64, peak_mib: &mut f64| {
        let run = simulate(scenario, 1, &[NO_WARMUP.into(), seconds(0.25)]);
        *peak_mib = peak_mib.max(run.peak_mib);
        1e6 * (run.cpu_s - set_up_s) / run.delivered()
    };
    let mut peak_mib = 0.0;
    let (many, few) = race(
        3,
        || cost(&large, large_set_up, &mut peak_mib),
        || cost(&small, small_set_up, &mut 0.0),
    );
    row(
        "10,000 nodes: CPU µs per delivered frame, after the set-up",
        format!("{many:.1}"),
        format!("1,000 nodes: {few:.1}"),
        many / few,
        Bound::AtMost(2.0),
    );
    row(
        "The same: peak MiB",
        format!("{peak_mib:.0}"),
        "2048".into(),
        peak_mib / 2048.0,
        Bound::AtMost(1.0),
    );
    row(
        "The same: CPU seconds of set-up, as a run of one round",
        format!("{large_set_up:.2} (1,000 nodes: {small_set_up:.2})"),
        "10".into(),
        large_set_up / 10.0,
        Bound::AtMost(1.0),
    );
}

/// Nothing is timed here, so one try is enough.
pub fn grouped() {
    let scenario = field(1000);
    let [(grouped, grouped_ci), (exact, exact_ci)] = ["grouped", "exact"].map(|sum| {
        let assignments = [
            format!("reception.interference={sum}"),
            format!("run.warmup_rounds={}", length(30_000.0)),
            seconds(3.0),
        ];
        let run = simulate(&scenario, 1, &assignments);
        let throughput =
            |field| run.number(&format!("/points/0/simulated/throughput_mbps/{field}"));
        (throughput("mean"), throughput("ci95"))
    });
    row(
        "1,000 nodes, far senders in groups: Mb/s, and their difference in %",
        format!("{grouped:.1} ± {grouped_ci:.1}"),
        format!("the exact sum: {exact:.1} ± {exact_ci:.1}"),
        100.0 * (grouped / exact - 1.0).abs(),
        Bound::AtMost(1.0),
    );
}

pub fn timed() {
    let scenario = field(100);
    let cost = |channel: &[&str]| {
        let mut assignments = vec![seconds(10.0)];
        assignments.extend(channel.iter().map(|key| format!("channel.{key}")));
        let run = simulate(&scenario, 1, &assignments);
        1e6 * run.cpu_s / run.delivered()
    };
    let (timed, fixed) = race(
        7,
        || cost(&["shadowing=timed", "coherence_time_ms=100"]),
        || cost(&["shadowing=fixed"]),
    );
    row(
        "100 nodes, timed shadowing of 100 ms: CPU µs per delivered frame",
        format!("{timed:.1}"),
        format!("fixed: {fixed:.1}"),
        timed / fixed,
        Bound::AtMost(1.5),
    );
}

//! 802.11 networks beside ns-3, whose set-up and warm-up are not timed. coopsim's are.

use std::process::Command;

use crate::effort::{TRIES, length, race, seconds};
use crate::networks::{self, DCF, DCF_WITHOUT_SHORTCUT};
use crate::process::{measure, peer, simulate};
use crate::table::{Bound, row};

pub fn one_room() {
    for (stations, peer_seconds, takes_shortcut) in [
        (10, 1.5, true),
        (10, 1.5, false),
        (50, 0.5, true),
        (50, 0.5, false),
    ] {
        let mut assignments = vec![format!("stations={stations}"), seconds(500.0)];
        let (remark, bound) = if takes_shortcut {
            ("", Bound::AtLeast(500.0))
        } else {
            assignments.push(DCF_WITHOUT_SHORTCUT.into());
            (", without the shortcut", Bound::None)
        };
        let ours = || {
            let run = simulate(DCF, 1, &assignments);
            run.delivered() / run.cpu_s
        };
        let theirs = || {
            let flags = [
                format!("--stations={stations}"),
                format!("--duration={}", length(peer_seconds)),
                "--retry=default".into(),
                "--warmup=0.2".into(),
            ];
            let run = peer("ns3_dcf_saturation", &flags);
            run.number("/delivered") / run.number("/cpu_s")
        };
        let (ours, theirs) = race(TRIES, ours, theirs);
        let work = format!("DCF, {stations} stations{remark}: frames delivered per CPU second");
        row(
            &work,
            format!("{ours:.0}"),
            format!("ns-3: {theirs:.0}"),
            ours / theirs,
            bound,
        );
    }
}

/// Unmended ns-3 delivers up to a quarter more frames, so the measure is simulated time.
pub fn placed() {
    for (name, our_seconds, peer_seconds) in [
        ("chain-4", 500.0, 4.0),
        ("random-30-saturated", 40.0, 0.3),
        ("random-100-saturated", 10.0, 0.1),
    ] {
        let scenario = networks::reference(name);
        let ours = || {
            let run = simulate(&scenario, 1, &[seconds(our_seconds)]);
            run.cpu_s / run.number("/points/0/run/duration_s")
        };
        let theirs = || {
            let seconds = length(peer_seconds);
            let run = measure(Command::new("tools/ns3/timing").args([
                scenario.clone(),
                format!("--seconds={seconds}"),
                format!("--warmup-s={}", seconds / 2.0),
            ]));
            run.number("/cpu_s") / seconds
        };
        let (ours, theirs) = race(5, ours, theirs);
        row(
            &format!("{name}: CPU ms per simulated second"),
            format!("{:.2}", 1e3 * ours),
            format!("ns-3: {:.0}", 1e3 * theirs),
            theirs / ours,
            Bound::AtLeast(200.0),
        );
    }
}

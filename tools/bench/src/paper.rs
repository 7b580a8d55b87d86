//! NCCARQ in the paper's network: its rounds, its theory, and how their cost grows.

use crate::bare;
use crate::effort::{self, TRIES, race};
use crate::networks::{NCCARQ, NCCARQ_WITHOUT_SHORTCUT};
use crate::process::{Finished, coopsim, simulate};
use crate::table::{Bound, row};

fn rounds_of(relays: usize, rounds: u64) -> Finished {
    simulate(
        NCCARQ,
        1,
        &[format!("relays={relays}"), effort::rounds(rounds as f64)],
    )
}

pub fn rounds() {
    for (relays, rounds, takes_shortcut) in [
        (5, 1e6, true),
        (5, 1e6, false),
        (10, 1e6, true),
        (100, 1.5e5, true),
    ] {
        let mut assignments = vec![format!("relays={relays}"), effort::rounds(rounds)];
        let (remark, bound) = if takes_shortcut {
            ("", Bound::AtMost(10.0))
        } else {
            assignments.push(NCCARQ_WITHOUT_SHORTCUT.into());
            (", without the shortcut", Bound::None)
        };
        let rounds = effort::length(rounds);
        let (ours, bare) = race(
            TRIES,
            || rounds / simulate(NCCARQ, 1, &assignments).cpu_s,
            || bare::rounds_per_s(relays, 8 * rounds as u64),
        );
        row(
            &format!("NCCARQ, {relays} relays{remark}: million rounds per CPU second"),
            format!("{:.3}", ours / 1e6),
            format!("bare loop: {:.3}", bare / 1e6),
            bare / ours,
            bound,
        );
    }
}

pub fn theory() {
    let outage = |correlation: f64| {
        let assignments = [
            "relays=100".into(),
            format!("channel.correlation={correlation}"),
        ];
        coopsim(
            &["theory", NCCARQ, "--only", "relay_outage", "--threads", "1"],
            &assignments,
        )
        .cpu_s
    };
    let slowest = || {
        [0.1, 0.5, 0.9, 0.95]
            .map(outage)
            .into_iter()
            .fold(0.0, f64::max)
    };
    let (ours, theirs) = race(
        TRIES,
        || 1.0 / slowest(),
        || 1.0 / rounds_of(5, 1_000_000).cpu_s,
    );
    let work = "Outage by theory, 100 relays, slowest ρ ≤ 0.95: CPU ms";
    row(
        work,
        format!("{:.0}", 1e3 / ours),
        format!("a million 5-relay rounds: {:.0}", 1e3 / theirs),
        theirs / ours,
        Bound::AtMost(1.0),
    );
}

pub fn growth() {
    let (short, long) = (|| rounds_of(10, 400_000), || rounds_of(10, 4_000_000));
    for (work, (ours, theirs), most) in [
        (
            "Four million 10-relay rounds: CPU seconds",
            race(TRIES, || long().cpu_s, || short().cpu_s),
            11.0,
        ),
        (
            "The same: peak MiB",
            (long().peak_mib, short().peak_mib),
            1.05,
        ),
    ] {
        row(
            work,
            format!("{ours:.2}"),
            format!("a tenth of them: {theirs:.2}"),
            ours / theirs,
            Bound::AtMost(most),
        );
    }
    let usual = coopsim(&["run", NCCARQ], &["relays=10".into()]).peak_mib;
    row(
        "A 10-relay run, with theory, on all cores: peak MiB",
        format!("{usual:.2}"),
        "10".into(),
        usual / 10.0,
        Bound::AtMost(1.0),
    );

    // Each relay listens to the data frame, the piggyback and the coded frame that gets through.
    let cost = |relays, rounds| {
        let run = rounds_of(relays, rounds);
        let collided = run.number("/points/0/simulated/collision_probability/mean");
        let frames_and_listeners = 5.0 + 1.0 / (1.0 - collided) + 3.0 * relays as f64;
        1e9 * run.cpu_s / run.number("/points/0/run/rounds") / frames_and_listeners
    };
    let (many, few) = race(TRIES, || cost(1000, 15_000), || cost(100, 150_000));
    row(
        "1,000 relays: CPU ns per frame or listener",
        format!("{many:.1}"),
        format!("100 relays: {few:.1}"),
        many / few,
        Bound::AtMost(1.0),
    );
}

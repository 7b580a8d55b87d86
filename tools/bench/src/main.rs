//! coopsim beside its peers, as ratios from one run. `tools/bench/run` builds and starts it.

mod bare;
mod hold;
mod process;

use process::{Finished, coopsim, peer};

const PAIRS: usize = 9;
const NCCARQ: &str = "scenarios/nccarq.json";

fn main() {
    let parts: [(&str, fn()); 6] = [
        ("growth", growth),
        ("dcf", dcf),
        ("nccarq", nccarq),
        ("theory", theory),
        ("threads", threads),
        ("hold", hold),
    ];
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = chosen
        .iter()
        .find(|name| parts.iter().all(|part| part.0 != *name))
    {
        eprintln!(
            "there is no part {unknown:?}; the parts are {:?}",
            parts.map(|part| part.0)
        );
        std::process::exit(2);
    }
    println!(
        "| work | coopsim | peer | ratio | must reach | |\n| --- | --- | --- | --- | --- | --- |"
    );
    for (_, part) in parts
        .iter()
        .filter(|part| chosen.is_empty() || chosen.iter().any(|name| name == part.0))
    {
        part();
    }
}

enum Bound {
    AtLeast(f64),
    AtMost(f64),
}

fn row(work: &str, ours: String, theirs: String, ratio: f64, bound: Bound) {
    let (bound, holds) = match bound {
        Bound::AtLeast(least) => (format!("≥ {least}"), ratio >= least),
        Bound::AtMost(most) => (format!("≤ {most}"), ratio <= most),
    };
    let decimals = if ratio < 100.0 { 2 } else { 0 };
    println!(
        "| {work} | {ours} | {theirs} | {ratio:.decimals$} | {bound} | {} |",
        if holds { "met" } else { "MISSED" }
    );
}

/// Tries two rivals in turn, so that both meet the same machine, and returns the figures of the
/// pair with the median ratio. A shared machine's speed changes in spells, both ways.
fn race(mut ours: impl FnMut() -> f64, mut theirs: impl FnMut() -> f64) -> (f64, f64) {
    let mut pairs = [(); PAIRS].map(|()| (ours(), theirs()));
    pairs.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    pairs[PAIRS / 2]
}

fn simulate(scenario: &str, threads: u32, assignments: &[String]) -> Finished {
    coopsim(
        &[
            "run",
            scenario,
            "--no-theory",
            "--threads",
            &threads.to_string(),
        ],
        assignments,
    )
}

fn rounds_of(relays: usize, rounds: u64) -> Finished {
    simulate(
        NCCARQ,
        1,
        &[format!("relays={relays}"), format!("run.rounds={rounds}")],
    )
}

fn dcf() {
    for (stations, peer_seconds) in [(10, 1.5), (50, 0.5)] {
        let ours = || {
            let run = simulate(
                "scenarios/dcf.json",
                1,
                &[format!("stations={stations}"), "run.duration_s=500".into()],
            );
            run.number("/points/0/run/packets/delivered") / run.cpu_s
        };
        let theirs = || {
            let flags = [
                format!("--stations={stations}"),
                format!("--duration={peer_seconds}"),
                "--retry=default".into(),
                "--warmup=0.2".into(),
            ];
            let run = peer("ns3_dcf_saturation", &flags);
            run.number("/delivered") / run.number("/cpu_s")
        };
        let (ours, theirs) = race(ours, theirs);
        let work = format!("DCF, {stations} stations: frames delivered per CPU second");
        row(
            &work,
            format!("{ours:.0}"),
            format!("ns-3: {theirs:.0}"),
            ours / theirs,
            Bound::AtLeast(500.0),
        );
    }
}

fn nccarq() {
    for (relays, rounds) in [(5, 1_000_000), (10, 1_000_000), (100, 150_000)] {
        let (ours, bare) = race(
            || rounds as f64 / rounds_of(relays, rounds).cpu_s,
            || bare::rounds_per_s(relays, 8 * rounds),
        );
        let work = format!("NCCARQ, {relays} relays: million rounds per CPU second");
        row(
            &work,
            format!("{:.3}", ours / 1e6),
            format!("bare loop: {:.3}", bare / 1e6),
            bare / ours,
            Bound::AtMost(10.0),
        );
    }
}

fn theory() {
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
    let (ours, theirs) = race(|| 1.0 / slowest(), || 1.0 / rounds_of(5, 1_000_000).cpu_s);
    let work = "Outage by theory, 100 relays, slowest ρ ≤ 0.95: CPU ms";
    row(
        work,
        format!("{:.0}", 1e3 / ours),
        format!("a million 5-relay rounds: {:.0}", 1e3 / theirs),
        theirs / ours,
        Bound::AtMost(1.0),
    );
}

fn threads() {
    let sweep = [
        r#"sweep={"relays":[1,2,5,10],"channel.sigma_db":{"from":1,"to":10}}"#.into(),
        "run.rounds=1e5".into(),
    ];
    for (work, assignments) in [
        ("a sweep", &sweep[..]),
        ("one long point", &["run.rounds=4e6".into()]),
    ] {
        let rate = |threads| 1.0 / simulate(NCCARQ, threads, assignments).wall_s;
        let (two, one) = race(|| rate(2), || rate(1));
        let work = format!("Two threads, {work}: wall seconds");
        row(
            &work,
            format!("{:.2}", 1.0 / two),
            format!("one thread: {:.2}", 1.0 / one),
            two / one,
            Bound::AtLeast(1.8),
        );
    }
}

fn growth() {
    let (short, long) = (|| rounds_of(10, 400_000), || rounds_of(10, 4_000_000));
    for (work, (ours, theirs), most) in [
        (
            "Four million 10-relay rounds: CPU seconds",
            race(|| long().cpu_s, || short().cpu_s),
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
        1e9 * run.cpu_s / rounds as f64 / frames_and_listeners
    };
    let (many, few) = race(|| cost(1000, 15_000), || cost(100, 150_000));
    row(
        "1,000 relays: CPU ns per frame or listener",
        format!("{many:.1}"),
        format!("100 relays: {few:.1}"),
        many / few,
        Bound::AtMost(1.0),
    );
}

fn hold() {
    for (pending, least) in [(100, 3.0), (10_000, 3.0), (1_000_000, 2.0)] {
        let ns3 = |scheduler: &str| {
            let flags = [
                format!("--scheduler={scheduler}"),
                format!("--population={pending}"),
                "--rng=lcg".into(),
            ];
            peer("ns3_hold", &flags).number("/events_per_cpu_s")
        };
        // Its calendar queue is the slowest, and takes minutes with a million events.
        let rates = ["Map", "Heap", "PriorityQueue"].map(|scheduler| (scheduler, ns3(scheduler)));
        let (best, _) = rates
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("there are schedulers");
        let (ours, theirs) = race(|| hold::coopsim(pending), || ns3(best));
        let nexosim = hold::nexosim(pending);
        let peers = format!(
            "ns-3 ({best}): {:.2}; NeXosim: {:.2}",
            theirs / 1e6,
            nexosim / 1e6
        );
        let work = format!("Hold model, {pending} pending: million events per CPU second");
        row(
            &work,
            format!("{:.1}", ours / 1e6),
            peers,
            ours / theirs.max(nexosim),
            Bound::AtLeast(least),
        );
    }
}

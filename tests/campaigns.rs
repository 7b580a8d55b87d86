//! Campaigns resume, split and refuse.

use std::fs;
use std::process::Child;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::*;

/// Sixty short pieces.
fn many_pieces() -> Value {
    json!({ "run": { "rounds": 8000 }, "sweep": { "relays": [1, 2, 3], "channel.sigma_db": { "from": 1, "to": 20 } } })
}

fn pieces(desk: &Desk) -> usize {
    let is_piece = |entry: &fs::DirEntry| {
        entry
            .path()
            .extension()
            .is_some_and(|ending| ending == "json")
    };
    fs::read_dir(desk.path("c/pieces"))
        .map_or(0, |entries| entries.flatten().filter(is_piece).count())
}

/// Starts a campaign in `c`, and waits until it holds `count` pieces or has ended.
fn start(desk: &Desk, count: usize) -> Child {
    let mut child = desk
        .command("run s.json --output c --threads 1 --format csv")
        .spawn()
        .unwrap();
    while pieces(desk) < count && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn a_run_killed_at_twenty_moments_resumes_to_the_same_points() {
    let desk = Desk::with(&many_pieces());
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for kill in 0..20 {
        let mut child = start(&desk, 2 * kill);
        std::thread::sleep(Duration::from_micros(random.random_range(0..8000)));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    let kept = contents(&desk.path("c/pieces"));
    assert_eq!(
        desk.json("run s.json --output c")["points"],
        desk.json("run s.json")["points"]
    );
    assert!(
        kept.iter()
            .all(|(path, bytes)| path.extension().is_none() || fs::read(path).unwrap() == *bytes)
    );
    assert_eq!(contents(&desk.path("c/pieces")).len(), 60);
    assert_has(&desk.output("report c --output out"), "index.html");
}

#[test]
fn shards_split_one_long_point_and_merge_to_the_same_points() {
    let desk = Desk::with(&json!({ "relays": 1, "run": { "rounds": 270_000 } }));
    for shard in 0..3 {
        desk.output(&format!(
            "run s.json --output part{shard} --shard {shard}/3"
        ));
        assert_eq!(
            contents(&desk.path(&format!("part{shard}/pieces"))).len(),
            [2, 2, 1][shard]
        );
    }
    assert_eq!(
        desk.json("merge part2 part0 part1"),
        desk.json("run s.json")
    );
}

#[test]
fn shards_of_a_sweep_with_a_precision_merge_to_the_same_points() {
    let desk =
        Desk::with(&json!({ "run": { "precision": 0.003 }, "sweep": { "relays": [1, 2, 3] } }));
    (0..2).for_each(|shard| {
        _ = desk.output(&format!(
            "run s.json --output part{shard} --shard {shard}/2"
        ))
    });
    assert_eq!(desk.json("merge part0 part1"), desk.json("run s.json"));
}

#[test]
fn merge_names_missing_repeated_mismatched_and_unfinished_shards() {
    let desk = Desk::with(&json!({ "run": { "rounds": 100 }, "sweep": { "relays": [1, 2, 3] } }));
    for (folder, flags) in [
        ("a", "0/3"),
        ("b", "1/3"),
        ("c", "2/3"),
        ("again", "0/3"),
        ("other", "1/3 --set run.seed=2"),
        ("half", "1/2"),
    ] {
        desk.output(&format!("run s.json --output {folder} --shard {flags}"));
    }
    let message = desk.refusal("merge a again other half");
    for part in [
        "missing: shard 1/3",
        "missing: shard 2/3",
        "repeated: shard 0/3",
        "`run.seed` is 2",
        "half holds shard 1/2",
    ] {
        assert_has(&message, part);
    }
    fs::remove_file(desk.path("c/pieces/2-0.json")).unwrap();
    assert_has(&desk.refusal("merge a b c"), "shard 2/3 in c is unfinished");
}

#[test]
fn a_folder_of_another_scenario_or_in_use_is_refused_untouched() {
    let desk = Desk::with(&json!({ "run": { "rounds": 100 } }));
    desk.output("run s.json --output c");
    let before = contents(&desk.path(""));
    assert_has(
        &desk.refusal("run s.json --output c --set relays=2"),
        "another scenario (`relays` is 5",
    );
    assert_has(
        &desk.refusal("run s.json --output c --shard 0/2"),
        "holds the whole campaign",
    );
    assert_has(&desk.refusal("run s.json --output ."), "is not empty");
    let lock = fs::File::open(desk.path("c/lock")).unwrap();
    lock.lock().unwrap();
    assert_has(&desk.refusal("run s.json --output c"), "in use");
    assert_eq!(contents(&desk.path("")), before);
}

#[test]
fn a_damaged_piece_is_made_again() {
    let desk = Desk::with(&json!({ "run": { "rounds": 100 } }));
    let whole = desk.json("run s.json --output c");
    let piece = desk.read("c/pieces/0-0.json");
    for damaged in [
        piece[..100].to_owned(),
        piece.replace(r#""rounds":100"#, r#""rounds":101"#),
    ] {
        assert_ne!(damaged, piece);
        desk.write("c/pieces/0-0.json", damaged);
        assert_eq!(desk.json("run s.json --output c"), whole);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_what_is_done() {
    // A shell's background job ignores the signal, and so would its children, but for a handler here.
    #[cfg(target_os = "linux")]
    signal_hook::flag::register_conditional_default(
        signal_hook::consts::SIGINT,
        std::sync::Arc::new(true.into()),
    )
    .unwrap();
    let desk = Desk::with(&changed(
        many_pieces(),
        json!({ "sweep": { "run.seed": { "from": 1, "to": 100 } } }),
    ));
    let child = start(&desk, 3);
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert_has(
        &String::from_utf8_lossy(&output.stderr),
        "the same command resumes",
    );
    assert_has(
        &desk.exits(0, "report c --output out").1,
        &format!("shows {} of its 6000 points", pieces(&desk)),
    );
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_damages_nothing() {
    // A limit on file size stands in for a full disk: the first point's piece fits, the second's not.
    let desk = Desk::with(&json!({ "run": { "rounds": 20 }, "sweep": { "relays": [1, 500] } }));
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        r#"trap "" XFSZ; ulimit -f 60; exec "$0" run s.json --output c --threads 1"#,
        env!("CARGO_BIN_EXE_coopsim"),
    ]);
    let output = limited.current_dir(desk.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_has(
        &String::from_utf8_lossy(&output.stderr),
        "cannot write c/pieces/1-0.json",
    );
    assert_eq!(contents(&desk.path("c/pieces")).len(), 1);
    assert_eq!(desk.json("run s.json --output c"), desk.json("run s.json"));
}

#[cfg(target_os = "linux")]
#[test]
fn an_ignored_signal_stays_ignored_and_the_others_are_explained() {
    use std::process::{Command, Stdio};

    for (ignored, heeded) in [("HUP", "TERM"), ("INT", "TERM")] {
        let seeds = json!({ "sweep": { "run.seed": { "from": 1, "to": 10 } } });
        let desk = Desk::with(&changed(many_pieces(), seeds));
        let script = format!(r#"trap "" {ignored}; exec "$0" run s.json --output c --threads 1"#);
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_coopsim")]);
        shell.stdout(Stdio::null()).stderr(Stdio::piped());
        let mut child = shell.current_dir(desk.path("")).spawn().unwrap();
        for (signal, more) in [(ignored, 1), (heeded, 10)] {
            let count = pieces(&desk) + more;
            while pieces(&desk) < count {
                assert_eq!(child.try_wait().unwrap(), None, "{ignored}");
                std::thread::sleep(Duration::from_millis(1));
            }
            let kill = format!("kill -{signal} {}", child.id());
            Command::new("sh").args(["-c", &kill]).status().unwrap();
        }
        let output = child.wait_with_output().unwrap();
        assert_has(&String::from_utf8_lossy(&output.stderr), "resumes");
    }
}

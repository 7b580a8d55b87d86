//! How often and for how long rivals are tried.

/// For work that takes a second or so.
pub const TRIES: usize = 9;

/// Whether this run only checks that the parts work, with one short try each.
pub fn is_a_check() -> bool {
    std::env::var_os("BENCH_CHECK").is_some()
}

/// The length of a try, in any unit.
pub fn length(usual: f64) -> f64 {
    if is_a_check() { usual / 50.0 } else { usual }
}

pub fn rounds(usual: f64) -> String {
    format!("run.rounds={:.0}", length(usual))
}

pub fn seconds(usual: f64) -> String {
    format!("run.duration_s={}", length(usual))
}

/// Tries two rivals in turn, so that both meet the same machine, and returns the figures of the
/// pair with the median ratio. A shared machine's speed changes in spells, both ways.
pub fn race(
    tries: usize,
    mut ours: impl FnMut() -> f64,
    mut theirs: impl FnMut() -> f64,
) -> (f64, f64) {
    let tries = if is_a_check() { 1 } else { tries };
    let mut pairs: Vec<_> = (0..tries).map(|_| (ours(), theirs())).collect();
    pairs.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    pairs[tries / 2]
}

//! The rows that the benchmark prints, in Markdown.

use crate::effort;

pub enum Bound {
    AtLeast(f64),
    AtMost(f64),
    None,
}

pub fn heading() {
    println!("| work | coopsim | peer | ratio | must reach | |");
    println!("| --- | --- | --- | --- | --- | --- |");
}

pub fn row(work: &str, ours: String, theirs: String, ratio: f64, bound: Bound) {
    let (bound, holds) = match bound {
        Bound::AtLeast(least) => (format!("≥ {least}"), Some(ratio >= least)),
        Bound::AtMost(most) => (format!("≤ {most}"), Some(ratio <= most)),
        Bound::None => (String::new(), None),
    };
    let verdict = match holds {
        _ if effort::is_a_check() => "too short to tell",
        Some(true) => "met",
        Some(false) => "MISSED",
        None => "",
    };
    let decimals = if ratio < 100.0 { 2 } else { 0 };
    println!("| {work} | {ours} | {theirs} | {ratio:.decimals$} | {bound} | {verdict} |");
}

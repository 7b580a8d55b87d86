//! Two threads beside one.

use crate::effort::{TRIES, length, race, rounds};
use crate::networks::{self, NCCARQ};
use crate::process::simulate;
use crate::table::{Bound, row};

pub fn paper() {
    let sweep = r#"sweep={"relays":[1,2,5,10],"channel.sigma_db":{"from":1,"to":10}}"#;
    compare("a sweep", TRIES, NCCARQ, &[sweep.into(), rounds(1e5)]);
    compare("one long point", TRIES, NCCARQ, &[rounds(4e6)]);
}

pub fn deployments() {
    let field = networks::field(100);
    compare("one deployment of 100 nodes", 5, &field, &[rounds(1e6)]);
    let count = format!("run.deployments={}", length(1000.0));
    let work = "1,000 deployments of 21 nodes";
    compare(work, 5, "scenarios/sensor-field.json", &[count]);
}

fn compare(work: &str, tries: usize, scenario: &str, assignments: &[String]) {
    let wall_s = |threads| simulate(scenario, threads, assignments).wall_s;
    let (two, one) = race(tries, || wall_s(2), || wall_s(1));
    row(
        &format!("Two threads, {work}: wall seconds"),
        format!("{two:.2}"),
        format!("one thread: {one:.2}"),
        one / two,
        Bound::AtLeast(1.8),
    );
}

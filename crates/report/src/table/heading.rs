//! The lines above the tables.

use coopsim_analytics::Results;

use crate::words::{self, counted, plain};

/// What was studied, and how much was simulated.
pub fn heading(results: &Results) -> String {
    let scenario = &results.scenario;
    let is_swept = |key: &str| coopsim_scenario::is_swept(scenario, key);
    let fixed = |key: &str| scenario.get(key).filter(|_| !is_swept(key));
    let mut facts: Vec<String> = fixed("protocol").map(words::value).into_iter().collect();
    facts.extend(fixed("rules").map(|rules| format!("{} rules", words::value(rules))));
    for (key, noun) in [("relays", "relay"), ("stations", "station")] {
        let listed = scenario["placement"][format!("{key}_m")]
            .as_array()
            .map(|sites| sites.len() as u64);
        let count = fixed(key).and_then(|count| count.as_u64()).or(listed);
        facts.extend(
            count
                .filter(|_| scenario["protocol"] != "arq")
                .map(|count| counted(count, noun)),
        );
    }
    let is_named = scenario.get("nodes").or(scenario.get("layout")).is_some();
    if let [point] = &results.points[..] {
        if is_named && !point.nodes.is_empty() {
            facts.push(counted(point.nodes.len() as u64, "node"));
        }
        facts.extend(match point.run.as_ref().and_then(|run| run.deployments) {
            Some(1) => Some("1 deployment (intervals hold for this site alone)".into()),
            other => other.map(|count| counted(count, "deployment")),
        });
    }
    if let ([point], true) = (
        &results.points[..],
        scenario["reception"].get("target_error_rate").is_some(),
    ) {
        facts.push(format!("derived threshold {:.2} dB", point.threshold_db));
    }
    if results.points.len() > 1 {
        facts.push(counted(results.points.len() as u64, "point"));
    }
    let runs = || results.points.iter().filter_map(|point| point.run.as_ref());
    if runs().next().is_some() {
        let rounds = counted(runs().map(|run| run.rounds).sum(), "round");
        facts.push(format!(
            "{rounds} in {} simulated s",
            words::significant(runs().map(|run| run.duration_s).sum(), 4)
        ));
        facts.extend(
            scenario["run"]
                .get("seed")
                .filter(|_| !is_swept("run.seed"))
                .map(|seed| format!("seed {seed}")),
        );
    }
    let title = scenario["name"]
        .as_str()
        .map(|name| plain(name) + "\n")
        .unwrap_or_default();
    title + &plain(&facts.join(", "))
}

//! `plan` against known optima and brute force.

use coopsim::Metric::{EnergyEfficiencyMbitPerJ, ThroughputMbps};
use serde_json::{Value, json};

use crate::support::*;

fn weak_links() -> Desk {
    Desk::with(
        &json!({ "channel": { "relay_snr_db": 15, "sigma_db": 2, "correlation": 0 }, "run": { "rounds": 50_000 } }),
    )
}

fn sites(relays_m: Value, correlation_distance_m: u32) -> Value {
    let placement =
        json!({ "relays_m": relays_m, "correlation_distance_m": correlation_distance_m });
    changed(
        shipped("sites"),
        json!({ "placement": placement, "plan": null, "run": { "rounds": 100_000 } }),
    )
}

#[test]
fn four_relays_are_the_most_efficient_on_weak_links() {
    let desk = weak_links();
    let plan = desk.json("plan s.json --objective energy_efficiency --output out");
    assert_eq!(
        (
            &plan["recommended"]["relays"],
            &plan["exhaustive"],
            &plan["confirmed"]
        ),
        (&json!(4), &json!(true), &json!(true))
    );
    assert_ne!(plan["confirmation"]["scenario"]["run"]["seed"], 1);
    let on_front = plan["candidates"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|one| one["on_pareto_front"] == true);
    assert_eq!(
        on_front
            .map(|one| one["relays"].as_u64().unwrap())
            .collect::<Vec<_>>(),
        (4..=20).collect::<Vec<_>>()
    );
    assert_has(&desk.read("out/pareto.svg"), "Pareto front");
    assert_eq!(
        desk.json("run out/recommended.json")["points"],
        plan["confirmation"]["points"]
    );
}

#[test]
fn the_fewest_relays_for_an_outage_follow_from_independence() {
    // One relay fails with 1 − Φ(−0.57)² = 0.91915, and 0.91915⁹ < 0.5 < 0.91915⁸.
    assert_eq!(
        weak_links().json("plan s.json --objective fewest_relays --max-outage 0.5")["recommended"]
            ["relays"],
        9
    );
}

#[test]
fn an_impossible_goal_names_the_nearest_miss() {
    let (table, _) = weak_links().exits(1, "plan s.json --min-throughput-mbps 12 --max-relays 6");
    assert_has(
        &table,
        "Nothing meets the constraints. The nearest miss is 6 relays",
    );
}

#[test]
fn on_a_short_list_of_sites_it_agrees_with_brute_force() {
    let candidates = [[50, 0], [45, 20], [25, 5], [70, -30]];
    let subsets: Vec<Vec<usize>> = (1..16_u32)
        .filter(|bits| bits.count_ones() <= 3)
        .map(|bits| (1..=4).filter(|site| bits >> (site - 1) & 1 == 1).collect())
        .collect();
    let positions = |subset: &Vec<usize>| {
        subset
            .iter()
            .map(|site| json!(candidates[site - 1]))
            .collect()
    };
    let points: Vec<_> = subsets
        .iter()
        .map(|subset| simulate(&sites(positions(subset), 20)).remove(0))
        .collect();
    let desk = Desk::with(&sites(json!(candidates), 20));
    for (objective, metric) in [
        ("throughput", ThroughputMbps),
        ("energy_efficiency", EnergyEfficiencyMbitPerJ),
    ] {
        let best = subsets
            .iter()
            .zip(&points)
            .max_by(|a, b| mean(a.1, metric).total_cmp(&mean(b.1, metric)))
            .unwrap()
            .0;
        let plan = desk.json(&format!(
            "plan s.json --objective {objective} --max-relays 3"
        ));
        assert_eq!(
            (&plan["recommended"]["sites"], &plan["evaluated"]),
            (&json!(best), &json!(15))
        );
    }
}

#[test]
fn relays_spread_out_when_neighbours_share_their_shadowing() {
    let chosen = |correlation_distance_m| {
        let desk = Desk::with(&sites(
            json!([[50, 0], [50, 1], [50, 15], [50, -15]]),
            correlation_distance_m,
        ));
        desk.json("plan s.json --max-relays 2")["recommended"]["sites"].take()
    };
    assert_eq!(chosen(0), json!([1, 2]));
    // Any two sites 15 m or more apart are within 0.1% of each other, and 11% above the first two.
    assert_ne!(chosen(40), json!([1, 2]));
}

#[test]
fn a_search_that_is_not_exhaustive_says_so() {
    let grid: Vec<_> = (0..8).map(|site| [30 + 5 * site, 3 * site]).collect();
    let mut scenario = sites(json!([grid.clone(), vec![[50, -9]]].concat()), 20);
    // Under the standard rules each of the 382 subsets would need a simulation.
    scenario["rules"] = json!("standard");
    scenario["run"]["rounds"] = json!(500);
    assert_has(
        &Desk::with(&scenario).output("plan s.json --max-relays 5"),
        "not exhaustive",
    );
}

#[test]
fn each_number_of_the_pareto_plot_sits_in_its_own_marker() {
    let desk = weak_links();
    let plan = desk.json("plan s.json --objective energy_efficiency --output out");
    let svg = desk.read("out/pareto.svg");
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let number = |node: roxmltree::Node<'_, '_>, key| node.attribute(key)?.parse::<f64>().ok();
    let mut labelled = Vec::new();
    for text in svg.descendants().filter(|node| node.has_tag_name("text")) {
        let marker = text
            .prev_sibling_element()
            .filter(|it| number(*it, "r") == Some(6.0));
        if let Some(marker) = marker {
            assert_eq!(number(text, "x"), number(marker, "cx"));
            assert_near(
                number(text, "y").unwrap(),
                number(marker, "cy").unwrap() + 2.8, // To the baseline of the digits.
                0.1,
            );
            let relays: usize = text.text().unwrap().trim().parse().unwrap();
            let throughput = plan["candidates"][relays]["throughput_mbps"]
                .as_f64()
                .unwrap();
            labelled.push((throughput, number(text, "x").unwrap()));
        }
    }
    // The markers stand where their choices' throughputs put them.
    assert!(labelled.len() >= 8);
    let [first, second] = [labelled[0], labelled[1]];
    for (throughput, x) in labelled {
        let expected =
            first.1 + (throughput - first.0) * (second.1 - first.1) / (second.0 - first.0);
        assert_near(x, expected, 0.5);
    }
}

//! The `fit` command: its warnings, its plots and the scenario that it writes.

use serde_json::{Value, json};

use crate::fit_sites::*;
use crate::support::*;

const FIT: &str = "fit links.csv --nodes nodes.csv";

fn desk_with([links, nodes]: [String; 2]) -> Desk {
    let desk = Desk::with(&json!({}));
    desk.write("links.csv", links);
    desk.write("nodes.csv", nodes);
    desk
}

fn small_site() -> MadeUp {
    MadeUp::new(scattered(10, 1), USUAL, 1)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn the_order_of_rows_the_direction_and_the_threads_change_nothing() {
    let mut site = MadeUp::new(scattered(18, 1), USUAL, 1);
    let plain = desk_with(site.tables()).json(&format!("{FIT} --threads 1"));
    site.links = Vec::from_iter(site.links.iter().rev().map(|&(a, b, dbm)| (b, a, dbm)));
    let [links, nodes] = site.tables();
    let mut rows = Vec::from_iter(nodes.lines());
    rows[1..].reverse();
    let turned = desk_with([links, rows.join("\n")]);
    assert_eq!(turned.json(&format!("{FIT} --threads 3")), plain);
    assert_has(
        &turned.output(&format!("{FIT} --format csv")),
        "\nsigma_db,",
    );
}

#[test]
fn the_transmit_power_moves_the_reference_loss_and_no_signal() {
    let desk = desk_with(small_site().tables());
    let of = |dbm: i32| {
        let fit = desk.json(&format!("{FIT} --transmit-dbm {dbm} --output site.json"));
        let placement = &read_json(desk.path("site.json"))["placement"];
        let at_one_metre =
            number(&placement["transmit_dbm"]) - number(&placement["reference_loss_db"]);
        [
            number(&fit["reference_loss_db"]["mean"]) - f64::from(dbm),
            at_one_metre,
        ]
    };
    let plain = of(0);
    assert_near(plain[0], -plain[1], 1e-9);
    // The second makes the loss negative, which a scenario cannot hold.
    for [loss, signal] in [of(17), of(-70)] {
        assert_near(loss, plain[0], 0.01);
        assert_near(signal, plain[1], 0.01);
    }
}

#[test]
fn what_is_left_out_is_warned_of() {
    let mut positions = scattered(10, 1);
    positions[9] = positions[0];
    let truth = [40.0, 3.2, 6.0, 15.0, 0.0];
    let [links, nodes] = MadeUp::new(positions, truth, 1).tables();
    let links = format!("{links}n1,stray,-70\nn1,n1,-10\nn1,n2,\n");
    let fit = desk_with([links, format!("{nodes}spare,5,5,\n")]).json(FIT);
    for warning in [
        "1 node without a position: `stray`",
        "1 node without a measured link: `spare`",
        "1 pair less than 0.5 m apart",
        "links.csv, row 48: a node is linked to itself",
        "links.csv, row 49: rssi_dbm is blank",
        "nodes.csv, row 12: z_m is blank",
    ] {
        assert_has(&fit["warnings"].to_string(), warning);
    }
    assert_eq!(
        (&fit["nodes"], &fit["heard_pairs"]),
        (&json!(10), &json!(44))
    );
    // Two nodes in one place have the same links, so nothing is independent.
    assert!(number(&fit["independent_share"]["high"]) < 0.01);
}

#[test]
fn links_of_one_length_settle_no_exponent() {
    let around = (0..24).map(|step| (f64::from(step) / 4.0).sin_cos());
    let mut positions = vec![[0.0; 3]];
    positions.extend(around.map(|(sin, cos)| [20.0 * cos, 20.0 * sin, 0.0]));
    let mut site = MadeUp::new(positions, USUAL, 1);
    site.links.retain(|link| link.1 == 0);
    let fit = site.fit(None);
    assert_has(
        &fit.warnings.join("\n"),
        "path_loss_exponent: all links have about one length",
    );
    let exponent = fit.path_loss_exponent;
    assert_eq!(
        (exponent.low, exponent.high, exponent.settled),
        (0.0, 10.0, false)
    );
}

#[test]
fn a_site_within_one_shadow_settles_no_deviation() {
    let fit = MadeUp::new(scattered(24, 1), [40.0, 3.2, 60.0, 1e5, 0.0], 1).fit(None);
    assert!(fit.sigma_db.high < 60.0, "{:?}", fit.sigma_db);
    assert!(!fit.sigma_db.settled && !fit.independent_share.settled);
    assert_has(&fit.warnings.join("\n"), "may reach beyond the site");
}

#[test]
fn tiny_and_flawless_sites_give_numbers_and_a_scenario() {
    let flawless = [40.0, 3.0, 0.0, 15.0, 0.0];
    for (nodes, truth) in [(3, USUAL), (4, USUAL), (3, flawless), (8, flawless)] {
        let fit = MadeUp::new(scattered(nodes, 1), truth, 1).fit(None);
        for (name, one) in fit.parameters() {
            assert!(one.ci95.is_finite() && one.low <= one.high, "{name}");
            assert!(nodes > 4 || !one.settled, "{name}");
        }
        if truth == flawless {
            assert_near(fit.path_loss_exponent.mean, 3.0, 1e-3);
        }
        fit.scenario().unwrap();
        for svg in [fit.loss_svg(), fit.correlation_svg()] {
            roxmltree::Document::parse(&svg).unwrap();
        }
    }
}

#[test]
fn the_scenario_runs_with_the_fitted_channel_and_the_chosen_flows() {
    let site = small_site();
    let desk = desk_with(site.tables());
    let ends = |scenario: &Value| {
        let flows = scenario["traffic"]["flows"].as_array().unwrap().iter();
        Value::from_iter(flows.map(|flow| json!([flow["from"], flow["to"]])))
    };
    let fit = desk.json(&format!("{FIT} --output site.json"));
    let scenario = read_json(desk.path("site.json"));
    for key in [
        "path_loss_exponent",
        "correlation_distance_m",
        "independent_share",
    ] {
        assert_eq!(scenario["placement"][key], fit[key]["mean"]);
    }
    assert_eq!(scenario["channel"]["sigma_db"], fit["sigma_db"]["mean"]);
    let metres = |node: &usize| distance(site.positions[0], site.positions[*node]);
    let furthest = (0..10)
        .max_by(|a, b| metres(a).total_cmp(&metres(b)))
        .unwrap();
    assert_eq!(ends(&scenario), json!([[format!("n{furthest}"), "n0"]]));
    let results = desk.json("run site.json --set run.deployments=3");
    assert!(number(&results["points"][0]["flows"][0]["throughput_mbps"]["mean"]) > 0.0);
    assert_has(&desk.read("site-loss.svg"), "Loss (dB)");
    assert_has(&desk.read("site-correlation.svg"), "Correlation");

    desk.output(&format!(
        "{FIT} --output site.json --from N1,n2 --from n4 --to n3"
    ));
    let chosen = json!([["n1", "n3"], ["n2", "n3"], ["n4", "n3"]]);
    assert_eq!(ends(&read_json(desk.path("site.json"))), chosen);
}

#[test]
fn kept_links_are_the_measured_ones_and_unheard_ones_stay_unheard() {
    let mut site = small_site();
    let floor = site.lose_half(USUAL);
    let desk = desk_with(site.tables());
    desk.output(&format!(
        "{FIT} --floor-dbm {floor} --output site.json --keep-links"
    ));
    let scenario = read_json(desk.path("site.json"));
    let links = scenario["links"].as_array().unwrap();
    assert_eq!(links.len(), 45);
    for link in links {
        let joins = |&&(a, b, _): &&_| link["between"] == json!([format!("n{b}"), format!("n{a}")]);
        match site.links.iter().find(joins) {
            Some(heard) => assert_near(number(&link["loss_db"]), -heard.2, 0.005),
            None => assert!(number(&link["loss_db"]) > -floor),
        }
    }
    desk.output("check site.json");
}

#[test]
fn bad_input_is_refused_and_no_file_is_lost() {
    let desk = desk_with(small_site().tables());
    for (flags, complaint) in [
        ("--output links.csv", "is an input"),
        ("--output s.json", "s.json exists"),
        (
            "--output site.json --to cellar",
            "`cellar`, which is in neither",
        ),
        ("--output site.json --from n1 --to N1", "both name"),
        ("--keep-links", "--output"),
        ("--floor-dbm nan", "--floor-dbm must be from"),
        ("--floor-dbm -5", "at least 3 heard pairs"),
    ] {
        assert_has(&desk.refusal(&format!("{FIT} {flags}")), complaint);
    }
    assert_has(
        &desk.refusal("fit nodes.csv --nodes links.csv"),
        "no column `name`",
    );
    assert_eq!(
        [desk.read("links.csv"), desk.read("nodes.csv")],
        small_site().tables()
    );
    assert!(!desk.path("site.json").exists());
}

#[test]
fn the_shipped_survey_gives_back_the_channel_that_it_was_drawn_from() {
    let desk = Desk::with(&json!({}));
    desk.output("init survey");
    let fit = desk
        .json("fit survey/links.csv --nodes survey/nodes.csv --transmit-dbm 15 --floor-dbm -88");
    let parameters = fit.as_object().unwrap().values();
    for (one, truth) in parameters.zip([42.0, 3.1, 5.0, 20.0, 0.2]) {
        assert_near(number(&one["mean"]), truth, number(&one["ci95"]));
    }
}

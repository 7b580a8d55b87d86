//! The page of a large sweep stays small, and says what it leaves to the files beside it.

use serde_json::{Value, json};

use crate::support::*;

const MOST_PAGE_BYTES: usize = 3_000_000;

/// Stored results of a sweep over σ and the direct link's SNR, all points copies of one.
fn desk_with_sweep(sigmas: u32, levels: u32, figures: Value) -> Desk {
    let mut results = run(&json!({ "relays": 0, "run": { "rounds": 200 } }));
    let mut point = results.points.remove(0);
    (point.nodes, point.flows) = Default::default();
    for index in 0..sigmas * levels {
        point
            .parameters
            .insert("channel.sigma_db".into(), (index / levels).into());
        point
            .parameters
            .insert("channel.direct_snr_db".into(), (index % levels).into());
        results.points.push(point.clone());
    }
    results.scenario["report"] = json!({ "figures": figures });
    let desk = Desk::with(&serde_json::to_value(results).unwrap());
    desk.output("report s.json --output report");
    desk
}

#[test]
fn a_figure_of_many_points_or_panels_is_thinned_but_not_its_csv() {
    let figures = json!([{ "metric": "throughput_mbps" }, { "metric": "direct_outage", "panels": "channel.sigma_db" }]);
    let desk = desk_with_sweep(30, 100, figures);
    let page = desk.read("report/index.html");
    assert!(page.len() < MOST_PAGE_BYTES / 2, "{}", page.len());
    assert_has(
        &page,
        "It shows 33 of the 100 values of channel.direct_snr_db, evenly",
    );
    assert_has(
        &page,
        "It shows 24 of the 30 values of channel.sigma_db, and 41 of the 100",
    );
    let rows = desk.read("report/throughput_mbps.csv");
    assert_eq!(rows.matches(",simulated,").count(), 3000);
}

#[test]
fn figures_that_do_not_fit_into_the_page_are_loaded_from_their_files() {
    let desk = desk_with_sweep(
        5,
        100,
        vec![json!({ "metric": "throughput_mbps" }); 20].into(),
    );
    let page = desk.read("report/index.html");
    assert!(page.len() < MOST_PAGE_BYTES, "{}", page.len());
    assert_has(&page, r#"<img loading="lazy" src="throughput_mbps-20.svg""#);
    assert!(!page.contains("It shows"));
}

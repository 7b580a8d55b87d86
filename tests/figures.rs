//! Figures for papers: each kind draws the right numbers, with the user's own labels and size.

use roxmltree::{Document, Node};
use serde_json::{Value, json};

use crate::support::*;

/// Two pairs too far apart to disturb each other, at 54 and at 6 Mb/s.
fn two_pairs(figure: Value) -> Value {
    json!({
        "nodes": [
            { "name": "fast", "position_m": [0, 0], "data_rate_mbps": 54 },
            { "name": "near", "position_m": [5, 0] },
            { "name": "slow", "position_m": [50000, 0], "data_rate_mbps": 6 },
            { "name": "far", "position_m": [50005, 0] },
        ],
        "channel": { "sigma_db": 0 },
        "traffic": { "flows": [{ "from": "fast", "to": "near" }, { "from": "slow", "to": "far" }] },
        "run": { "duration_s": 4 },
        "report": { "figures": [figure] },
    })
}

fn reported(scenario: &Value) -> Desk {
    let desk = Desk::with(scenario);
    desk.output("report s.json --output out");
    desk
}

fn texts(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let texts = document
        .descendants()
        .filter(|node| node.has_tag_name("text"));
    texts
        .map(|node| node.text().unwrap().trim().into())
        .collect()
}

#[track_caller]
fn assert_shows(svg: &str, wanted: &[&str]) {
    let texts = texts(svg);
    for text in wanted {
        assert!(
            texts.iter().any(|own| own == text),
            "no {text} in {texts:?}"
        );
    }
}

/// The least and the greatest height of a shape.
fn top_and_bottom(shape: Node) -> (f64, f64) {
    let places = shape.attribute("points").unwrap().split(' ');
    let heights = places.map(|place| place.split_once(',').unwrap().1.parse().unwrap());
    heights.fold((f64::MAX, f64::MIN), |(top, bottom), y: f64| {
        (top.min(y), bottom.max(y))
    })
}

#[test]
fn bars_are_as_high_as_the_flows_on_the_users_own_axis() {
    let desk = reported(&two_pairs(json!({
        "metric": "throughput_mbps", "per_flow": true, "y_limits": [0, 40], "y_label": "Goodput <&>",
        "x_label": "Pair", "heading": "Two pairs", "names": { "fast->near": "Quick" },
        "width_mm": 100, "height_mm": 60,
    })));
    let svg = desk.read("out/throughput_mbps-per-flow.svg");
    assert_shows(
        &svg,
        &[
            "Goodput <&>",
            "Pair",
            "Two pairs",
            "Quick",
            "slow→far",
            "40",
        ],
    );
    let document = Document::parse(&svg).unwrap();
    let size = ["width", "height"].map(|side| document.root_element().attribute(side).unwrap());
    assert_eq!(size, ["100mm", "60mm"]);

    let polygons = document
        .descendants()
        .filter(|node| node.has_tag_name("polygon"));
    let (frames, bars): (Vec<_>, Vec<_>) =
        polygons.partition(|node| node.attribute("fill") == Some("none"));
    let (top, bottom) = top_and_bottom(frames[0]);
    let results = read_json(desk.path("out/data.json"));
    assert_eq!(bars.len(), 2);
    for (bar, flow) in bars
        .into_iter()
        .zip(results["points"][0]["flows"].as_array().unwrap())
    {
        let drawn = 40.0 * (bottom - top_and_bottom(bar).0) / (bottom - top);
        assert!((drawn - flow["throughput_mbps"]["mean"].as_f64().unwrap()).abs() < 0.01);
    }

    // 100 by 60 mm, in points.
    let pdf = String::from_utf8_lossy(
        &std::fs::read(desk.path("out/throughput_mbps-per-flow.pdf")).unwrap(),
    )
    .into_owned();
    let page = pdf
        .split_once("/MediaBox [")
        .unwrap()
        .1
        .split_once(']')
        .unwrap()
        .0;
    let page = Vec::from_iter(
        page.split(' ')
            .map(|side| side.parse::<f64>().unwrap().round()),
    );
    assert_eq!(page, [0.0, 0.0, 283.0, 170.0]);
    assert_has(&pdf, "/FontFile2");
}

#[test]
fn a_lone_stations_delays_are_spread_evenly_over_its_backoffs() {
    let desk = reported(&two_pairs(
        json!({ "kind": "delay_cdf", "per_flow": true, "delay_unit": "us" }),
    ));
    assert_shows(
        &desk.read("out/delay_cdf-per-flow.svg"),
        &["Delay (µs)", "fast→near", "slow→far"],
    );
    let table = desk.read("out/delay_cdf-per-flow.csv");
    assert!(table.starts_with("flow,delay_us,cdf"));
    let rows = table
        .lines()
        .filter_map(|row| row.strip_prefix("fast→near,"));
    let rows = Vec::from_iter(
        rows.map(|row| Vec::from_iter(row.split(',').map_while(|cell| cell.parse::<f64>().ok()))),
    );
    assert!(rows.len() > 20);
    // A backoff is 0 to 15 slots of 9 µs, all equally likely. A quantile may be a slot off by chance.
    for row in &rows {
        let slots = (row[0] - rows[0][0]) / 9.0;
        assert!((slots - (16.0 * row[1] - 0.5)).abs() < 1.0, "{row:?}");
    }
}

#[test]
fn a_heat_map_puts_each_number_in_its_cell() {
    let desk = reported(&json!({
        "run": { "rounds": 50_000 },
        "channel": { "relay_snr_db": 16.14, "correlation": 0 },
        "sweep": { "relays": [8, 2, 4], "channel.sigma_db": [2, 6] },
        "report": { "figures": [{
            "kind": "heat_map", "metric": "active_relays", "x": "relays", "z_label": "Helpers", "z_limits": [0, 3],
        }] },
    }));
    let svg = desk.read("out/active_relays-heat-map.svg");
    assert_shows(
        &svg,
        &[
            "Number of relays n",
            "Shadowing deviation σ (dB)",
            "Helpers",
        ],
    );
    let document = Document::parse(&svg).unwrap();
    let number = |text: &str| text.trim().parse::<f64>().unwrap();
    let cells = document
        .descendants()
        .filter(|node| node.has_tag_name("text") && node.has_attribute("fill"));
    let mut cells = Vec::from_iter(cells.map(|cell| {
        (
            number(cell.attribute("x").unwrap()),
            number(cell.text().unwrap()),
        )
    }));
    cells.sort_by(|one, other| one.0.total_cmp(&other.0));
    assert_eq!(cells.len(), 6);
    // With its mean at the threshold each link works half the time, and a relay needs two.
    for ((_, shown), relays) in cells.into_iter().zip([2.0, 2.0, 4.0, 4.0, 8.0, 8.0]) {
        assert!((shown - relays / 4.0).abs() < 0.03, "{shown} of {relays}");
    }
}

#[test]
fn a_sweep_over_positions_gets_an_axis_of_the_coordinate_that_changes() {
    let sweep = json!({ "sweep": { "nodes.near.position_m": [[5, 0], [10, 0], [20, 0]] }, "run": { "duration_s": 0.5 } });
    let desk = reported(&changed(
        two_pairs(json!({ "metric": "throughput_mbps" })),
        sweep,
    ));
    assert_shows(
        &desk.read("out/throughput_mbps.svg"),
        &["x of near (m)", "10", "20"],
    );
}

#[test]
fn a_users_own_pdf_is_kept_and_an_empty_figure_is_named() {
    let mut scenario = two_pairs(json!({ "metric": "throughput_mbps" }));
    scenario["report"]["figures"] =
        json!([{ "metric": "throughput_mbps" }, { "metric": "relay_outage" }]);
    let desk = reported(&scenario);
    desk.write("out/throughput_mbps.pdf", "mine");
    let (_, said) = desk.exits(0, "report s.json --output out");
    assert_has(
        &said,
        "throughput_mbps.pdf is not as `coopsim report` left it",
    );
    assert_has(
        &said,
        "`report.figures[1]` is left out: no point has a value of relay_outage",
    );
    assert_eq!(desk.read("out/throughput_mbps.pdf"), "mine");
}

#[test]
fn a_trace_is_written_as_a_pdf_and_written_again() {
    let desk = Desk::with(&json!({}));
    for rounds in [1, 2] {
        desk.output(&format!(
            "trace s.json --rounds {rounds} --output chart.pdf"
        ));
        assert!(
            std::fs::read(desk.path("chart.pdf"))
                .unwrap()
                .starts_with(b"%PDF-")
        );
    }
    desk.write("chart.pdf", "mine");
    assert_has(
        &desk.refusal("trace s.json --output chart.pdf"),
        "has changed",
    );
}

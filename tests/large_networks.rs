//! What is shown of more nodes and flows than can be listed.

use serde_json::{Value, json};

use crate::support::{Desk, assert_has};

const NODES: usize = 601;
const FLOWS: usize = 300;

fn field(protocol: &str) -> Desk {
    Desk::with(&json!({
        "protocol": protocol,
        "nodes": [{ "name": "=<b>", "position_m": [-900, 0] }],
        "layout": { "shape": "random", "count": NODES - 1, "spacing_m": 32 },
        "phy": { "data_rate_mbps": 36 },
        "placement": { "transmit_dbm": 16 },
        "traffic": { "flows": [{ "from": "*", "count": FLOWS, "to": "nearest" }] },
        "run": { "duration_s": 0.02, "warmup_rounds": 0 },
    }))
}

/// The cells under `heading`. No cell here needs quotes.
fn column(csv: &str, heading: &str) -> Vec<String> {
    let mut rows = csv.lines().map(|line| line.split(','));
    let index = rows
        .next()
        .unwrap()
        .position(|cell| cell == heading)
        .unwrap();
    rows.map(|mut row| row.nth(index).unwrap().to_owned())
        .collect()
}

fn rising_throughputs(point: &Value) -> Vec<f64> {
    let flows = point["flows"].as_array().unwrap().iter();
    let mut all: Vec<_> = flows
        .map(|flow| flow["throughput_mbps"]["mean"].as_f64().unwrap())
        .collect();
    all.sort_by(f64::total_cmp);
    all
}

#[test]
fn the_table_sums_up_what_the_csv_lists() {
    let desk = field("nccarq");
    let table = desk.output("run s.json --output campaign");
    let point = &desk.json("merge campaign")["points"][0];
    let throughputs = rising_throughputs(point);
    assert!(table.lines().count() < 60, "{table}");
    let starved = throughputs.iter().filter(|&&mbps| mbps == 0.0).count();
    assert_has(&table, &format!("{starved} flows delivered nothing"));
    let mut summary = table
        .lines()
        .skip_while(|line| !line.starts_with("over 300 flows"));
    let shown = summary.nth(1).unwrap().split_whitespace().skip(1);
    let shown: Vec<f64> = shown.map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(shown.len(), 7);
    for (shown, rank) in shown.into_iter().zip([1, 15, 75, 150, 225, 285, 300]) {
        assert!(
            (shown - throughputs[rank - 1]).abs() <= 5e-4 * shown,
            "{table}"
        );
    }

    let (points, notes) = desk.exits(0, "merge campaign --format csv");
    assert!(!points.contains("->"));
    assert_has(&notes, "--per flow");
    let flows = desk.output("merge campaign --format csv --per flow");
    assert_eq!(column(&flows, "from").len(), FLOWS);
    let nodes = desk.output("run s.json --output campaign --format csv --per node");
    assert_eq!(column(&nodes, "node")[..2], ["'=<b>", "N1"]);
    let helped = |node: &Value| {
        node.pointer("/helped/frames")
            .map(Value::to_string)
            .unwrap_or_default()
    };
    let helped: Vec<_> = point["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .map(helped)
        .collect();
    assert!(helped.iter().any(|frames| !frames.is_empty()));
    assert_eq!(column(&nodes, "helped.frames"), helped);
    assert_has(&desk.refusal("run s.json --per node"), "add --format csv");
}

#[test]
fn a_report_draws_percentiles_and_a_map_of_dots() {
    let desk = field("dcf");
    desk.output("report s.json --output report");
    let results: Value = serde_json::from_str(&desk.read("report/data.json")).unwrap();
    let throughputs = rising_throughputs(&results["points"][0]);
    let drawn = column(&desk.read("report/throughput_mbps-per-flow.csv"), "value");
    assert_eq!(drawn.len(), 21);
    assert!((drawn[10].parse::<f64>().unwrap() - throughputs[FLOWS / 2 - 1]).abs() < 1e-9);

    let map = desk.read("report/map.svg");
    let starved = throughputs.iter().filter(|&&mbps| mbps == 0.0).count();
    assert_has(&map, &format!("delivered nothing ({starved})"));
    assert_eq!(
        map.matches("h0").count(),
        NODES + 4,
        "a dot per node and per entry of the legend"
    );
    assert!(map.len() < 50 * NODES);
    assert_eq!(column(&desk.read("report/nodes.csv"), "node").len(), NODES);
    assert!(!desk.read("report/index.html").contains("<b>"));
}

#[test]
fn a_chart_says_how_to_narrow_it() {
    let desk = field("dcf");
    let chart = "trace s.json --format svg --to-s";
    assert_has(&desk.refusal(&format!("{chart} 0.002")), "--node");
    assert_has(
        &desk.refusal(&format!("{chart} 10 --node N1")),
        "a window of at most about",
    );
    assert_has(&desk.output(&format!("{chart} 0.002 --node N1")), "N1");
}

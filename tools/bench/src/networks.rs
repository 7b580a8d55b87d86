//! The scenarios that are measured. Each function returns the path of a file.

use std::fs;

use coopsim_engine::Streams;
use rand::RngExt;
use serde_json::{Value, json};

pub const NCCARQ: &str = "scenarios/nccarq.json";
pub const DCF: &str = "scenarios/dcf.json";

/// Limits that these scenarios never reach, but that their shortcuts do not take.
pub const NCCARQ_WITHOUT_SHORTCUT: &str = "mac.max_attempts=1000";
pub const DCF_WITHOUT_SHORTCUT: &str = "mac.max_window_slots=65536";

/// A network whose results in ns-3 are stored.
pub fn reference(name: &str) -> String {
    let text = fs::read_to_string("tests/reference/networks.json").expect("the file is there");
    let stored: Value = serde_json::from_str(&text).expect("the file is JSON");
    let rows = stored["rows"].as_array().expect("it has rows");
    let row = rows.iter().find(|row| row["name"] == name);
    saved(name, &row.expect("the row is stored")["scenario"])
}

/// 200 saturated stations in a square of 10 m, in the terms that the release knows.
pub fn room() -> String {
    let mut random = Streams::new(1, 0).stream("room", 0);
    let mut position = || [(); 2].map(|()| random.random_range(0.0..10.0));
    let stations: Vec<[f64; 2]> = (0..200).map(|_| position()).collect();
    let scenario = json!({
        "protocol": "dcf",
        "phy": { "preset": "802.11a" },
        "placement": { "stations_m": stations },
    });
    saved("room", &scenario)
}

/// One node per 1,000 m², half of which saturate the link to their nearest neighbour.
pub fn field(nodes: u32) -> String {
    let scenario = json!({
        "layout": { "shape": "random", "count": nodes, "spacing_m": 1000_f64.sqrt() },
        "phy": { "data_rate_mbps": 18 },
        "placement": { "transmit_dbm": 16 },
        "channel": { "sigma_db": 4 },
        "traffic": { "flows": [{ "from": "*", "count": nodes / 2, "to": "nearest" }] },
    });
    saved(&format!("field-{nodes}"), &scenario)
}

fn saved(name: &str, scenario: &Value) -> String {
    let path = format!("target/bench/{name}.json");
    fs::write(&path, scenario.to_string()).expect("the folder can be written");
    path
}

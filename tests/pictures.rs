//! Charts, figures and pages: what they hold, and that a user's text stays text in them.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::*;

const HOSTILE: &str = r#"=1+1,"</text></title></script><script id="injected">]]>&amp;{{ 7*7 }}"#;

fn small_sweep() -> Value {
    let sweep =
        json!({ "channel.correlation": [0, 0.5], "relays": [1, 2], "channel.sigma_db": [2, 4, 6] });
    json!({ "name": HOSTILE, "description": HOSTILE, "run": { "rounds": 2000 }, "sweep": sweep })
}

/// The words in `svg`, which must be well formed.
fn words(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    assert!(
        !document
            .descendants()
            .any(|node| node.has_tag_name("script"))
    );
    document
        .descendants()
        .filter(|node| node.is_text())
        .map(|node| node.text().unwrap().trim().to_owned())
        .collect()
}

/// The document of `page` after it has run `script`.
fn in_chromium(desk: &Desk, page: &str, script: &str) -> String {
    desk.write(
        "probed.html",
        desk.read(page)
            .replace("</body>", &format!("<script>{script}</script></body>")),
    );
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
    ]);
    // As root it refuses to start in its sandbox.
    if Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|id| id.stdout == b"0\n")
    {
        chromium.arg("--no-sandbox");
    }
    chromium.args([
        "--disable-sync",
        "--disable-quic",
        "--window-size=1200,900",
        "--dump-dom",
    ]);
    chromium.arg(format!(
        "--user-data-dir={}",
        desk.path("profile").display()
    ));
    String::from_utf8(
        chromium
            .arg(desk.path("probed.html"))
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap()
}

/// Sets the title to what is wrong with the pictures: labels that overlap or are cut off.
const LAYOUT_PROBE: &str = r#"
    const faults = [];
    for (const svg of document.querySelectorAll("svg")) {
      const frame = svg.getBoundingClientRect();
      const labels = [...svg.querySelectorAll("text")].map((text) => [text.textContent.trim(), text.getBoundingClientRect()]);
      labels.forEach(([name, a], index) => {
        if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom) faults.push(name);
        for (const [other, b] of labels.slice(0, index))
          if (a.left < b.right && b.left < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom) faults.push(`${name}/${other}`);
      });
    }
    const fetched = performance.getEntriesByType("resource").length;
    document.title = `faults: [${faults}]; injected: ${document.getElementById("injected")}; fetched: ${fetched}`;"#;
const NOTHING_WRONG: &str = "<title>faults: []; injected: null; fetched: 0</title>";

#[test]
fn a_chart_has_a_lane_per_node_and_frames_to_scale() {
    let svg = Desk::with(&changed(
        shipped("example-collision"),
        json!({ "name": HOSTILE }),
    ))
    .output("trace s.json --format svg");
    let words = words(&svg);
    for word in [
        "A",
        "B",
        "R1",
        "R2",
        "R3",
        "collision",
        "not decoded",
        &format!("{HOSTILE}, seed 1"),
    ] {
        assert!(words.iter().any(|seen| seen == word), "{word}");
    }
    let document = roxmltree::Document::parse(&svg).unwrap();
    let frames = document
        .descendants()
        .filter(|node| node.attribute("class") == Some("frame"));
    let widths: Vec<f64> = frames
        .map(|frame| {
            frame
                .first_element_child()
                .unwrap()
                .attribute("width")
                .unwrap()
                .parse()
                .unwrap()
        })
        .collect();
    assert_eq!(widths.len(), 8);
    assert_near(widths[0] / widths[1], DATA_US / CONTROL_US, 0.001);
}

#[test]
fn a_report_holds_a_figure_and_a_tidy_table_per_metric() {
    let desk = Desk::with(&small_sweep());
    desk.output("report s.json --output out");
    let words = words(&desk.read("out/relay_outage.svg"));
    for word in [
        "Shadowing deviation σ (dB)",
        "Relay outage probability",
        "10⁻²",
        "n = 2",
        "ρ = 0.5",
        "published theory",
    ] {
        assert!(words.iter().any(|seen| seen == word), "{word}");
    }
    let table = desk.read("out/throughput_mbps.csv");
    assert_eq!(
        table.lines().next(),
        Some("channel.correlation,relays,channel.sigma_db,metric,source,value,ci95")
    );
    assert_eq!(table.lines().count(), 1 + 12 * 3);
    let page = desk.read("out/index.html");
    [
        "PASS",
        "seed 1",
        env!("CARGO_PKG_VERSION"),
        "min_window_slots",
    ]
    .iter()
    .for_each(|part| assert_has(&page, part));
    assert!(!page.contains("<script") && !page.contains("49&"));

    desk.write("results.json", desk.output("run s.json --format json"));
    desk.output("report results.json --output again");
    assert_eq!(desk.read("again/index.html"), page);
}

#[test]
fn a_report_does_not_replace_other_files() {
    let desk = Desk::with(&small_sweep());
    desk.write("index.html", "mine");
    assert_has(
        &desk.refusal("report s.json --output ."),
        "not part of a report",
    );
    assert_eq!(desk.read("index.html"), "mine");
}

#[test]
fn a_name_is_no_formula_in_csv_and_no_escape_in_a_terminal() {
    let desk = Desk::with(&small_sweep());
    let text = desk.output("run s.json --format csv");
    let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes())
        .into_records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(rows.len(), 12);
    assert!(rows[0].iter().any(|cell| cell == format!("'{HOSTILE}")));
    let desk = Desk::with(&json!({ "name": "red\u{1b}[31m\u{0}", "run": { "rounds": 10 } }));
    for command in ["run s.json", "trace s.json", "trace s.json --format svg"] {
        assert!(
            !desk.output(command).contains(['\u{1b}', '\u{0}']),
            "{command}"
        );
    }
}

#[test]
fn the_trace_page_steps_filters_zooms_and_explains_in_chromium() {
    if !is_installed("chromium", "using the trace page") {
        return;
    }
    let desk = Desk::with(&changed(
        shipped("example-outage"),
        json!({ "name": HOSTILE }),
    ));
    desk.output("trace s.json --output t.html");
    let script = r#"
        const seen = [], frames = () => document.querySelectorAll(".frame");
        const set = (id, value, event) => { byId(id).value = value; byId(id).dispatchEvent(new Event(event)); };
        const width = () => byId("chart").firstElementChild.getBoundingClientRect().width;
        seen.push(frames().length);
        byId("next").click();
        seen.push(frames().length, byId("next").disabled);
        frames()[3].dispatchEvent(new MouseEvent("click"));
        seen.push(/R1 +sends CODED/.test(byId("details").textContent));
        set("outcome", "outage", "change");
        seen.push(byId("round").length, frames().length);
        const before = width();
        set("zoom", 3, "input");
        seen.push(Math.round(width() / before), byId("injected") === null);
        document.title = seen.join(" ");"#;
    assert_has(
        &in_chromium(&desk, "t.html", script),
        "<title>3 6 true true 1 3 3 true</title>",
    );
}

#[test]
fn no_label_overlaps_or_is_cut_off_in_chromium() {
    if !is_installed("chromium", "measuring labels") {
        return;
    }
    let desk = Desk::with(&small_sweep());
    desk.output("report s.json --output out");
    assert_has(
        &in_chromium(&desk, "out/index.html", LAYOUT_PROBE),
        NOTHING_WRONG,
    );
    let charts = [1, 3, 20].map(|relays| {
        desk.output(&format!(
            "trace s.json --set relays={relays} --rounds 8 --format svg"
        ))
    });
    desk.write(
        "charts.html",
        format!(
            "<!doctype html><meta charset=utf-8><title></title><body>{}</body>",
            charts.concat()
        ),
    );
    assert_has(
        &in_chromium(&desk, "charts.html", LAYOUT_PROBE),
        NOTHING_WRONG,
    );
}

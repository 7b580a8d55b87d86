//! A report: one page, and an SVG and a CSV per figure.

use std::collections::BTreeSet;

use coopsim_analytics::{Results, Verdict};
use serde_json::{Value, json};

use crate::figure::{self, Figure};
use crate::selection::shows_flows;
use crate::words::{self, plain};
use crate::{csv, map, table, template};

/// The name of the page, which is the last of the [`files`].
pub const INDEX: &str = "index.html";
/// Tells a report's page from any other.
pub const MARK: &str = r#"<meta name="generator" content="coopsim">"#;
/// The table of a larger sweep would make the page slow to open.
const MOST_TABULATED_POINTS: usize = 1000;
/// Nobody reads a longer scenario, such as one that lists thousands of nodes.
const MOST_SCENARIO_BYTES: usize = 100_000;

/// The files of a report on `studies`, by name. Each study comes with a label for its file names.
pub fn files(studies: &[(String, Results)], level: f64) -> Vec<(String, Vec<u8>)> {
    let (mut files, mut stems) = (Vec::new(), BTreeSet::new());
    let mut sections = Vec::new();
    for (label, results) in studies {
        let prefix = if studies.len() > 1 {
            file_name_part(label) + "-"
        } else {
            String::new()
        };
        let mut figures = Vec::new();
        if let Some((svg, caption)) = map::draw(results) {
            let stem = format!("{prefix}map");
            stems.insert(stem.clone());
            figures.push(json!({ "svg": svg, "caption": caption, "stem": stem }));
            files.push((format!("{stem}.csv"), map::csv(results)));
            files.push((format!("{stem}.svg"), svg.into_bytes()));
        }
        if shows_flows(results) {
            for (name, rows) in [
                ("flows", csv::flows(results)),
                ("nodes", csv::nodes(results)),
            ] {
                stems.insert(format!("{prefix}{name}"));
                files.push((format!("{prefix}{name}.csv"), rows));
            }
        }
        for (settings, points) in figure::all(results) {
            let figure = Figure::new(settings, &points, results);
            let plain_stem = format!("{prefix}{}", figure.stem());
            let numbered = (2..).map(|number| format!("{plain_stem}-{number}"));
            let stem = [plain_stem.clone()]
                .into_iter()
                .chain(numbered)
                .find(|stem| stems.insert(stem.clone()));
            let (stem, svg) = (stem.unwrap_or_default(), figure::svg(&figure));
            figures.push(json!({ "svg": svg, "caption": figure::caption(&figure), "stem": stem }));
            files.push((format!("{stem}.csv"), figure.csv()));
            files.push((format!("{stem}.svg"), svg.into_bytes()));
        }
        let json = serde_json::to_vec_pretty(results).expect("results are plain data");
        files.push((format!("{prefix}data.json"), json));
        sections.push(section(label, &prefix, results, level, figures));
    }
    let title = if let [only] = &sections[..] {
        only["title"].clone()
    } else {
        "coopsim report".into()
    };
    let page = template::render(
        include_str!("../templates/report.html"),
        &json!({ "title": title, "studies": sections }),
    );
    files.push((INDEX.into(), page.into_bytes()));
    files
}

fn section(label: &str, prefix: &str, results: &Results, level: f64, figures: Vec<Value>) -> Value {
    let (scenario, points) = (&results.scenario, &results.points);
    let verdict = Verdict::of(points, level);
    let remarks = [words::warnings(results), words::notes(results)];
    json!({
        "title": plain(scenario["name"].as_str().unwrap_or(label)),
        "description": scenario["description"].as_str().map(plain),
        "facts": table::heading(results).lines().last(),
        "version": results.coopsim_version,
        "outcome": verdict.outcome,
        "verdict": words::verdict(&verdict),
        "remarks": remarks.concat(),
        "figures": figures,
        "table": match (points.len(), results.pooled.len()) {
            (..=MOST_TABULATED_POINTS, _) => table::render(results, Some(&verdict)),
            (_, 1..=MOST_TABULATED_POINTS) => table::render(results, None),
            _ => "Too many points to list here; the CSV files and the JSON file beside this page hold them.".into(),
        },
        "prefix": prefix,
        "has_flows": shows_flows(results),
        "scenario": serde_json::to_string_pretty(scenario).ok().filter(|text| text.len() <= MOST_SCENARIO_BYTES),
    })
}

fn file_name_part(label: &str) -> String {
    label
        .chars()
        .take(60)
        .map(|c| {
            if c.is_ascii_alphanumeric() || c == '-' {
                c
            } else {
                '_'
            }
        })
        .collect()
}

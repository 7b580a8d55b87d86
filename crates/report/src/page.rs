//! A report: one page, and an SVG and a CSV per figure.

use std::collections::BTreeSet;

use coopsim_analytics::{Results, Verdict};
use coopsim_network::Metric;
use serde_json::{Value, json};

use crate::figure::{self, Figure};
use crate::selection::{names_flows, shows_flows};
use crate::words::{self, plain};
use crate::{csv, map, table, template};

/// The name of the page, which is the last of the [`files`].
pub const INDEX: &str = "index.html";
/// The name of a study's results, after its prefix.
pub const DATA: &str = "data.json";
/// Tells a report's page from any other.
pub const MARK: &str = r#"<meta name="generator" content="coopsim">"#;
/// The table of a larger sweep would make the page slow to open.
const MOST_TABULATED_POINTS: usize = 1000;
/// Nobody reads a longer scenario, such as one that lists thousands of nodes.
const MOST_SCENARIO_BYTES: usize = 100_000;

/// Figures and tables beyond this are left to the files beside the page.
const MOST_EMBEDDED_BYTES: usize = 2_500_000;

/// The bytes that the page can still take.
struct Room(usize);

impl Room {
    /// `text`, if it fits.
    fn take<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        self.0 = self.0.checked_sub(text.len())?;
        Some(text)
    }
}

/// The files of a report on `studies`, by name. Each study comes with a label for its file names.
pub fn files(studies: &[(String, Results)], level: f64) -> Vec<(String, Vec<u8>)> {
    let (mut files, mut stems) = (Vec::new(), BTreeSet::new());
    let (mut sections, mut room) = (Vec::new(), Room(MOST_EMBEDDED_BYTES));
    let labels: Vec<_> = studies.iter().map(|(label, _)| label.as_str()).collect();
    for ((label, results), prefix) in studies.iter().zip(prefixes(&labels)) {
        let mut figures = Vec::new();
        if let Some((svg, caption)) = map::draw(results) {
            let stem = format!("{prefix}map");
            stems.insert(stem.clone());
            figures.push(json!({ "svg": room.take(&svg), "caption": caption, "stem": stem }));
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
            let figure = Figure::new(&settings, &points, results);
            let stem = unused(format!("{prefix}{}", figure.stem()), &mut stems);
            let (svg, caption) = figure::svg_and_caption(&figure);
            figures.push(json!({ "svg": room.take(&svg), "caption": caption, "stem": stem }));
            files.push((format!("{stem}.csv"), figure.csv()));
            files.push((format!("{stem}.svg"), svg.into_bytes()));
        }
        let json = serde_json::to_vec_pretty(results).expect("results are plain data");
        files.push((format!("{prefix}{DATA}"), json));
        sections.push(section(label, &prefix, results, level, figures, &mut room));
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

/// The names that [`files`] may give for these labelled scenarios, known before any is run. Which
/// of them have something to show depends on the results. `metrics` are all that there are.
pub fn possible_names(studies: &[(&str, &Value)], metrics: &[Metric]) -> Vec<String> {
    let (mut names, mut stems) = (vec![INDEX.to_owned()], BTreeSet::new());
    let labels: Vec<_> = studies.iter().map(|(label, _)| *label).collect();
    for ((_, scenario), prefix) in studies.iter().zip(prefixes(&labels)) {
        names.push(format!("{prefix}{DATA}"));
        let mut drawn = figure::possible_stems(scenario, metrics);
        if names_flows(scenario) {
            names.extend(["flows", "nodes"].map(|name| format!("{prefix}{name}.csv")));
        }
        if names_flows(scenario) || scenario["placement"].is_object() {
            drawn.push("map".into());
        }
        for stem in drawn {
            let stem = unused(format!("{prefix}{stem}"), &mut stems);
            names.extend(["csv", "svg"].map(|ending| format!("{stem}.{ending}")));
        }
    }
    names
}

/// What the names of each study's files begin with.
fn prefixes(labels: &[&str]) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let prefix = |label: &&str| match labels {
        [_] => String::new(),
        _ => unused(file_name_part(label), &mut taken) + "-",
    };
    labels.iter().map(prefix).collect()
}

/// `name`, with a number if it is `taken`. Some file systems ignore the letter case.
fn unused(name: String, taken: &mut BTreeSet<String>) -> String {
    let numbered = (2..).map(|number| format!("{name}-{number}"));
    let mut candidates = [name.clone()].into_iter().chain(numbered);
    let free = candidates.find(|name| taken.insert(name.to_lowercase()));
    free.unwrap_or_default()
}

fn section(
    label: &str,
    prefix: &str,
    results: &Results,
    level: f64,
    figures: Vec<Value>,
    room: &mut Room,
) -> Value {
    let (scenario, points) = (&results.scenario, &results.points);
    let verdict = Verdict::of(points, level);
    let remarks = [
        words::warnings(results),
        words::notes(results),
        figure::omissions(results),
    ];
    let table = match (points.len(), results.pooled.len()) {
        (..=MOST_TABULATED_POINTS, _) => Some(table::render(results, Some(&verdict))),
        (_, 1..=MOST_TABULATED_POINTS) => Some(table::render(results, None)),
        _ => None,
    };
    json!({
        "title": plain(scenario["name"].as_str().unwrap_or(label)),
        "description": scenario["description"].as_str().map(plain),
        "facts": table::heading(results).lines().last(),
        "version": results.coopsim_version,
        "outcome": verdict.outcome,
        "verdict": words::verdict(&verdict, &results.points),
        "remarks": remarks.concat(),
        "figures": figures,
        "table": table.as_deref().and_then(|table| room.take(table)),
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

//! Summaries of more flows or nodes than fit in a list.

use coopsim_analytics::{NodeResult, PointResult};
use coopsim_network::Metric;

use super::block::{Block, grid};
use crate::spread::{percentile, ranked_flows, rising};
use crate::words::{self, counted, cut, grouped, plain};

const PERCENTILES: [(&str, usize); 7] = [
    ("least", 0),
    ("5%", 5),
    ("25%", 25),
    ("median", 50),
    ("75%", 75),
    ("95%", 95),
    ("most", 100),
];
const MOST_NAMED_FLOWS: usize = 3;

pub(super) fn flows(point: &PointResult, metrics: &[Metric]) -> Block {
    let row = |&metric: &Metric| {
        let values = ranked_flows(point, metric).into_iter().map(|flow| flow.1);
        (metric.name(), values.collect())
    };
    let table = percentiles(point.flows.len(), "flow", metrics.iter().map(row));
    let ranked = ranked_flows(point, Metric::ThroughputMbps);
    let starved = ranked.partition_point(|flow| flow.1 == 0.0);
    let (finding, concerned) = match starved {
        0 => (
            "Every flow delivered packets; the least throughput is that of".into(),
            1,
        ),
        _ => (
            format!(
                "{} delivered nothing, and so gave no delay:",
                counted(starved as u64, "flow")
            ),
            starved,
        ),
    };
    let named = ranked.iter().take(concerned.min(MOST_NAMED_FLOWS));
    let mut names: Vec<_> = named
        .map(|(flow, _)| cut(&plain(&format!("{} → {}", flow.from, flow.to)), 48))
        .collect();
    if concerned > MOST_NAMED_FLOWS {
        names.push(format!(
            "and {} more",
            grouped((concerned - MOST_NAMED_FLOWS) as u64)
        ));
    }
    table.then(format!(
"{finding} {}.\nChance widens this spread in a short run. `--format csv --per flow` lists every flow, with intervals.",
        names.join(", ")))
}

pub(super) fn nodes(point: &PointResult, duration_s: f64) -> Block {
    let of =
        |value: &dyn Fn(&NodeResult) -> Option<f64>| rising(point.nodes.iter().filter_map(value));
    let rows = [
        ("power_mw", of(&|node| Some(node.power_mw?.mean))),
        (
            "sending, %",
            of(&|node| Some(100.0 * node.transmit_s / duration_s)),
        ),
        (
            "receiving, %",
            of(&|node| Some(100.0 * node.receive_s / duration_s)),
        ),
    ];
    let table = percentiles(point.nodes.len(), "node", rows.into_iter());
    table.then("`--format csv --per node` lists every node.".to_owned())
}

/// A row for each quantity, from its name and its rising values.
fn percentiles<'a>(
    count: usize,
    noun: &str,
    quantities: impl Iterator<Item = (&'a str, Vec<f64>)>,
) -> Block {
    let corner = format!("over {}", counted(count as u64, noun));
    let headings = PERCENTILES.map(|(heading, _)| heading.to_owned());
    let row = |(name, values): (&str, Vec<f64>)| {
        let cell = |(_, percent)| match percentile(&values, percent) {
            Some(value) => words::significant(value, 4),
            None => words::MISSING.into(),
        };
        [name.to_owned()]
            .into_iter()
            .chain(PERCENTILES.map(cell))
            .collect()
    };
    grid(
        [corner].into_iter().chain(headings).collect(),
        quantities.map(row),
        1,
    )
}

//! Each flow's and each node's share of a point.

use coopsim_analytics::{FlowResult, PointResult};
use coopsim_network::Metric;

use super::block::{Block, grid};
use super::grid::MOST_DETAIL_ROWS;
use super::spreads;
use crate::selection::stops;
use crate::words::{self, cut, grouped, plain};

/// Of more nodes than fit, so many of the first are listed.
const WORST_SHOWN: usize = 5;
const FLOW_METRICS: [Metric; 4] = [
    Metric::ThroughputMbps,
    Metric::DeliveryRatio,
    Metric::DelayMeanUs,
    Metric::DelayP99Us,
];

/// Each flow from end to end.
pub(super) fn flows(point: &PointResult) -> Option<Block> {
    let (flows, mut remark) = (&point.flows, String::new());
    if flows.len() > MOST_DETAIL_ROWS {
        return Some(spreads::flows(point, &FLOW_METRICS));
    }
    let deployments = point.run.as_ref().and_then(|run| run.deployments);
    if deployments > Some(1) && flows.iter().any(|flow| !flow.via.is_empty()) {
        remark += "Automatic routes differ between deployments; those of the first are shown.";
    }
    let row = |flow: &FlowResult| {
        let route = stops(flow).join(" → ");
        let estimates = FLOW_METRICS.map(|metric| words::estimate(flow.estimate(metric)));
        [vec![cut(&plain(&route), 48)], estimates.concat()].concat()
    };
    let headings = FLOW_METRICS.map(|metric| [metric.name().to_owned(), "95%".into()]);
    let headings = [vec!["flow".into()], headings.concat()].concat();
    (!flows.is_empty()).then(|| grid(headings, flows.iter().map(row), 1).then(remark))
}

/// The nodes that dropped packets, the worst first.
pub(super) fn drops(point: &PointResult) -> Option<Block> {
    let counts = point.nodes.iter().filter_map(|node| {
        let drops = node.drops?;
        (drops.queue_full + drops.retry_limit > 0).then_some((&node.name, drops))
    });
    let mut counts: Vec<_> = counts.collect();
    counts.sort_by_key(|(_, drops)| std::cmp::Reverse(drops.queue_full + drops.retry_limit));
    let remark = shorten(&mut counts, "dropped packets");
    let rows = counts.iter().map(|(name, drops)| {
        vec![
            plain(name),
            grouped(drops.queue_full),
            grouped(drops.retry_limit),
        ]
    });
    let headings = ["packets dropped at", "queue_full", "retry_limit"].map(String::from);
    (!counts.is_empty()).then(|| grid(headings.into(), rows, 1).then(remark))
}

/// The nodes that helped others, the busiest first.
pub(super) fn helpers(point: &PointResult) -> Option<Block> {
    let mut helpers: Vec<_> = (point.nodes.iter())
        .filter_map(|node| Some((node, node.helped?)))
        .collect();
    helpers.sort_by_key(|(_, helped)| std::cmp::Reverse(helped.frames));
    let remark = shorten(&mut helpers, "helped");
    let rows = helpers.iter().map(|(node, helped)| {
        let mut row = vec![plain(&node.name), grouped(helped.frames)];
        row.extend(words::estimate(Some(helped.frames_per_s)));
        row.extend([helped.transmit_s, helped.energy_j].map(|sum| words::significant(sum, 4)));
        row
    });
    let headings = [
        "helped by",
        "frames",
        "frames_per_s",
        "95%",
        "transmit_s",
        "energy_j",
    ];
    (!helpers.is_empty()).then(|| grid(headings.map(String::from).into(), rows, 1).then(remark))
}

/// Keeps the first few of too many `nodes`, and says how many more `did` the same.
fn shorten<T>(nodes: &mut Vec<T>, did: &str) -> String {
    if nodes.len() <= MOST_DETAIL_ROWS {
        return String::new();
    }
    let more = nodes.split_off(WORST_SHOWN).len();
    format!("{} more nodes {did}.", grouped(more as u64))
}

/// Many nodes are summed up if they `differ`, and left out otherwise.
pub(super) fn nodes(point: &PointResult, differ: bool) -> Option<Block> {
    let duration_s = point
        .run
        .as_ref()
        .filter(|_| !point.nodes.is_empty())?
        .duration_s;
    if point.nodes.len() > MOST_DETAIL_ROWS {
        return differ.then(|| spreads::nodes(point, duration_s));
    }
    let rows = point.nodes.iter().map(|node| {
        let shares = [node.transmit_s, node.receive_s, node.idle_s]
            .map(|time| format!("{:.1}%", 100.0 * time / duration_s));
        let estimates = [node.throughput_mbps, node.power_mw].map(words::estimate);
        [plain(&node.name)]
            .into_iter()
            .chain(estimates.concat())
            .chain(shares)
            .collect()
    });
    let headings = [
        "node",
        "throughput_mbps",
        "95%",
        "power_mw",
        "95%",
        "sending",
        "receiving",
        "idle",
    ];
    Some(grid(headings.map(String::from).into(), rows, 1))
}

//! The map of a large network: dots and lines without names, each kind in one path to keep it small.

use std::collections::BTreeSet;

use coopsim_analytics::{NodeResult, PointResult};
use svg::Node;
use svg::node::element::{Group, Path, Text};

use super::ground::{Ground, Pixel};
use crate::palette::{BLUE, SKY, VERMILION};
use crate::selection::stops;
use crate::spread::{percentile, rising};
use crate::words::{grouped, significant};

const BYSTANDER_COLOUR: &str = "#c8c8c8";
const HOP_COLOUR: &str = "#707070";

/// The legend's last line lies at `key_y`, and its first to the right of the scale bar.
pub(super) fn draw(point: &PointResult, ground: &Ground<'_>, key_y: f64) -> Group {
    let throughput = |node: &NodeResult| Some(node.throughput_mbps?.mean);
    let served = point
        .nodes
        .iter()
        .filter_map(throughput)
        .filter(|&mbps| mbps > 0.0);
    let median = percentile(&rising(served), 50).unwrap_or(0.0);
    let class = |node: &NodeResult| match throughput(node) {
        None => 0,
        Some(mbps) if mbps > median => 1,
        Some(mbps) if mbps > 0.0 => 2,
        Some(_) => 3,
    };
    let (median, upper_y) = (significant(median, 3), key_y - 20.0);
    // The starved come last, so that nothing covers them.
    let classes = [
        (BYSTANDER_COLOUR, "not a source".into(), (430.0, upper_y)),
        (BLUE, format!("above {median} Mb/s"), (430.0, key_y)),
        (SKY, format!("up to {median} Mb/s"), (230.0, key_y)),
        (VERMILION, "delivered nothing".into(), (24.0, key_y)),
    ];
    let diameter = (300.0 / (point.nodes.len() as f64).sqrt()).clamp(3.0, 7.0);
    let mut group = Group::new()
        .set("stroke-linecap", "round")
        .set("fill", "none");
    group.append(strokes(hops(point, ground), HOP_COLOUR, 0.8));
    group.append(strokes(
        [((224.0, upper_y), (236.0, upper_y))],
        HOP_COLOUR,
        0.8,
    ));
    group.append(label("hop of a route", (230.0, upper_y)));
    for (index, (colour, meaning, place)) in classes.into_iter().enumerate() {
        let members = point.nodes.iter().filter(|node| class(node) == index);
        let dots: Vec<_> = members
            .map(|node| ground.pixels[node.name.as_str()])
            .collect();
        group.append(label(
            &format!("{meaning} ({})", grouped(dots.len() as u64)),
            place,
        ));
        group.append(strokes([(place, place)], colour, 8.0));
        let size = if index == 0 { 0.7 * diameter } else { diameter };
        group.append(strokes(
            dots.into_iter().map(|dot| (dot, dot)),
            colour,
            size,
        ));
    }
    group
}

/// Each hop once, however many flows take it.
fn hops(point: &PointResult, ground: &Ground<'_>) -> Vec<(Pixel, Pixel)> {
    let mut hops = BTreeSet::new();
    for flow in &point.flows {
        hops.extend(
            stops(flow)
                .windows(2)
                .map(|hop| (hop[0].min(hop[1]), hop[0].max(hop[1]))),
        );
    }
    hops.into_iter()
        .filter_map(|(a, b)| ground.ends(a, b))
        .collect()
}

/// With round caps, a stroke without length is a dot.
fn strokes(ends: impl IntoIterator<Item = (Pixel, Pixel)>, colour: &str, width: f64) -> Path {
    let stroke = |((x, y), to): (Pixel, Pixel)| match to == (x, y) {
        true => format!("M{x:.1} {y:.1}h0"),
        false => format!("M{x:.1} {y:.1}L{:.1} {:.1}", to.0, to.1),
    };
    Path::new()
        .set("d", ends.into_iter().map(stroke).collect::<String>())
        .set("stroke", colour)
        .set("stroke-width", format!("{width:.1}"))
}

fn label(words: &str, (x, y): Pixel) -> Text {
    Text::new(words)
        .set("x", x + 12.0)
        .set("y", (y + 4.0).round())
        .set("fill", "black")
}

//! The nodes of a map, and their names.

use coopsim_analytics::PointResult;
use svg::Node;
use svg::node::element::{Circle, Group, Text, Title};

use super::ground::{Ground, Pixel, WIDTH};
use super::sites::{CandidateSite, RING_RADIUS};
use crate::palette::BLACK;
use crate::words::{cut, plain};

pub(super) const NODE_RADIUS: f64 = 4.5;
/// A generous mean, for the font is the reader's.
const CHARACTER_WIDTH: f64 = 7.2;
const LINE_HEIGHT: f64 = 14.0;

pub(super) fn text(words: &str, (x, y): Pixel) -> Text {
    Text::new(words).set("x", x.round()).set("y", y.round())
}

/// A name takes the first place around its node that is free, and is left to the tooltip otherwise.
pub(super) fn nodes(point: &PointResult, sites: &[CandidateSite], ground: &Ground<'_>) -> Group {
    let dot = |&(x, y): &Pixel| {
        [
            x - NODE_RADIUS,
            y - NODE_RADIUS,
            x + NODE_RADIUS,
            y + NODE_RADIUS,
        ]
    };
    let pixels = point
        .nodes
        .iter()
        .map(|node| &ground.pixels[node.name.as_str()]);
    let mut taken: Vec<_> = pixels.map(dot).collect();
    let mut group = Group::new();
    for node in &point.nodes {
        let (x, y) = ground.pixels[node.name.as_str()];
        let site = sites
            .iter()
            .find(|site| site.node.as_ref() == Some(&node.name));
        let name = cut(&plain(site.map_or(&node.name, |site| &site.label)), 18);
        let gap = site.map_or(9.0, |_| RING_RADIUS + 3.0);
        let fill = if node.position_m.is_some() {
            BLACK
        } else {
            "white"
        };
        let circle = Circle::new()
            .set("cx", format!("{x:.1}"))
            .set("cy", format!("{y:.1}"));
        let circle = circle
            .set("r", NODE_RADIUS)
            .set("fill", fill)
            .set("stroke", BLACK);
        group.append(circle.add(Title::new(plain(&node.name))));
        // Wide scripts take a whole em per character.
        let ems = name.chars().map(|c| if c < '\u{2e80}' { 1.0 } else { 1.8 });
        let width = CHARACTER_WIDTH * ems.sum::<f64>() + 2.0;
        let corners = [
            (x - width / 2.0, y - gap - LINE_HEIGHT),
            (x - width / 2.0, y + gap),
            (x + gap, y - LINE_HEIGHT / 2.0),
            (x - gap - width, y - LINE_HEIGHT / 2.0),
        ];
        let mut boxes = corners
            .into_iter()
            .map(|(x, y)| [x, y, x + width, y + LINE_HEIGHT]);
        let is_free = |own: &[f64; 4]| {
            let is_apart = |other: &[f64; 4]| {
                own[2] <= other[0] || other[2] <= own[0] || own[3] <= other[1] || other[3] <= own[1]
            };
            own[0] >= 0.0 && own[2] <= WIDTH && taken.iter().all(is_apart)
        };
        if let Some(free) = boxes.find(is_free) {
            taken.push(free);
            let label =
                text(&name, (free[0] + width / 2.0, free[3] - 3.0)).set("text-anchor", "middle");
            // A white edge keeps the name readable over lines.
            group.append(
                label
                    .set("stroke", "white")
                    .set("stroke-width", 3)
                    .set("paint-order", "stroke"),
            );
        }
    }
    group
}

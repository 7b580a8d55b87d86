//! The candidate sites of a plan on the map.

use svg::Node;
use svg::node::element::{Circle, Group, Title};

use super::ground::{Ground, Pixel};
use crate::palette::GREEN;
use crate::words::plain;

pub(super) const RING_RADIUS: f64 = 8.5;
const UNUSED_COLOUR: &str = "#909090";

/// A place at which a plan may put a relay.
#[derive(Clone, Debug)]
pub struct CandidateSite {
    /// What the map calls it.
    pub label: String,
    /// Its x, y and z, if it has a position.
    pub position_m: Option<[f64; 3]>,
    /// The name of the node that stands there, if it is chosen.
    pub node: Option<String>,
}

impl CandidateSite {
    /// By which a map finds it.
    pub(super) fn key(&self) -> &str {
        self.node.as_deref().unwrap_or(&self.label)
    }
}

/// A ring around each chosen site, and a small circle at each other one that has a place.
pub(super) fn draw(sites: &[CandidateSite], ground: &Ground<'_>) -> Group {
    let mut group = Group::new();
    for is_chosen in [false, true] {
        for site in sites.iter().filter(|site| site.node.is_some() == is_chosen) {
            if let Some(&at) = ground.pixels.get(site.key()) {
                group.append(mark(at, is_chosen).add(Title::new(plain(&site.label))));
            }
        }
    }
    group
}

pub(super) fn mark((x, y): Pixel, is_chosen: bool) -> Circle {
    let (radius, colour, width) = if is_chosen {
        (RING_RADIUS, GREEN, 3.0)
    } else {
        (3.5, UNUSED_COLOUR, 1.2)
    };
    Circle::new()
        .set("cx", format!("{x:.1}"))
        .set("cy", format!("{y:.1}"))
        .set("r", radius)
        .set("fill", "none")
        .set("stroke", colour)
        .set("stroke-width", width)
}

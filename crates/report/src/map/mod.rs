//! A map of a network: its nodes from above, the links between them, and the flows' routes.

mod crowd;
mod ground;
mod names;
mod sites;

use std::collections::{BTreeSet, HashMap};

use coopsim_analytics::{FlowResult, PointResult, Results};
use svg::node::element::{Group, Path, Rectangle, Title};
use svg::{Document, Node};

use crate::csv;
use crate::palette::{BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION};
use crate::selection::stops;
use crate::words::{self, counted, cut, plain};
use ground::{Ground, Pixel, WIDTH};
use names::{NODE_RADIUS, text};
pub use sites::CandidateSite;

/// More nodes than these would hide each other's names and arrows.
const MOST_NAMED_NODES: usize = 200;
const FOOT_HEIGHT: f64 = 44.0;
const KEY_LINE: f64 = 20.0;
const LINK_COLOUR: &str = "#c8c8c8";
/// More flows than these share the first.
const ROUTE_COLOURS: [&str; 6] = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY];

/// The first of the points with the most nodes.
fn mapped(results: &Results) -> Option<&PointResult> {
    results
        .points
        .iter()
        .rev()
        .max_by_key(|point| point.nodes.len())
}

/// The map of the largest network and its caption, if the network has anything to map.
pub(crate) fn draw(results: &Results) -> Option<(String, String)> {
    let point = mapped(results)?;
    let unplaced = point
        .nodes
        .iter()
        .filter(|node| node.position_m.is_none())
        .count();
    if unplaced == point.nodes.len() && point.links.is_empty() {
        return None;
    }
    let is_crowded = point.nodes.len() > MOST_NAMED_NODES;
    let subject = if is_crowded {
        "The nodes from above and the flows' routes, with each source coloured by its throughput"
    } else {
        "The nodes from above, their links and the flows' routes"
    };
    let mut caption = String::from(subject);
    if !point.parameters.is_empty() {
        caption += &format!(", at {}", words::parameters(&point.parameters));
    }
    if point.run.as_ref().and_then(|run| run.deployments) > Some(1) {
        caption += ", in the first deployment";
    }
    if unplaced > 0 {
        let how = if is_crowded { "on a ring" } else { "hollow" };
        caption += &format!(
            ". Drawn {how}, for want of a position: {}",
            counted(unplaced as u64, "node")
        );
    }
    Some((with_sites(point, &[]), caption + "."))
}

/// The map of `point`, on which a plan's candidate `sites` are marked as chosen or not.
pub fn with_sites(point: &PointResult, sites: &[CandidateSite]) -> String {
    let nodes = point
        .nodes
        .iter()
        .map(|node| (node.name.as_str(), node.position_m));
    let unused = sites
        .iter()
        .filter(|site| site.node.is_none() && site.position_m.is_some());
    let places: Vec<_> = nodes
        .chain(unused.map(|site| (site.key(), site.position_m)))
        .collect();
    let ground = Ground::of(&places);
    let key_y = |line: usize| ground.height + FOOT_HEIGHT / 2.0 + KEY_LINE * line as f64;
    let (mut content, mut key_lines) = if point.nodes.len() > MOST_NAMED_NODES {
        (crowd::draw(point, &ground, key_y(1)), 1)
    } else {
        let parts = [
            links(point, &ground),
            routes(point, &ground),
            names::nodes(point, sites, &ground),
            legend(point, &ground),
        ];
        let content = parts.into_iter().fold(Group::new(), Group::add);
        (content, keyed_flows(point).len().div_ceil(3))
    };
    if !sites.is_empty() {
        key_lines += 1;
        content.append(sites::draw(sites, &ground));
        for (x, is_chosen, meaning) in [(40.0, true, "chosen site"), (240.0, false, "unused site")]
        {
            content.append(sites::mark((x, key_y(key_lines)), is_chosen));
            content.append(text(meaning, (x + 22.0, key_y(key_lines) + 4.0)));
        }
    }
    let height = ground.height + FOOT_HEIGHT + KEY_LINE * key_lines as f64;
    let background = Rectangle::new().set("width", WIDTH).set("height", height);
    Document::new()
        .set("viewBox", (0, 0, WIDTH, height))
        .set("width", WIDTH)
        .set("height", height)
        .set("font-family", "Helvetica, Arial, sans-serif")
        .set("font-size", 12)
        .add(background.set("fill", "white"))
        .add(content)
        .add(scale_bar(&ground))
        .to_string()
}

/// The nodes of that map.
pub(crate) fn csv(results: &Results) -> Vec<u8> {
    let mut rows = vec![["name", "x_m", "y_m", "z_m"].map(String::from).to_vec()];
    for node in mapped(results).into_iter().flat_map(|point| &point.nodes) {
        let coordinates = (0..3).map(|axis| csv::number(node.position_m.map(|at| at[axis])));
        rows.push(
            [csv::text(&node.name)]
                .into_iter()
                .chain(coordinates)
                .collect(),
        );
    }
    csv::to_bytes(rows)
}

fn line(from: Pixel, to: Pixel, colour: &str, width: f64) -> Path {
    Path::new()
        .set(
            "d",
            format!("M{:.1} {:.1}L{:.1} {:.1}", from.0, from.1, to.0, to.1),
        )
        .set("stroke", colour)
        .set("stroke-width", width)
}

/// An arrow between two nodes, `aside` pixels to the right of the line that joins them.
fn arrow(from: Pixel, to: Pixel, aside: f64, colour: &str) -> Group {
    let length = libm::hypot(to.0 - from.0, to.1 - from.1).max(1e-9);
    let (dx, dy) = ((to.0 - from.0) / length, (to.1 - from.1) / length);
    let at = |along: f64, right: f64| {
        (
            from.0 + dx * along - dy * right,
            from.1 + dy * along + dx * right,
        )
    };
    let tip = (length - NODE_RADIUS - 1.5).max(0.0);
    let neck = (tip - 8.0).max(0.0);
    let corners = [at(tip, aside), at(neck, aside - 3.2), at(neck, aside + 3.2)];
    let corners = corners.map(|(x, y)| format!("{x:.1} {y:.1}"));
    let head = Path::new().set("d", format!("M{}z", corners.join("L")));
    let shaft = line(
        at(NODE_RADIUS.min(neck), aside),
        at(neck, aside),
        colour,
        1.6,
    );
    Group::new().add(shaft).add(head.set("fill", colour))
}

fn links(point: &PointResult, ground: &Ground<'_>) -> Group {
    let mut group = Group::new();
    for link in &point.links {
        let [a, b] = &link.between;
        if let Some((from, to)) = ground.ends(a, b) {
            let title = Title::new(plain(&format!("{a} – {b}: SNR {:.1} dB", link.snr_db)));
            group.append(line(from, to, LINK_COLOUR, 1.0).add(title));
        }
    }
    group
}

fn route_colour(point: &PointResult, flow: usize) -> &'static str {
    ROUTE_COLOURS[if keyed_flows(point).is_empty() {
        0
    } else {
        flow
    }]
}

/// The flows that have a colour of their own, and an entry in the legend: all, or none.
fn keyed_flows(point: &PointResult) -> &[FlowResult] {
    match point.flows.len() {
        flows if (2..=ROUTE_COLOURS.len()).contains(&flows) => &point.flows,
        _ => &[],
    }
}

/// Flows of different colours that share a hop run side by side.
fn routes(point: &PointResult, ground: &Ground<'_>) -> Group {
    let (mut group, mut drawn) = (Group::new(), HashMap::<_, BTreeSet<_>>::new());
    let paths: Vec<_> = point.flows.iter().map(stops).collect();
    let hops: BTreeSet<_> = paths
        .iter()
        .flat_map(|stops| stops.windows(2))
        .map(|hop| (hop[0], hop[1]))
        .collect();
    for (index, (flow, stops)) in point.flows.iter().zip(&paths).enumerate() {
        let colour = route_colour(point, index);
        for (hop, rate) in stops.windows(2).zip(&flow.rates_mbps) {
            let colours = drawn.entry((hop[0], hop[1])).or_default();
            if let Some((from, to)) = ground
                .ends(hop[0], hop[1])
                .filter(|_| colours.insert(colour))
            {
                let title = Title::new(plain(&format!("{} → {} at {rate} Mb/s", hop[0], hop[1])));
                // Only hops that go both ways need to keep clear of each other.
                let is_two_way = hops.contains(&(hop[1], hop[0]));
                let aside = 5.0 * colours.len() as f64 - if is_two_way { 2.5 } else { 5.0 };
                group.append(arrow(from, to, aside, colour).add(title));
            }
        }
    }
    group
}

fn scale_bar(ground: &Ground<'_>) -> Group {
    let (mut group, y) = (Group::new(), ground.height + FOOT_HEIGHT / 2.0);
    if let Some(scale) = ground.pixels_per_metre {
        let decade = libm::exp10(libm::log10(140.0 / scale).floor());
        let lengths = [5.0, 2.0, 1.0].map(|factor| factor * decade);
        let metres = lengths
            .into_iter()
            .find(|metres| metres * scale <= 140.0)
            .unwrap_or(decade);
        let end = 20.0 + metres * scale;
        group.append(line((20.0, y), (end, y), BLACK, 2.0));
        let length = words::significant(metres, 1);
        group.append(text(&format!("{length} m"), (end + 6.0, y + 4.0)));
    }
    group
}

fn legend(point: &PointResult, ground: &Ground<'_>) -> Group {
    let (mut group, y) = (Group::new(), ground.height + FOOT_HEIGHT / 2.0);
    if !point.links.is_empty() {
        group.append(line((290.0, y), (320.0, y), LINK_COLOUR, 1.0));
        group.append(text("link", (326.0, y + 4.0)));
    }
    let mut entry = |(x, y): Pixel, colour, meaning: &str| {
        group.append(arrow((x, y), (x + 44.0, y), 0.0, colour));
        group.append(text(meaning, (x + 46.0, y + 4.0)));
    };
    if keyed_flows(point).is_empty() {
        entry((380.0, y), ROUTE_COLOURS[0], "hop of a route");
    }
    for (index, flow) in keyed_flows(point).iter().enumerate() {
        let place = (
            16.0 + 200.0 * (index % 3) as f64,
            y + KEY_LINE * (1 + index / 3) as f64,
        );
        let name = cut(&plain(&format!("{} → {}", flow.from, flow.to)), 22);
        entry(place, ROUTE_COLOURS[index], &name);
    }
    group
}

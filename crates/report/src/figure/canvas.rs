//! Lines, shapes and text, written as SVG. Nothing is transparent, which some publishers refuse.

use std::fmt;

use svg::node::element::{Circle, Group, Polygon, Polyline, Rectangle, Text};
use svg::{Document, Node};

use super::area::Place;
use super::text;

pub(super) const POINTS_PER_MM: f64 = 72.0 / 25.4;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Colour(pub(super) [u8; 3]);

impl Colour {
    pub(super) const BLACK: Self = Self([0; 3]);
    pub(super) const WHITE: Self = Self([255; 3]);

    /// From `#rrggbb`.
    pub(super) fn of(hex: &str) -> Self {
        let number = u32::from_str_radix(&hex[1..], 16).expect("a colour");
        let [_, red, green, blue] = number.to_be_bytes();
        Self([red, green, blue])
    }

    /// That `share` of the way to `other`.
    pub(super) fn towards(self, other: Self, share: f64) -> Self {
        Self([0, 1, 2].map(|channel| {
            let (from, to) = (f64::from(self.0[channel]), f64::from(other.0[channel]));
            (from + share * (to - from)).round() as u8
        }))
    }

    pub(super) const fn pen(self, width: f64) -> Pen {
        Pen {
            colour: self,
            width,
            dashes: None,
        }
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(out, "#{red:02x}{green:02x}{blue:02x}")
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) colour: Colour,
    pub(super) width: f64,
    /// The lengths of a dash and of a gap.
    pub(super) dashes: Option<(f64, f64)>,
}

/// Which part of a text lies at its place.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) struct Canvas(Group);

impl Canvas {
    pub(super) fn new() -> Self {
        Self(Group::new().set("stroke-linejoin", "round"))
    }

    pub(super) fn line(&mut self, path: &[Place], pen: Pen) {
        self.add(Polyline::new().set("points", listed(path)), None, Some(pen));
    }

    pub(super) fn polygon(&mut self, corners: &[Place], fill: Option<Colour>, edge: Option<Pen>) {
        self.add(Polygon::new().set("points", listed(corners)), fill, edge);
    }

    pub(super) fn circle(
        &mut self,
        (x, y): Place,
        radius: f64,
        fill: Option<Colour>,
        edge: Option<Pen>,
    ) {
        let circle = Circle::new().set("cx", short(x)).set("cy", short(y));
        self.add(circle.set("r", short(radius)), fill, edge);
    }

    /// Black, and centred on the height of `place`.
    pub(super) fn text(&mut self, text: &str, place: Place, anchor: Anchor) {
        self.0.append(written(text, place, anchor));
    }

    pub(super) fn coloured_text(&mut self, text: &str, place: Place, colour: Colour) {
        let text = written(text, place, Anchor::Middle);
        self.0.append(text.set("fill", colour.to_string()));
    }

    /// Read from the bottom up.
    pub(super) fn upright_text(&mut self, text: &str, (x, y): Place, anchor: Anchor) {
        let turn = format!("rotate(-90 {} {})", short(x), short(y));
        self.0
            .append(written(text, (x, y), anchor).set("transform", turn));
    }

    /// On white, and with a size on paper.
    pub(super) fn svg(self, width: f64, height: f64) -> String {
        let mm = |points: f64| format!("{}mm", short(points / POINTS_PER_MM));
        let paper = Rectangle::new()
            .set("width", short(width))
            .set("height", short(height));
        Document::new()
            .set("class", "plot")
            .set("width", mm(width))
            .set("height", mm(height))
            .set("viewBox", (0, 0, short(width), short(height)))
            .set("font-family", "Helvetica, Arial, sans-serif")
            .set("font-size", text::SIZE)
            .set("text-rendering", "geometricPrecision")
            .add(paper.set("fill", "white"))
            .add(self.0)
            .to_string()
    }

    fn add(&mut self, mut shape: impl Node, fill: Option<Colour>, edge: Option<Pen>) {
        shape.assign("fill", fill.map_or("none".into(), |fill| fill.to_string()));
        if let Some(pen) = edge {
            shape.assign("stroke", pen.colour.to_string());
            shape.assign("stroke-width", pen.width);
            if let Some(dashes) = pen.dashes {
                shape.assign("stroke-dasharray", dashes);
            }
        }
        self.0.append(shape);
    }
}

fn written(text: &str, (x, y): Place, anchor: Anchor) -> Text {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    // Not every program knows `dominant-baseline`.
    let baseline = y + 0.35 * text::SIZE;
    let text = Text::new(text).set("text-anchor", anchor);
    text.set("x", short(x)).set("y", short(baseline))
}

fn short(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

fn listed(places: &[Place]) -> String {
    let pair = |&(x, y): &Place| format!("{},{}", short(x), short(y));
    Vec::from_iter(places.iter().map(pair)).join(" ")
}

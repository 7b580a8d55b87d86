//! The chart's vocabulary. Each symbol differs in shape or label too, never in colour alone.

use coopsim_network::FrameKind;
use svg::node::element::{Definitions, Group, Path, Pattern, Rectangle, Text};

use crate::palette::{BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, YELLOW};

pub(super) const WIDTH: f32 = 1000.0;
pub(super) const FRAME_HEIGHT: f32 = 20.0;
const SLOT_HEIGHT: f32 = 10.0;
/// A generous mean, for the font is the reader's.
pub(super) const CHARACTER_WIDTH: f32 = 7.0;
const INK: &str = "#333333";
/// Pale, so that black labels stay readable.
const OWN_SHADES: [&str; 5] = ["#a6dcc8", "#f5c9a6", "#c9c2ee", "#e3eaa0", "#f2c4d8"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symbol {
    Data,
    Request,
    Piggyback,
    Coded,
    Forward,
    Answer,
    /// A protocol's own kind of frame, by its name.
    Own(&'static str),
    Collision,
    Slots,
    Freeze,
    Nav,
    Decoded,
    Failed,
    Delivery,
    Timeout,
    Drop,
    Note,
}

impl Symbol {
    pub(super) fn of(kind: FrameKind) -> Self {
        match kind {
            FrameKind::Data => Self::Data,
            FrameKind::Rfc | FrameKind::Rts => Self::Request,
            FrameKind::Piggyback => Self::Piggyback,
            FrameKind::Coded => Self::Coded,
            FrameKind::Forward => Self::Forward,
            FrameKind::Ack | FrameKind::Cts => Self::Answer,
            _ => Self::Own(kind.name()),
        }
    }

    pub(super) fn meaning(self) -> &'static str {
        match self {
            Self::Data => "data",
            Self::Request => "request",
            Self::Piggyback => "piggybacked data",
            Self::Coded => "coded",
            Self::Forward => "forwarded",
            Self::Answer => "answer",
            Self::Own(name) => name,
            Self::Nav => "NAV",
            Self::Note => "note",
            Self::Collision => "collision",
            Self::Slots => "backoff slots (number: the draw)",
            Self::Freeze => "frozen",
            Self::Decoded => "decoded",
            Self::Failed => "not decoded",
            Self::Delivery => "delivery",
            Self::Timeout => "timeout",
            Self::Drop => "packet dropped",
        }
    }

    /// The colour of a label on this symbol.
    pub(super) fn ink(self) -> &'static str {
        if self == Self::Data { "white" } else { "black" }
    }

    /// Draws the symbol from `left` to `right` on the lane whose line is at `y`. Marks of an
    /// instant stand at `right`.
    pub(super) fn draw(self, left: f32, right: f32, y: f32) -> Group {
        let block = |height: f32, fill: &str| {
            let width = rounded((right - left).max(0.8));
            Rectangle::new()
                .set("x", left)
                .set("y", y - height)
                .set("width", width)
                .set("height", height)
                .set("fill", fill)
        };
        let frame = |fill| {
            block(FRAME_HEIGHT, fill)
                .set("stroke", INK)
                .set("stroke-width", 0.7)
        };
        let mark = |steps: &str, colour: &str| {
            Path::new()
                .set("d", format!("M{right} {y}{steps}"))
                .set("stroke", colour)
                .set("stroke-width", 1.8)
                .set("fill", "none")
        };
        let group = Group::new();
        match self {
            Self::Data => group.add(frame(BLUE)),
            Self::Request => group.add(frame(ORANGE)),
            Self::Piggyback => group.add(frame(SKY)),
            Self::Coded => group.add(frame(YELLOW)),
            Self::Forward => group.add(frame(PURPLE)),
            Self::Answer => group.add(frame("#d0d0d0")),
            Self::Own(name) => {
                let shade = name.bytes().map(usize::from).sum::<usize>() % OWN_SHADES.len();
                group.add(frame(OWN_SHADES[shade]))
            }
            Self::Nav => group.add(block(3.5, PURPLE).set("y", y + 1.0)),
            Self::Note => group.add(
                mark("m-8 -19l3 -3l3 3l-3 3z", INK)
                    .set("fill", YELLOW)
                    .set("stroke-width", 1),
            ),
            Self::Collision => group.add(
                block(FRAME_HEIGHT, "url(#hatch)")
                    .set("stroke", VERMILION)
                    .set("stroke-width", 2),
            ),
            Self::Slots => group.add(
                block(SLOT_HEIGHT, "white")
                    .set("stroke", INK)
                    .set("stroke-width", 0.7),
            ),
            Self::Freeze => group.add(mark("m2 0v-10m3.5 0v10", INK)),
            Self::Decoded => group.add(block(3.0, GREEN)),
            Self::Failed => {
                let line = Path::new()
                    .set("d", format!("M{left} {}H{right}", y - 1.0))
                    .set("stroke-dasharray", "2 3");
                group
                    .add(line.set("stroke", VERMILION).set("stroke-width", 2))
                    .add(mark("m-9 -4l7 -7m0 7l-7 -7", VERMILION))
            }
            Self::Delivery => group.add(mark("m-5 -6l-4 -7h8z", GREEN).set("fill", GREEN)),
            Self::Timeout => group.add(mark("m-9 -2l8 -11h-8l8 11z", INK).set("stroke-width", 1.3)),
            Self::Drop => group.add(mark("m-9 -16h7v-7h-7z", VERMILION).set("fill", VERMILION)),
        }
    }
}

/// Keeps coordinates short.
pub(super) fn rounded(value: f32) -> f32 {
    (value * 100.0).round() / 100.0
}

pub(super) fn label(text: impl Into<String>, (x, y): (f32, f32), anchor: &str) -> Text {
    Text::new(text)
        .set("x", rounded(x))
        .set("y", y)
        .set("text-anchor", anchor)
}

pub(super) fn rule(steps: String, colour: &str) -> Path {
    Path::new()
        .set("d", steps)
        .set("stroke", colour)
        .set("stroke-width", 0.7)
        .set("fill", "none")
}

pub(super) fn definitions() -> Definitions {
    let stripe = Rectangle::new()
        .set("width", 2)
        .set("height", 7)
        .set("fill", VERMILION)
        .set("opacity", 0.35);
    let hatch = Pattern::new()
        .set("id", "hatch")
        .set("width", 7)
        .set("height", 7)
        .set("patternUnits", "userSpaceOnUse");
    Definitions::new().add(hatch.set("patternTransform", "rotate(45)").add(stripe))
}

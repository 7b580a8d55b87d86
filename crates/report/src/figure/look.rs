//! How a series looks. Marker shapes and hatching differ as colours do, for the sake of grey prints.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use super::area::{Area, Place};
use super::canvas::{Canvas, Colour, Pen};
use crate::palette::{BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION};

/// The level that differences are measured from.
pub(super) const ZERO_LINE: Pen = Colour([150; 3]).pen(1.1);

const COLOURS: [&str; Look::DISTINCT] = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK];
/// Corners, the direction of the first, and the radii of the even and of the odd ones.
const SHAPES: [(u8, f64, [f64; 2]); Look::DISTINCT] = [
    (16, 0.0, [2.2, 2.2]),
    (4, FRAC_PI_4, [2.8, 2.8]),
    (3, -FRAC_PI_2, [3.0, 3.0]),
    (4, 0.0, [2.9, 2.9]),
    (3, FRAC_PI_2, [3.0, 3.0]),
    (10, -FRAC_PI_2, [3.3, 1.4]),
    (8, FRAC_PI_4, [3.2, 0.3]),
];
/// How pale a bar is, and the directions of its hatching.
const FILLS: [(f64, &[Place]); Look::DISTINCT] = [
    (0.35, &[]),
    (0.8, &[(1.0, -1.0)]),
    (0.88, &[]),
    (0.8, &[(1.0, -1.0), (1.0, 1.0)]),
    (0.8, &[(1.0, 0.0)]),
    (0.6, &[(1.0, 1.0)]),
    (0.85, &[(1.0, 0.0), (0.0, 1.0)]),
];
const HATCH_SPACING: f64 = 3.2;

#[derive(Clone, Copy)]
pub(super) struct Look {
    pub(super) colour: Colour,
    pattern: usize,
}

impl Look {
    pub(super) const NEUTRAL: Self = Self {
        colour: Colour([60; 3]),
        pattern: 0,
    };
    /// More series than this get shades along a scale.
    pub(super) const DISTINCT: usize = 7;

    pub(super) fn of(index: usize, count: usize) -> Self {
        let colour = match count {
            ..=Self::DISTINCT => Colour::of(COLOURS[index]),
            _ => Colour([0, 40, 130])
                .towards(Colour([235, 170, 0]), index as f64 / (count - 1) as f64),
        };
        let pattern = index % Self::DISTINCT;
        Self { colour, pattern }
    }

    pub(super) fn solid(self) -> Pen {
        self.colour.pen(0.9)
    }

    pub(super) fn dashed(self) -> Pen {
        Pen {
            dashes: Some((3.2, 2.2)),
            ..self.colour.pen(0.8)
        }
    }

    pub(super) fn dotted(self) -> Pen {
        Pen {
            dashes: Some((0.9, 1.4)),
            ..self.solid()
        }
    }

    /// Leads the eye along markers that have no theory, too faintly to pass for one.
    pub(super) fn guide(self) -> Pen {
        self.colour.towards(Colour::WHITE, 0.35).pen(0.5)
    }

    /// Hollow, so that an error bar smaller than the marker still shows.
    pub(super) fn mark(self, canvas: &mut Canvas, (x, y): Place) {
        let (corners, turn, radii) = SHAPES[self.pattern];
        let corner = |index: u8| {
            let (sin, cos) = libm::sincos(turn + TAU * f64::from(index) / f64::from(corners));
            let radius = radii[usize::from(index % 2)];
            (x + radius * cos, y + radius * sin)
        };
        let outline = Vec::from_iter((0..corners).map(corner));
        canvas.polygon(&outline, None, Some(self.colour.pen(0.75)));
    }

    pub(super) fn error_bar(self, canvas: &mut Canvas, x: f64, [low, high]: [f64; 2]) {
        let (left, right) = (x - 1.3, x + 1.3);
        let path = [
            (left, low),
            (right, low),
            (x, low),
            (x, high),
            (left, high),
            (right, high),
        ];
        canvas.line(&path, self.colour.pen(0.6));
    }

    pub(super) fn bar(self, canvas: &mut Canvas, bar: Area) {
        let (paleness, directions) = FILLS[self.pattern];
        let fill = self.colour.towards(Colour::WHITE, paleness);
        canvas.polygon(&bar.corners(), Some(fill), Some(self.colour.pen(0.6)));
        let reach = bar.width() + bar.height();
        let lines = (reach / HATCH_SPACING) as i32;
        for (across, down) in directions {
            for offset in (-lines..=lines).map(|line| HATCH_SPACING * f64::from(line)) {
                let (x, y) = match down {
                    0.0 => (bar.left, bar.bottom + offset),
                    _ => (bar.left + offset, bar.bottom),
                };
                let ends = [-reach, reach].map(|far| (x + far * across, y + far * down));
                for piece in bar.clip(&ends) {
                    canvas.line(&piece, self.colour.pen(0.45));
                }
            }
        }
    }
}

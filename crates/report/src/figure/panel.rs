//! One pair of axes, and the drawing between them.

use super::area::{Area, Place};
use super::axis::Axis;
use super::canvas::{Canvas, Colour, Pen};

pub(super) const TICK: f64 = 2.5;
pub(super) const FRAME: Pen = Colour::BLACK.pen(0.5);
const GRID: Pen = Colour([222; 3]).pen(0.35);

pub(super) struct Panel<'a> {
    pub(super) canvas: &'a mut Canvas,
    pub(super) area: Area,
    pub(super) x: &'a Axis,
    pub(super) y: &'a Axis,
}

impl Panel<'_> {
    /// Where these positions on the two axes lie on the figure.
    pub(super) fn place(&self, (x, y): (f64, f64)) -> Place {
        (
            self.area.left + self.x.share(x) * self.area.width(),
            self.area.bottom - self.y.share(y) * self.area.height(),
        )
    }

    /// Where `value` lies down the figure; at the frame if it is off the vertical axis.
    pub(super) fn height(&self, value: f64) -> f64 {
        self.place((0.0, self.y.clamp(self.y.position(value)))).1
    }

    /// The pieces inside the axes of a line through `positions`.
    pub(super) fn pieces(
        &self,
        positions: impl IntoIterator<Item = (f64, f64)>,
    ) -> Vec<Vec<Place>> {
        let path = Vec::from_iter(positions.into_iter().map(|at| self.place(at)));
        self.area.clip(&path)
    }

    pub(super) fn line(&mut self, positions: impl IntoIterator<Item = (f64, f64)>, pen: Pen) {
        for piece in self.pieces(positions) {
            self.canvas.line(&piece, pen);
        }
    }

    /// A line right across, at the height of `value`.
    pub(super) fn level(&mut self, value: f64, pen: Pen) {
        let y = self.y.position(value);
        self.line([(self.x.span.start, y), (self.x.span.end, y)], pen);
    }

    pub(super) fn grid(&mut self) {
        let (x, y) = (self.x, self.y);
        for &(at, _) in x.ticks.iter().filter(|_| !x.has_categories) {
            self.line([(at, y.span.start), (at, y.span.end)], GRID);
        }
        for &(at, _) in y.ticks.iter().filter(|_| !y.has_categories) {
            self.line([(x.span.start, at), (x.span.end, at)], GRID);
        }
    }

    /// The frame, with ticks at these positions and the minor ones.
    pub(super) fn frame(&mut self, x_ticks: &[f64], y_ticks: &[f64]) {
        let Area { left, bottom, .. } = self.area;
        self.canvas.polygon(&self.area.corners(), None, Some(FRAME));
        let minor = (self.x.minor_ticks(), self.y.minor_ticks());
        for (across, up, length) in [(x_ticks, y_ticks, TICK), (&minor.0, &minor.1, TICK / 2.0)] {
            for &at in across {
                let x = self.place((at, 0.0)).0;
                self.canvas
                    .line(&[(x, bottom), (x, bottom + length)], FRAME);
            }
            for &at in up {
                let y = self.place((0.0, at)).1;
                self.canvas.line(&[(left - length, y), (left, y)], FRAME);
            }
        }
    }
}

//! Lays a figure out: its heading, panels that share their axes, their labels and the legend.

use super::area::Area;
use super::axis::Axis;
use super::canvas::{Anchor, Canvas, POINTS_PER_MM};
use super::colour_bar;
use super::legend::{Entry, Legend};
use super::panel::{Panel, TICK};
use super::text::{self, LINE};

/// One column of a journal, and both.
pub(super) const COLUMN_MM: f64 = 88.0;
pub(super) const PAGE_MM: f64 = 181.0;
const LEAST_PANEL_MM: f64 = 55.0;
const MARGIN: f64 = 2.0;
/// From an axis to its numbers.
const OFFSET: f64 = TICK + 2.0;
/// The most that the name of a category takes from the plot.
const LONGEST_NAME: f64 = 64.0;
const LEAST_PLOT: f64 = 30.0;

#[derive(Default)]
pub(super) struct Sheet {
    pub(super) width_mm: Option<f64>,
    pub(super) height_mm: Option<f64>,
    pub(super) heading: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// The scale of a heat map.
    pub(super) colours: Option<Axis>,
    /// One for each panel; none for a single panel without a title.
    pub(super) titles: Vec<String>,
    pub(super) legend: Vec<Vec<Entry>>,
}

/// What follows from the room that the labels of the vertical axis and of the colours take.
struct Layout {
    columns: usize,
    /// The first panel, and the steps to the next column and row.
    first: Area,
    steps: (f64, f64),
    titles: Vec<Vec<String>>,
    x_ticks: Vec<(f64, Vec<String>)>,
    are_ticks_upright: bool,
    x_label: Vec<String>,
    /// From the horizontal axis down to its label.
    to_x_label: f64,
    bottom: f64,
}

impl Sheet {
    /// The SVG, in which `fill` draws the panel of each number.
    pub(super) fn draw(&self, mut fill: impl FnMut(usize, &mut Panel<'_>)) -> String {
        let panels = self.titles.len().max(1);
        let usual_mm = if panels > 1 { PAGE_MM } else { COLUMN_MM };
        let width = self.width_mm.unwrap_or(usual_mm) * POINTS_PER_MM;
        let heading = text::wrapped(&self.heading, width - 2.0 * MARGIN, 3);
        let legend = Legend::new(&self.legend, width - 2.0 * MARGIN);
        let around = [MARGIN + height(&heading), legend.height() + MARGIN];
        // The labels at the sides wrap to the height, which depends a little on them.
        let draft = self.layout(width, around, [1, 1]);
        let side_label = |axis: &Axis| text::wrapped(&axis.label, draft.first.height() + LINE, 3);
        let y_label = side_label(&self.y);
        let colour_label = self.colours.as_ref().map(side_label).unwrap_or_default();
        let layout = self.layout(width, around, [y_label.len(), colour_label.len()]);

        let mut canvas = Canvas::new();
        centred(&mut canvas, &heading, width / 2.0, MARGIN);
        for index in 0..panels {
            let (row, column) = (index / layout.columns, index % layout.columns);
            let (right, down) = (column as f64 * layout.steps.0, row as f64 * layout.steps.1);
            let [one, _, other, _] = layout.first.corners().map(|(x, y)| (x + right, y + down));
            let mut panel = Panel {
                canvas: &mut canvas,
                area: Area::between(one, other),
                x: &self.x,
                y: &self.y,
            };
            panel.grid();
            fill(index, &mut panel);
            layout.label(&mut panel, index, (column == 0).then_some(&y_label));
            if let Some(scale) = &self.colours
                && index == layout.columns - 1
            {
                colour_bar::draw(panel.canvas, scale, &colour_label, panel.area);
            }
        }
        legend.draw(&mut canvas, (width / 2.0, layout.bottom));
        canvas.svg(width, layout.bottom + around[1])
    }

    /// `around` is the room above and below the panels, and `lines` are those of the side labels.
    fn layout(&self, width: f64, around: [f64; 2], lines: [usize; 2]) -> Layout {
        let panels = self.titles.len().max(1);
        let columns = match ((width / POINTS_PER_MM / LEAST_PANEL_MM) as usize).clamp(1, panels) {
            3 if panels == 4 => 2,
            fitting => fitting,
        };
        let numbers = text::widest(self.y.ticks.iter().map(|tick| &tick.1)).min(LONGEST_NAME);
        let left = MARGIN + LINE * lines[0] as f64 + 2.0 + numbers + OFFSET;
        let last_number = self.x.ticks.last().filter(|_| !self.x.has_categories);
        let overhang = last_number.map_or(0.0, |tick| text::width(&tick.1) / 2.0);
        let scale = self.colours.as_ref();
        let right = MARGIN + scale.map_or(overhang, |scale| colour_bar::width(scale, lines[1]));
        let gap = 2.0 * overhang + 8.0;
        let step_across = (width - left - right + gap) / columns as f64;
        let across = (step_across - gap).max(LEAST_PLOT);

        let wrapped = |title: &String| text::wrapped(title, across, 2);
        let titles = Vec::from_iter(self.titles.iter().map(wrapped));
        let above = LINE / 2.0 + titles.iter().map(|title| height(title)).fold(0.0, f64::max);
        let (x_ticks, are_ticks_upright) = self.x_ticks(across);
        let depth = |(_, lines): &(f64, Vec<String>)| match are_ticks_upright {
            true => text::widest(lines) + 2.0,
            false => height(lines),
        };
        let to_x_label = OFFSET + x_ticks.iter().map(depth).fold(0.0, f64::max) + 1.0;
        let x_label = text::wrapped(&self.x.label, across, 3);
        let below = to_x_label + height(&x_label) + 3.0;
        let rows = panels.div_ceil(columns) as f64;
        let up = match self.height_mm {
            Some(mm) => (mm * POINTS_PER_MM - around[0] - around[1]) / rows - above - below,
            None => (0.66 * across).clamp(100.0, 170.0),
        };
        let (top, up) = (around[0] + above, up.max(LEAST_PLOT));
        Layout {
            columns,
            first: Area::between((left, top), (left + across, top + up)),
            steps: (step_across, above + up + below),
            titles,
            x_ticks,
            are_ticks_upright,
            x_label,
            to_x_label,
            bottom: around[0] + rows * (above + up + below),
        }
    }

    /// The labelled ticks of a horizontal axis of that `length`, and whether they stand upright.
    fn x_ticks(&self, length: f64) -> (Vec<(f64, Vec<String>)>, bool) {
        let room = length / self.x.ticks.len() as f64 - 3.0;
        let wrapped = |(at, name): &(f64, String)| (*at, text::wrapped(name, room, 2));
        let fits = |tick: &(f64, String)| wrapped(tick).1.join(" ") == tick.1.trim();
        let are_short = || text::widest(self.x.ticks.iter().map(|tick| &tick.1)) <= 2.0 * LINE;
        let on_one_line =
            |(at, name): &(f64, String)| (*at, vec![text::fitted(name, LONGEST_NAME)]);
        if self.x.has_categories && self.x.ticks.iter().all(fits) {
            return (self.x.ticks.iter().map(wrapped).collect(), false);
        }
        let are_upright = self.x.has_categories && (room > LINE / 2.0 || !are_short());
        let size = |name: &str| {
            if are_upright {
                LINE - 0.5
            } else {
                text::width(name) + 4.0
            }
        };
        let ticks = self.x.spaced_ticks(length, size).into_iter();
        (ticks.map(on_one_line).collect(), are_upright)
    }
}

impl Layout {
    /// Only a panel with a `y_label` gets numbers at its left.
    fn label(&self, panel: &mut Panel<'_>, index: usize, y_label: Option<&Vec<String>>) {
        let (area, (middle_x, middle_y)) = (panel.area, panel.area.middle());
        let y_ticks = panel.y.spaced_ticks(area.height(), |_| LINE - 0.5);
        panel.frame(
            &Vec::from_iter(self.x_ticks.iter().map(|tick| tick.0)),
            &Vec::from_iter(y_ticks.iter().map(|tick| tick.0)),
        );
        if let Some(title) = self.titles.get(index) {
            centred(
                panel.canvas,
                title,
                middle_x,
                area.top - 3.0 - height(title),
            );
        }
        for (at, lines) in &self.x_ticks {
            let (x, top) = (panel.place((*at, 0.0)).0, area.bottom + OFFSET);
            match self.are_ticks_upright {
                true => panel.canvas.upright_text(&lines[0], (x, top), Anchor::End),
                false => centred(panel.canvas, lines, x, top),
            }
        }
        centred(
            panel.canvas,
            &self.x_label,
            middle_x,
            area.bottom + self.to_x_label,
        );
        let Some(y_label) = y_label else { return };
        for (at, name) in y_ticks {
            let place = (area.left - OFFSET, panel.place((0.0, *at)).1);
            panel
                .canvas
                .text(&text::fitted(name, LONGEST_NAME), place, Anchor::End);
        }
        for (number, line) in y_label.iter().enumerate() {
            let x = MARGIN + LINE * (number as f64 + 0.5);
            panel
                .canvas
                .upright_text(line, (x, middle_y), Anchor::Middle);
        }
    }
}

fn height(lines: &[String]) -> f64 {
    LINE * lines.len() as f64
}

fn centred(canvas: &mut Canvas, lines: &[String], x: f64, top: f64) {
    for (number, line) in lines.iter().enumerate() {
        canvas.text(
            line,
            (x, top + LINE * (number as f64 + 0.5)),
            Anchor::Middle,
        );
    }
}

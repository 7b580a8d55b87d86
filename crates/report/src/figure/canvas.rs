//! What all plots share: size, type, axes, markers and the legend.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use crate::palette;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Pixel = (i32, i32);

/// Plotters rounds to whole pixels, so plots are drawn this much larger than they are shown.
pub(super) const ZOOM: i32 = 4;
pub(super) const LINE: u32 = 6;
const FONT: &str = "Helvetica, Arial, sans-serif";
/// Plotters divides a font's size by 1.24 when it writes SVG.
const TEXT: i32 = 16 * ZOOM;
const CHARACTER_WIDTH: i32 = 29;
const LEGEND_ROW: i32 = 20 * ZOOM;
const LEGEND_SAMPLE: i32 = 26 * ZOOM;

/// A series' colour and marker shape; both differ, so that a grey print still tells them apart.
#[derive(Clone, Copy)]
pub(super) struct Look {
    pub(super) colour: RGBColor,
    shape: usize,
}

impl Look {
    pub(super) const NEUTRAL: Self = Self {
        colour: RGBColor(70, 70, 70),
        shape: 0,
    };
    /// More series than this get shades along a scale.
    pub(super) const DISTINCT: usize = 7;

    pub(super) fn of(index: usize, count: usize) -> Self {
        use palette::{BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION};
        if count > Self::DISTINCT {
            let share = index as f64 / (count - 1) as f64;
            let blend = |from: f64, to: f64| (from + share * (to - from)) as u8;
            return Self {
                colour: RGBColor(blend(0.0, 235.0), blend(40.0, 170.0), blend(130.0, 0.0)),
                shape: index,
            };
        }
        let hex = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK][index];
        let [_, red, green, blue] = u32::from_str_radix(&hex[1..], 16)
            .expect("a colour")
            .to_be_bytes();
        Self {
            colour: RGBColor(red, green, blue),
            shape: index,
        }
    }

    /// The marker's outline around `(x, y)`, closed.
    fn outline(self, (x, y): Pixel) -> Vec<Pixel> {
        let shapes = [
            (16, 0.0, 3.8),
            (4, FRAC_PI_4, 4.8),
            (3, -FRAC_PI_2, 5.2),
            (4, 0.0, 5.0),
            (3, FRAC_PI_2, 5.2),
        ];
        let (corners, turn, radius): (i32, f64, f64) = shapes[self.shape % shapes.len()];
        let corner = |index: i32| {
            let (sin, cos) = libm::sincos(turn + TAU * f64::from(index) / f64::from(corners));
            let reach = radius * f64::from(ZOOM);
            (
                x + (reach * cos).round() as i32,
                y + (reach * sin).round() as i32,
            )
        };
        (0..corners + 2).map(corner).collect()
    }

    /// Hollow, so that an error bar smaller than the marker still shows.
    pub(super) fn mark(self, area: &Area<'_>, at: Pixel) -> Drawn {
        area.draw(&PathElement::new(
            self.outline(at),
            self.colour.stroke_width(LINE - 1),
        ))
    }

    pub(super) fn solid(self, area: &Area<'_>, path: Vec<Pixel>) -> Drawn {
        area.draw(&PathElement::new(path, self.colour.stroke_width(LINE)))
    }

    /// Leads the eye along markers that have no theory, too faintly to pass for one.
    pub(super) fn guide(self, area: &Area<'_>, path: Vec<Pixel>) -> Drawn {
        area.draw(&PathElement::new(
            path,
            self.colour.mix(0.45).stroke_width(LINE / 2),
        ))
    }

    /// The level that differences are measured from.
    pub(super) fn zero_line(area: &Area<'_>, path: Vec<Pixel>) -> Drawn {
        area.draw(&PathElement::new(
            path,
            RGBColor(150, 150, 150).stroke_width(LINE + 2),
        ))
    }

    pub(super) fn dashed(self, area: &Area<'_>, path: Vec<Pixel>) -> Drawn {
        area.draw(&DashedPathElement::new(
            path,
            5 * ZOOM,
            4 * ZOOM,
            self.colour.stroke_width(LINE - 1),
        ))
    }

    pub(super) fn error_bar(self, area: &Area<'_>, (x, low): Pixel, high: i32) -> Drawn {
        let cap = 2 * ZOOM;
        let path = [
            (x - cap, low),
            (x + cap, low),
            (x, low),
            (x, high),
            (x - cap, high),
            (x + cap, high),
        ];
        area.draw(&PathElement::new(path, self.colour.stroke_width(LINE - 2)))
    }
}

/// How a legend shows an entry.
#[derive(Clone, Copy)]
pub(super) enum Sample {
    Marker,
    Disc,
    MarkerWithBar,
    MarkerOnLine,
    Solid,
    Dashed,
    ZeroLine,
}

pub(super) type Entry = (Sample, Look, String);

pub(super) fn text_style(across: HPos) -> TextStyle<'static> {
    TextStyle::from((FONT, TEXT)).pos(Pos::new(across, VPos::Center))
}

/// An SVG of the plots that `draw` makes, in an area shown at `size`, with the `legend` below.
/// Each group of entries starts a row.
pub(super) fn picture(
    size: Pixel,
    legend: &[Vec<Entry>],
    draw: impl FnOnce(&Area<'_>, &Area<'_>) -> Drawn,
) -> String {
    let (width, plot_height) = (size.0 * ZOOM, size.1 * ZOOM);
    let rows = legend_rows(legend, width - 16 * ZOOM);
    let height = plot_height + LEGEND_ROW * rows.len() as i32 + 8 * ZOOM;
    let mut svg = String::new();
    let outcome = (|| {
        let root =
            SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        draw(&root, &root.split_vertically(plot_height).0)?;
        for (number, row) in (0..).zip(&rows) {
            let mut x =
                (width - row.iter().map(|entry| entry_width(entry)).sum::<i32>()) / 2 + 8 * ZOOM;
            for entry in row {
                legend_entry(
                    &root,
                    entry,
                    (x, plot_height + number * LEGEND_ROW + LEGEND_ROW / 2),
                )?;
                x += entry_width(entry);
            }
        }
        root.present()
    })();
    outcome.expect("drawing into memory cannot fail");
    let shown = format!(r#"width="{}" height="{}""#, size.0, height / ZOOM);
    svg.replacen(&format!(r#"width="{width}" height="{height}""#), &shown, 1)
}

fn entry_width((_, _, label): &Entry) -> i32 {
    LEGEND_SAMPLE + CHARACTER_WIDTH * label.chars().count() as i32 + 20 * ZOOM
}

fn legend_rows(legend: &[Vec<Entry>], width: i32) -> Vec<Vec<&Entry>> {
    let mut rows: Vec<Vec<&Entry>> = Vec::new();
    for group in legend {
        let mut used = width;
        for entry in group {
            if used + entry_width(entry) > width {
                rows.push(Vec::new());
                used = 0;
            }
            used += entry_width(entry);
            rows.last_mut().into_iter().for_each(|row| row.push(entry));
        }
    }
    rows
}

fn legend_entry(root: &Area<'_>, (sample, look, label): &Entry, (x, y): Pixel) -> Drawn {
    let (line, middle) = (
        vec![(x, y), (x + LEGEND_SAMPLE, y)],
        (x + LEGEND_SAMPLE / 2, y),
    );
    match sample {
        Sample::Solid | Sample::MarkerOnLine => look.solid(root, line)?,
        Sample::Dashed => look.dashed(root, line)?,
        Sample::MarkerWithBar => look.error_bar(root, (middle.0, y - 7 * ZOOM), y + 7 * ZOOM)?,
        Sample::ZeroLine => Look::zero_line(root, line)?,
        Sample::Disc => root.draw(&Circle::new(middle, 5 * ZOOM, look.colour.filled()))?,
        Sample::Marker => {}
    }
    if matches!(
        sample,
        Sample::Marker | Sample::MarkerWithBar | Sample::MarkerOnLine
    ) {
        look.mark(root, middle)?;
    }
    root.draw_text(
        label,
        &text_style(HPos::Left),
        (x + LEGEND_SAMPLE + 5 * ZOOM, y),
    )
}

/// Draws a panel's axes and grid, under its `title`.
pub(super) fn axes<'a, 'b>(
    area: &'a Area<'b>,
    title: &str,
    x: (&Axis, &str),
    y: (&Axis, &str),
) -> Drawn<Chart<'a, 'b>> {
    let left = 34 * ZOOM + CHARACTER_WIDTH * y.0.longest_label() as i32;
    let mut chart = ChartBuilder::on(area)
        .margin(10 * ZOOM)
        .margin_right(18 * ZOOM)
        .margin_top(if title.is_empty() {
            14 * ZOOM
        } else {
            30 * ZOOM
        })
        .x_label_area_size(42 * ZOOM)
        .y_label_area_size(left)
        .build_cartesian_2d(x.0.clone(), y.0.clone())?;
    chart
        .configure_mesh()
        .x_desc(x.1)
        .y_desc(y.1)
        .label_style((FONT, TEXT))
        .axis_desc_style((FONT, TEXT + ZOOM))
        .axis_style(BLACK.stroke_width(4))
        .bold_line_style(RGBColor(225, 225, 225).stroke_width(3))
        .light_line_style(TRANSPARENT)
        .set_all_tick_mark_size(4 * ZOOM)
        .draw()?;
    if !title.is_empty() {
        let middle = (area.dim_in_pixel().0 as i32 + left - 8 * ZOOM) / 2;
        area.draw_text(title, &text_style(HPos::Center), (middle, 16 * ZOOM))?;
    }
    Ok(chart)
}

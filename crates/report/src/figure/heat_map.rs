//! A metric in colours over two swept keys.

use coopsim_scenario::Scale;

use super::area::Area;
use super::axis::{Axis, range};
use super::canvas::Colour;
use super::caption::Drawing;
use super::colour_bar;
use super::content::Figure;
use super::panel::Panel;
use super::quantity::{self, Quantity, Reading};
use super::role::Role;
use super::text;
use crate::words::significant;

/// Beyond this share of the scale, white numbers are easier to read than black ones.
const DARK: f64 = 0.62;

pub(super) fn draw(figure: &Figure<'_>) -> Drawing {
    let (settings, quantity) = (figure.settings, Quantity::of(figure.settings));
    let (columns, rows) = (figure.role(&figure.x), figure.role(&figure.series));
    let ((x, across), (y, up)) = (cells(&columns), cells(&rows));
    let (mut sheet, panels) = figure.sheet(x, y);

    let readings = Vec::from_iter(figure.points.iter().map(|point| quantity.at(point)));
    let is_simulated = readings.iter().any(|reading| reading.simulated.is_some());
    let value = |reading: &Reading| {
        if is_simulated {
            reading.mean()
        } else {
            reading.values().next()
        }
    };
    let values = || readings.iter().filter_map(value);
    let scale = match range(values().filter(|&value| value > 0.0)) {
        (low, high) if low > 0.0 && quantity::scale(settings, settings.z_scale) == Scale::Log => {
            Axis::log(low, high)
        }
        _ => Axis::linear(range(values()).0, range(values()).1, false),
    };
    let scale = scale
        .labelled(&quantity.label)
        .with_suffix(quantity.suffix());
    let scale = scale.adjusted(settings.z_limits, &settings.z_label);
    sheet.colours = Some(scale.clone());

    let mut has_numbers = true;
    let svg = sheet.draw(|index, panel| {
        let cell = |point| {
            let reading = quantity.at(point);
            let position = (across[columns.index(point)], up[rows.index(point)]);
            let doubt = if reading.is_doubtful() { "?" } else { "" };
            let shown = value(&reading)?;
            Some(Cell {
                area: area(panel, position),
                share: scale.share(scale.clamp(scale.position(shown))),
                numbers: [2, 1].map(|digits| number(shown, digits) + quantity.suffix() + doubt),
                doubt,
            })
        };
        let cells = Vec::from_iter(panels[index].iter().copied().filter_map(cell));
        let fit = (0..2).find(|&form| cells.iter().all(|cell| cell.holds(&cell.numbers[form])));
        has_numbers &= fit.is_some();
        cells.iter().for_each(|cell| cell.paint(panel));
        for cell in &cells {
            cell.write(panel, fit.map_or(cell.doubt, |form| &cell.numbers[form]));
        }
    });
    let remarks = [
        (!is_simulated, "The values are the theory's."),
        (
            readings.iter().any(Reading::is_doubtful),
            "Some values are doubtful; a question mark says which, as does the CSV.",
        ),
        (
            readings.iter().any(|reading| value(reading).is_none()),
            "A white cell has no value.",
        ),
        (
            !has_numbers && values().any(|value| !scale.shows(scale.position(value))),
            "Values beyond the scale have the colour of its end.",
        ),
    ];
    (
        svg,
        remarks
            .into_iter()
            .filter(|remark| remark.0)
            .map(|remark| remark.1.into())
            .collect(),
    )
}

/// An axis of even cells, on which numbers ascend, and the position on it of each combination.
fn cells(role: &Role<'_>) -> (Axis, Vec<f64>) {
    let mut order = Vec::from_iter(0..role.count());
    if let Some(numbers) = role.numbers() {
        order.sort_by(|&one, &other| numbers[one].total_cmp(&numbers[other]));
    }
    let mut positions = vec![0.0; order.len()];
    for (position, &index) in order.iter().enumerate() {
        positions[index] = position as f64;
    }
    (role.categories(&order), positions)
}

/// `value` to one digit more than `digits`, or to just those if it is small.
fn number(value: f64, digits: usize) -> String {
    let text = match value.abs() {
        0.0 => "0".into(),
        ..0.01 => format!("{value:.*e}", digits - 1),
        ..1.0 => significant(value, 2),
        _ => significant(value, digits + 1),
    };
    text.replace('-', "−")
}

fn area(panel: &Panel<'_>, (x, y): (f64, f64)) -> Area {
    Area::between(
        panel.place((x - 0.5, y - 0.5)),
        panel.place((x + 0.5, y + 0.5)),
    )
}

struct Cell {
    area: Area,
    /// Of the scale.
    share: f64,
    /// A longer and a shorter form.
    numbers: [String; 2],
    doubt: &'static str,
}

impl Cell {
    fn holds(&self, text: &str) -> bool {
        text::width(text) + 1.5 <= self.area.width() && text::LINE <= self.area.height()
    }

    /// An edge of its own colour leaves no seam between cells.
    fn paint(&self, panel: &mut Panel<'_>) {
        let colour = colour_bar::colour(self.share);
        panel
            .canvas
            .polygon(&self.area.corners(), Some(colour), Some(colour.pen(0.3)));
    }

    fn write(&self, panel: &mut Panel<'_>, text: &str) {
        let ink = if self.share > DARK {
            Colour::WHITE
        } else {
            Colour::BLACK
        };
        if !text.is_empty() && self.holds(text) {
            panel.canvas.coloured_text(text, self.area.middle(), ink);
        }
    }
}

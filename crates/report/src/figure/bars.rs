//! Bars for the simulation, with dashes across them for the theories.

use super::area::Area;
use super::canvas::Anchor;
use super::caption::{self, Drawing};
use super::content::Figure;
use super::legend::Sample;
use super::look::{Look, ZERO_LINE};
use super::panel::Panel;
use super::quantity::{self, Quantity, Reading};
use super::series::{self, Series};
use super::sheet::PAGE_MM;
use super::text;

/// The bars of a category share this much of its width.
const GROUP_WIDTH: f64 = 0.76;
/// A bar takes no more of the axis than this share.
const WIDEST_BAR: f64 = 0.2;
const MOST_IN_A_COLUMN: usize = 20;

pub(super) fn draw(figure: &Figure<'_>) -> Drawing {
    let (settings, quantity) = (figure.settings, Quantity::of(figure.settings));
    let (along, series) = (figure.role(&figure.x), Series::of(figure));
    let mut order = Vec::from_iter(0..along.count());
    order.retain(|&index| {
        along.count() == 1 || !figure.is_baseline(&figure.x, &along.combinations[index])
    });
    let y = quantity.axis(figure.points, quantity::scale(settings, settings.y_scale));
    let (mut sheet, panels) = figure.sheet(along.categories(&order), y);
    if order.len() * series.count() > MOST_IN_A_COLUMN {
        sheet.width_mm.get_or_insert(PAGE_MM);
    }

    let readings = Vec::from_iter(figure.points.iter().map(|point| quantity.at(point)));
    let has_intervals = readings.iter().any(|reading| reading.ends().is_some());
    let notes = [(has_intervals, Sample::ErrorBar, "95% interval")].into_iter();
    sheet.legend = series.legend(
        Sample::Bar,
        notes.chain(series::notes(&readings, Look::NEUTRAL)),
    );

    let width = (GROUP_WIDTH / series.count() as f64).min(WIDEST_BAR * order.len() as f64);
    let svg = sheet.draw(|index, panel| {
        for (place, (look, points)) in series.split(&panels[index]) {
            let shift = width * (place as f64 - (series.count() - 1) as f64 / 2.0);
            for point in points {
                if let Ok(category) = order.binary_search(&along.index(point)) {
                    let sides = [-0.5, 0.5].map(|side| category as f64 + shift + side * width);
                    bar(panel, look, sides, quantity.at(point));
                }
            }
        }
        if figure.baseline.is_some() {
            panel.level(0.0, ZERO_LINE);
        }
    });
    let hidden = caption::hidden(&sheet.y, readings.iter().flat_map(Reading::values));
    (svg, Vec::from_iter(hidden))
}

fn bar(panel: &mut Panel<'_>, look: Look, sides: [f64; 2], reading: Reading) {
    let [left, right] = sides.map(|side| panel.place((side, 0.0)).0);
    let middle = left.midpoint(right);
    if let Some(mean) = reading.mean() {
        let bar = Area::between((left, panel.height(0.0)), (right, panel.height(mean)));
        look.bar(panel.canvas, bar);
        let heights = reading.ends().map(|ends| ends.map(|end| panel.height(end)));
        if let Some(heights) = heights {
            Look::NEUTRAL.error_bar(panel.canvas, middle, heights);
        }
        if reading.is_doubtful() {
            let top = heights.map_or(bar.top, |[_, high]| high.min(bar.top));
            panel
                .canvas
                .text("?", (middle, top - 0.6 * text::SIZE), Anchor::Middle);
        }
    }
    let beyond = 0.1 * (sides[1] - sides[0]);
    for (value, pen) in [
        (reading.published, Look::NEUTRAL.dashed()),
        (reading.refined, Look::NEUTRAL.solid()),
    ] {
        if let Some(y) = value.map(|value| panel.y.position(value)) {
            panel.line([(sides[0] - beyond, y), (sides[1] + beyond, y)], pen);
        }
    }
}

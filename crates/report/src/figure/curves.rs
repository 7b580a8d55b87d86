//! Markers for the simulation, solid lines for the refined theory and dashed for the published one.

use coopsim_scenario::Scale;

use super::axis::{Axis, range};
use super::canvas::{Anchor, Pen};
use super::caption::Drawing;
use super::content::Figure;
use super::legend::Sample;
use super::look::{Look, ZERO_LINE};
use super::panel::Panel;
use super::quantity::{self, Quantity, Reading};
use super::role::Role;
use super::series::{self, Series};
use super::{caption, text};

/// Series share this much of a category's width.
const CATEGORY_WIDTH: f64 = 0.7;

pub(super) fn draw(figure: &Figure<'_>) -> Drawing {
    let (settings, quantity) = (figure.settings, Quantity::of(figure.settings));
    let (along, series) = (figure.role(&figure.x), Series::of(figure));
    let (x, values) = horizontal(&along, settings.x_scale);
    let y = quantity.axis(figure.points, quantity::scale(settings, settings.y_scale));
    let (mut sheet, panels) = figure.sheet(x, y);

    let readings = Vec::from_iter(figure.points.iter().map(|point| quantity.at(point)));
    let any = |has: fn(&Reading) -> bool| readings.iter().any(has);
    let look = series.common_look();
    let simulation = match any(|one| one.ends().is_some()) {
        true => (
            true,
            Sample::MarkerWithBar(look),
            "simulation, 95% interval",
        ),
        false => (
            any(|one| one.simulated.is_some()),
            Sample::Marker(look),
            "simulation",
        ),
    };
    let notes = [simulation]
        .into_iter()
        .chain(series::notes(&readings, look));
    sheet.legend = match any(|one| one.refined.is_some()) {
        true => series.legend(Sample::MarkerOnLine, notes),
        false => series.legend(Sample::Marker, notes),
    };

    let lane = f64::from(sheet.x.has_categories) * CATEGORY_WIDTH / series.count() as f64;
    let svg = sheet.draw(|index, panel| {
        if figure.baseline.is_some() {
            panel.level(0.0, ZERO_LINE);
        }
        for (place, (look, points)) in series.split(&panels[index]) {
            let shift = lane * (place as f64 - (series.count() - 1) as f64 / 2.0);
            let position = |point| panel.x.position(values[along.index(point)]) + shift;
            let mut readings = Vec::from_iter(
                points
                    .iter()
                    .map(|point| (position(point), quantity.at(point))),
            );
            readings.sort_by(|one, other| one.0.total_cmp(&other.0));
            Curve {
                look,
                lane,
                readings,
            }
            .draw(panel);
        }
    });
    let hidden = [
        caption::hidden(&sheet.x, values.iter().copied()),
        caption::hidden(&sheet.y, readings.iter().flat_map(Reading::values)),
    ];
    (svg, hidden.into_iter().flatten().take(1).collect())
}

/// The horizontal axis, and the value on it of each combination.
fn horizontal(along: &Role<'_>, scale: Option<Scale>) -> (Axis, Vec<f64>) {
    let (Some(numbers), Some(label)) = (along.numbers(), along.label()) else {
        let order = Vec::from_iter(0..along.count());
        return (
            along.categories(&order),
            order.iter().map(|&index| index as f64).collect(),
        );
    };
    let is_log = scale == Some(Scale::Log) && numbers.iter().any(|&number| number > 0.0);
    let (low, high) = range(
        numbers
            .iter()
            .copied()
            .filter(|&number| !is_log || number > 0.0),
    );
    let are_whole = numbers.iter().all(|number| number.fract() == 0.0);
    (
        Axis::around(low, high, is_log, are_whole).labelled(label.on_axis()),
        numbers,
    )
}

/// One series in one panel.
struct Curve {
    look: Look,
    /// On an axis of categories, the series' own width.
    lane: f64,
    /// By their positions on the horizontal axis.
    readings: Vec<(f64, Reading)>,
}

impl Curve {
    fn draw(&self, panel: &mut Panel<'_>) {
        if self.lane == 0.0 && self.readings.iter().all(|one| one.1.refined.is_none()) {
            let means = self.positions(panel, Reading::mean);
            panel.line(means, self.look.guide());
        }
        self.theory(panel, |reading| reading.published, self.look.dashed());
        self.theory(panel, |reading| reading.refined, self.look.solid());
        for &(x, reading) in &self.readings {
            let Some(y) = reading.mean().map(|mean| panel.y.position(mean)) else {
                continue;
            };
            if !(panel.x.shows(x) && panel.y.shows(y)) {
                continue;
            }
            let place = panel.place((x, y));
            if let Some(ends) = reading.ends() {
                let heights = ends.map(|end| panel.height(end));
                self.look.error_bar(panel.canvas, place.0, heights);
            }
            self.look.mark(panel.canvas, place);
            if reading.is_doubtful() {
                let beside = (place.0 + 2.5, place.1 - text::SIZE / 2.0);
                panel.canvas.text("?", beside, Anchor::Start);
            }
        }
    }

    /// Not a number where there is no value, which breaks a line.
    fn positions(&self, panel: &Panel<'_>, of: fn(&Reading) -> Option<f64>) -> Vec<(f64, f64)> {
        let height = |reading| of(reading).map_or(f64::NAN, |value| panel.y.position(value));
        self.readings
            .iter()
            .map(|(x, reading)| (*x, height(reading)))
            .collect()
    }

    /// A value without a neighbour gets a dash of its own, as each category does.
    fn theory(&self, panel: &mut Panel<'_>, of: fn(&Reading) -> Option<f64>, pen: Pen) {
        let positions = self.positions(panel, of);
        let half = match self.lane {
            0.0 => 0.02 * (panel.x.span.end - panel.x.span.start),
            lane => (0.42 * lane).min(0.2),
        };
        for run in positions.chunk_by(|one, next| self.lane == 0.0 && (one.1 + next.1).is_finite())
        {
            match *run {
                [(x, y)] => panel.line([(x - half, y), (x + half, y)], pen),
                _ => panel.line(run.iter().copied(), pen),
            }
        }
    }
}

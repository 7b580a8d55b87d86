//! Draws a figure: markers for the simulation, solid lines for the refined theory, dashed for the
//! published one.

use std::collections::{BTreeMap, HashMap};

use coopsim_analytics::{Estimate, PointResult};
use coopsim_network::{Metric, Statistic};
use coopsim_scenario::{Scale, Show};
use serde_json::Value;

use super::axis::Axis;
use super::canvas::{self, Area, Chart, Drawn, Entry, Look, Pixel, Sample};
use super::content::{Figure, combination, distinct, is_numeric, swept};
use super::labels;
use super::plotted::FLOW_PERCENTILE;
use crate::words::{self, cut, plain};

/// A log axis goes this far below the least simulated value, or below the greatest without any.
const BELOW_SIMULATED: f64 = 1e-2;
const BELOW_GREATEST: f64 = 1e-12;
/// Series share this much of a category's width.
const CATEGORY_WIDTH: f64 = 0.7;

type Theory = fn(&PointResult, Metric) -> Option<f64>;

fn simulated(point: &PointResult, metric: Metric) -> Option<f64> {
    Some(point.estimate(metric)?.mean)
}

pub(super) fn svg(figure: &Figure<'_>) -> String {
    let panel_keys = figure.panels.as_slice();
    let (mut panels, series) = (
        distinct(figure.points, panel_keys),
        distinct(figure.points, &figure.series),
    );
    if panels.len() > 1 {
        panels.retain(|values| !is_baseline(figure, panel_keys, values));
    }
    let (x, y) = (Horizontal::of(figure), vertical(figure));
    let y_label = labels::quantity(figure.metric, figure.show);
    let (panel_of, series_of) = (numbered(&panels), numbered(&series));
    let mut curves: Vec<BTreeMap<usize, Vec<&PointResult>>> = vec![BTreeMap::new(); panels.len()];
    for point in figure.points {
        let Some(&panel) = panel_of.get(&combination(point, panel_keys)) else {
            continue;
        };
        curves[panel]
            .entry(series_of[&combination(point, &figure.series)])
            .or_default()
            .push(point);
    }

    let columns = if panels.len() == 4 {
        2
    } else {
        panels.len().min(3)
    };
    let rows = panels.len().div_ceil(columns);
    let size = (
        [620, 900, 1140][columns - 1],
        if columns == 1 { 400 } else { 360 } * rows as i32,
    );
    canvas::picture(size, &legend(figure, &series, size.0), |root, plots| {
        for ((area, values), curves) in plots
            .split_evenly((rows, columns))
            .iter()
            .zip(&panels)
            .zip(&mut curves)
        {
            let title = cut(&labels::setting(panel_keys, values), 40);
            let chart = canvas::axes(area, &title, (&x.axis, &x.label), (&y, &y_label))?;
            if figure.baseline.is_some() {
                let ends = [x.axis.span.start, x.axis.span.end];
                Look::zero_line(root, ends.map(|x| chart.backend_coord(&(x, 0.0))).into())?;
            }
            for (&index, points) in curves {
                points.sort_by(|a, b| x.position(a).total_cmp(&x.position(b)));
                let lane = if x.categories.is_empty() {
                    0.0
                } else {
                    CATEGORY_WIDTH / series.len() as f64
                };
                let shift = lane * (index as f64 - (series.len() - 1) as f64 / 2.0);
                let look = Look::of(index, series.len());
                Curve {
                    root,
                    chart: &chart,
                    x: &x,
                    y: &y,
                    metric: figure.metric,
                    look,
                    lane,
                    shift,
                }
                .draw(points)?;
            }
        }
        Ok(())
    })
}

pub(super) fn caption(figure: &Figure<'_>) -> String {
    let against = figure
        .x
        .map(|key| format!(" against {}", labels::within_sentence(key)))
        .unwrap_or_default();
    let usual = || {
        let quantity = labels::quantity(figure.metric, figure.show);
        let comma = if figure.baseline.is_some() && figure.x.is_some() {
            ","
        } else {
            ""
        };
        format!("{quantity}{comma}{against}")
    };
    let title = figure.title.clone().unwrap_or_else(usual);
    let mut caption = format!("{}.", words::plain(&title).trim_end_matches('.'));
    if let Some((key, value)) = figure.baseline {
        caption += &format!(" The baseline is {}.", labels::setting(&[key], &[value]));
    }
    if let Some(key) = figure.over {
        caption += &format!(" Each marker is a mean over the values of {}.", plain(key));
    }
    if shows_percentiles(figure) {
        caption += " Each marker is the value that so many percent of the flows do not exceed, of those \
                    that have one. It has no interval, and chance widens the spread in a short run.";
    }
    if omits_values(figure) {
        caption +=
            " Zeros, and values far below any that a simulation can see, lie off the log axis.";
    }
    caption
}

fn shows_percentiles(figure: &Figure<'_>) -> bool {
    figure.points[0].parameters.contains_key(FLOW_PERCENTILE)
}

/// Whether the series or panel where `keys` have `values` is the baseline, which has nothing to show.
fn is_baseline(figure: &Figure<'_>, keys: &[&str], values: &[&Value]) -> bool {
    let mut settings = keys.iter().zip(values);
    settings.any(|(&key, &value)| figure.baseline == Some((key, value)))
}

/// Whether some value lies off a log axis.
fn omits_values(figure: &Figure<'_>) -> bool {
    let (x, y) = (Horizontal::of(figure), vertical(figure));
    values(figure).any(|value| !y.shows(y.position(value)))
        || figure
            .points
            .iter()
            .any(|point| !x.axis.shows(x.position(point)))
}

fn numbered<'a>(combinations: &[Vec<&'a Value>]) -> HashMap<Vec<&'a Value>, usize> {
    combinations.iter().cloned().zip(0..).collect()
}

fn values(figure: &Figure<'_>) -> impl Iterator<Item = f64> {
    let metric = figure.metric;
    let of = move |point: &PointResult| {
        [
            point.estimate(metric).map(|estimate| estimate.mean),
            point.refined(metric),
            point.published(metric),
        ]
    };
    figure.points.iter().flat_map(of).flatten()
}

/// All panels share it, and a linear one starts at zero, so that heights can be compared.
fn vertical(figure: &Figure<'_>) -> Axis {
    let estimates = || {
        figure
            .points
            .iter()
            .filter_map(|point| point.estimate(figure.metric))
    };
    let greatest = values(figure).fold(0.0, f64::max);
    let highest = estimates()
        .map(|estimate| estimate.mean + estimate.ci95.unwrap_or(0.0))
        .fold(greatest, f64::max);
    if figure.show != Show::Value {
        let ends = estimates().map(|estimate| estimate.mean - estimate.ci95.unwrap_or(0.0));
        let lowest = values(figure).chain(ends).fold(0.0, f64::min);
        return match figure.show {
            // No more than all can be lost, unless the metric is negative.
            Show::Gain if values(figure).all(|gain| gain >= -1.0) => {
                Axis::percent(lowest.max(-1.0), highest)
            }
            Show::Gain => Axis::percent(lowest, highest),
            _ => Axis::linear(lowest, highest, false),
        };
    }
    let is_share = figure.metric.statistic() == Statistic::Share;
    // A protocol's own metric may be negative.
    let lowest = values(figure).fold(0.0, f64::min);
    let highest = if is_share { highest.min(1.0) } else { highest };
    let least = |values: &mut dyn Iterator<Item = f64>| {
        values.filter(|value| *value > 0.0).reduce(f64::min)
    };
    match least(&mut values(figure)).filter(|_| figure.y_scale == Scale::Log) {
        None => Axis::linear(lowest, highest, false),
        Some(lowest) => {
            let seen = least(&mut estimates().map(|estimate| estimate.mean));
            Axis::log(
                lowest.max(seen.map_or(greatest * BELOW_GREATEST, |seen| seen * BELOW_SIMULATED)),
                highest,
            )
        }
    }
}

fn legend(figure: &Figure<'_>, series: &[Vec<&Value>], width: i32) -> [Vec<Entry>; 2] {
    let any = |of: Theory| {
        figure
            .points
            .iter()
            .any(|point| of(point, figure.metric).is_some())
    };
    let sample = if any(PointResult::refined) {
        Sample::MarkerOnLine
    } else {
        Sample::Marker
    };
    let entry = |index: usize| {
        let label = cut(
            &labels::setting(&figure.series, &series[index]),
            width as usize / 9,
        );
        (sample, Look::of(index, series.len()), label)
    };
    // Of many shades, evenly spread ones stand for the rest.
    let shown = if figure.series.is_empty() {
        0
    } else {
        series.len().min(2 * Look::DISTINCT)
    };
    let colours = (0..shown)
        .map(|step| step * (series.len() - 1) / (shown - 1).max(1))
        .filter(|&index| !is_baseline(figure, &figure.series, &series[index]))
        .map(entry);
    let baseline = figure.baseline.map(|(key, value)| {
        let label = format!("baseline: {}", labels::setting(&[key], &[value]));
        (
            Sample::ZeroLine,
            Look::NEUTRAL,
            cut(&label, width as usize / 9),
        )
    });

    let look = if series.len() > 1 {
        Look::NEUTRAL
    } else {
        Look::of(0, 1)
    };
    let sources = [
        match shows_percentiles(figure) {
            true => (true, Sample::Marker, "simulation"),
            false => (
                any(simulated),
                Sample::MarkerWithBar,
                "simulation, 95% interval",
            ),
        },
        (any(PointResult::refined), Sample::Solid, "refined theory"),
        (
            any(PointResult::published),
            Sample::Dashed,
            "published theory",
        ),
    ];
    let sources = sources
        .into_iter()
        .filter(|source| source.0)
        .map(|(_, sample, label)| (sample, look, label.into()));
    [colours.chain(baseline).collect(), sources.collect()]
}

struct Horizontal<'a> {
    key: &'a str,
    label: String,
    axis: Axis,
    /// Empty for a numeric key.
    categories: HashMap<Vec<&'a Value>, usize>,
}

impl<'a> Horizontal<'a> {
    fn of(figure: &Figure<'a>) -> Self {
        let (key, points) = (figure.x.unwrap_or_default(), figure.points);
        let values = distinct(points, &[key]);
        if !is_numeric(points, key) || values.len() == 1 {
            let name = |values: &Vec<&Value>| {
                figure
                    .x
                    .map(|_| plain(&words::value(values[0])))
                    .unwrap_or_default()
            };
            let mut names: Vec<_> = values.iter().map(name).collect();
            let mut label = figure.x.map(labels::axis).unwrap_or_default();
            if key == "flow"
                && let Some(destination) = labels::drop_shared_destination(&mut names)
            {
                label = cut(&format!("Source of the flow to {destination}"), 48);
            }
            let axis = Axis::categories(&names);
            return Self {
                key,
                label,
                axis,
                categories: numbered(&values),
            };
        }
        let numbers = || values.iter().filter_map(|values| values[0].as_f64());
        let (low, high) = (
            numbers().fold(f64::MAX, f64::min),
            numbers().fold(f64::MIN, f64::max),
        );
        let axis = match numbers().filter(|number| *number > 0.0).reduce(f64::min) {
            Some(low) if figure.x_scale == Scale::Log => Axis::log(low, high).around(low, high),
            _ => Axis::linear(low, high, numbers().all(|number| number.fract() == 0.0))
                .around(low, high),
        };
        Self {
            key,
            label: labels::axis(key),
            axis,
            categories: HashMap::new(),
        }
    }

    fn position(&self, point: &PointResult) -> f64 {
        match self.categories.get(&combination(point, &[self.key])) {
            Some(&index) => index as f64,
            None => self
                .axis
                .position(swept(point, self.key).as_f64().unwrap_or_default()),
        }
    }
}

/// One series in one panel.
struct Curve<'a, 'b, 'c, 'd> {
    root: &'a Area<'c>,
    chart: &'a Chart<'d, 'b>,
    x: &'a Horizontal<'a>,
    y: &'a Axis,
    metric: Metric,
    look: Look,
    /// On an axis of categories, the series' own width and its offset from the tick.
    lane: f64,
    shift: f64,
}

impl Curve<'_, '_, '_, '_> {
    fn draw(&self, points: &[&PointResult]) -> Drawn {
        let points: Vec<_> = points
            .iter()
            .copied()
            .filter(|point| self.x.axis.shows(self.x.position(point)))
            .collect();
        if self.lane == 0.0
            && points
                .iter()
                .all(|point| point.refined(self.metric).is_none())
        {
            for path in self.paths(&points, simulated) {
                self.look.guide(self.root, path)?;
            }
        }
        for path in self.paths(&points, PointResult::published) {
            self.look.dashed(self.root, path)?;
        }
        for path in self.paths(&points, PointResult::refined) {
            self.look.solid(self.root, path)?;
        }
        for point in points {
            let Some(Estimate { mean, ci95, .. }) = point.estimate(self.metric) else {
                continue;
            };
            let at = |value: f64| self.pixel((self.x.position(point), self.y.position(value)));
            if self.y.shows(self.y.position(mean)) {
                ci95.map_or(Ok(()), |half| {
                    self.look
                        .error_bar(self.root, at(mean - half), at(mean + half).1)
                })?;
                self.look.mark(self.root, at(mean))?;
            }
        }
        Ok(())
    }

    fn pixel(&self, (x, y): (f64, f64)) -> Pixel {
        self.chart.backend_coord(&(x + self.shift, self.y.clamp(y)))
    }

    /// A theory's line, broken where it has no value and cut where it leaves the axis. Categories
    /// have nothing between them, so each gets a dash of its own.
    fn paths(&self, points: &[&PointResult], theory: Theory) -> Vec<Vec<Pixel>> {
        let place = |point: &&PointResult| {
            let y = theory(point, self.metric)
                .map(|value| self.y.position(value))
                .filter(|y| y.is_finite());
            y.map(|y| (self.x.position(point), y))
        };
        let places: Vec<_> = points.iter().map(place).collect();
        let dash = |&(x, y): &(f64, f64), half: f64| {
            vec![self.pixel((x - half, y)), self.pixel((x + half, y))]
        };
        let is_shown = |place: &&(f64, f64)| self.y.shows(place.1);
        if self.lane > 0.0 {
            return places
                .iter()
                .flatten()
                .filter(is_shown)
                .map(|place| dash(place, (0.42 * self.lane).min(0.2)))
                .collect();
        }
        let floor = self.y.span.start;
        let mut paths = Vec::new();
        for run in places
            .split(Option::is_none)
            .map(|run| run.iter().flatten().copied().collect::<Vec<_>>())
        {
            let mut path = Vec::new();
            for (index, &(x, y)) in run.iter().enumerate() {
                let before = run[index.saturating_sub(1)];
                if (before.1 < floor) != (y < floor) {
                    path.push(self.pixel((
                        before.0 + (x - before.0) * (floor - before.1) / (y - before.1),
                        floor,
                    )));
                }
                if y < floor {
                    paths.push(std::mem::take(&mut path));
                } else {
                    path.push(self.pixel((x, y)));
                }
            }
            let width = self.x.axis.span.end - self.x.axis.span.start;
            paths.push(if let ([only], 1) = (&run[..], path.len()) {
                dash(only, 0.02 * width)
            } else {
                path
            });
        }
        paths.retain(|path| path.len() > 1);
        paths
    }
}

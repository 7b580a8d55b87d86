//! A figure's metric in the unit in which it is drawn, and the axis that holds its values.

use coopsim_analytics::{Estimate, PointResult};
use coopsim_network::{Metric, Statistic};
use coopsim_scenario::{DelayUnit, FigureSettings, Scale, Show};

use super::axis::{Axis, range};

/// A log axis goes this far below the least simulated value, or below the greatest without any.
const BELOW_SIMULATED: f64 = 1e-2;
const BELOW_GREATEST: f64 = 1e-12;

pub(super) struct Quantity {
    metric: Metric,
    show: Show,
    /// From the metric's own unit to the one drawn.
    factor: f64,
    /// `Throughput (Mb/s)`, `Throughput, difference (Mb/s)` or `Throughput, relative change`.
    pub(super) label: String,
}

/// What a point has of a [`Quantity`].
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) simulated: Option<Estimate>,
    pub(super) refined: Option<f64>,
    pub(super) published: Option<f64>,
}

impl Reading {
    pub(super) fn mean(&self) -> Option<f64> {
        Some(self.simulated?.mean)
    }

    /// The ends of the simulation's interval.
    pub(super) fn ends(&self) -> Option<[f64; 2]> {
        let Estimate { mean, ci95, .. } = self.simulated?;
        ci95.map(|half| [mean - half, mean + half])
    }

    pub(super) fn is_doubtful(&self) -> bool {
        self.simulated.is_some_and(|estimate| estimate.doubtful)
    }

    /// The simulation's value first.
    pub(super) fn values(&self) -> impl Iterator<Item = f64> + use<> {
        [self.mean(), self.refined, self.published]
            .into_iter()
            .flatten()
    }
}

impl Quantity {
    /// Of a figure that has a metric.
    pub(super) fn of(figure: &FigureSettings) -> Self {
        let (metric, show) = (figure.metric.unwrap_or(Metric::DelayMeanUs), figure.show);
        let own = metric.label();
        let (name, unit) = own.split_at(own.rfind(" (").unwrap_or(own.len()));
        let (factor, unit) = match (unit, delay_unit(figure)) {
            (" (µs)", (factor, unit)) => (factor, format!(" ({unit})")),
            _ => (1.0, unit.into()),
        };
        let (factor, label) = match show {
            Show::Difference => (factor, format!("{name}, difference{unit}")),
            // More delay is no gain in plain words.
            Show::Gain => (100.0, format!("{name}, relative change")),
            _ => (factor, format!("{name}{unit}")),
        };
        Self {
            metric,
            show,
            factor,
            label,
        }
    }

    pub(super) fn at(&self, point: &PointResult) -> Reading {
        let drawn = |value: f64| value * self.factor;
        let simulated = point.estimate(self.metric).map(|mut estimate| {
            (estimate.mean, estimate.ci95) = (drawn(estimate.mean), estimate.ci95.map(drawn));
            estimate
        });
        Reading {
            simulated,
            refined: point.refined(self.metric).map(drawn),
            published: point.published(self.metric).map(drawn),
        }
    }

    /// What follows each of its numbers.
    pub(super) fn suffix(&self) -> &'static str {
        if self.show == Show::Gain { "%" } else { "" }
    }

    /// Holds the values and intervals of `points`. A linear one has zero, so that heights can be compared.
    pub(super) fn axis(&self, points: &[PointResult], scale: Scale) -> Axis {
        let readings = Vec::from_iter(points.iter().map(|point| self.at(point)));
        let values = || readings.iter().flat_map(Reading::values);
        let (least, greatest) = range(values().chain([0.0]));
        let (lowest, highest) = range(
            readings
                .iter()
                .filter_map(Reading::ends)
                .flatten()
                .chain([least, greatest]),
        );
        let (lowest, highest) = match self.show {
            // No more than all can be lost, unless the metric is negative.
            Show::Gain if least >= -100.0 => (lowest.max(-100.0), highest),
            Show::Value if self.metric.statistic() == Statistic::Share => (least, highest.min(1.0)),
            Show::Value => (least, highest),
            _ => (lowest, highest),
        };
        let is_positive = |value: &f64| *value > 0.0;
        let seen = readings
            .iter()
            .filter_map(Reading::mean)
            .filter(is_positive)
            .reduce(f64::min);
        let floor = seen.map_or(greatest * BELOW_GREATEST, |seen| seen * BELOW_SIMULATED);
        let mut axis = match values().filter(is_positive).reduce(f64::min) {
            Some(least) if scale == Scale::Log => Axis::log(least.max(floor), highest),
            _ => Axis::linear(lowest, highest, false),
        };
        // The frame would hide the baseline's level.
        if self.show != Show::Value {
            let margin = 0.03 * (axis.span.end - axis.span.start);
            axis.span = axis.span.start.min(-margin)..axis.span.end.max(margin);
        }
        axis.labelled(&self.label).with_suffix(self.suffix())
    }
}

/// The scale of a figure's metric, unless the user has `chosen` one.
pub(super) fn scale(figure: &FigureSettings, chosen: Option<Scale>) -> Scale {
    chosen.unwrap_or(match (figure.metric, figure.show) {
        (Some(Metric::RelayOutage), Show::Value) => Scale::Log,
        _ => Scale::Linear,
    })
}

/// The factor from microseconds to the unit in which `figure` draws delays, and its symbol.
pub(super) fn delay_unit(figure: &FigureSettings) -> (f64, &'static str) {
    match figure.delay_unit {
        Some(DelayUnit::Us) => (1.0, "µs"),
        Some(DelayUnit::Ms) | None => (1e-3, "ms"),
        Some(DelayUnit::S) => (1e-6, "s"),
    }
}

/// The metric's name, and after the `joint` what is shown of it.
pub(super) fn name(metric: Metric, show: Show, joint: char) -> String {
    let name = metric.name();
    match show {
        Show::Difference => format!("{name}{joint}difference"),
        Show::Gain => format!("{name}{joint}gain"),
        _ => name.into(),
    }
}

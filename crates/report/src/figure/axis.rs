//! An axis: its range, its ticks, and where a value lies on it.

use std::ops::Range;

use coopsim_scenario::Limit;

const MOST_STEPS: f64 = 7.0;
const MOST_DECADE_TICKS: f64 = 9.0;

/// Positions are the values themselves, their logarithms, or the numbers of categories.
#[derive(Clone, Default)]
pub(super) struct Axis {
    pub(super) label: String,
    pub(super) span: Range<f64>,
    pub(super) is_log: bool,
    pub(super) has_categories: bool,
    suffix: &'static str,
    /// In ascending order.
    pub(super) ticks: Vec<(f64, String)>,
}

/// The least and the greatest of `values`; zeros without any.
pub(super) fn range(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let ends = values
        .into_iter()
        .filter(|value| value.is_finite())
        .map(|value| (value, value));
    let widest = ends.reduce(|(low, high), (value, _)| (low.min(value), high.max(value)));
    widest.unwrap_or_default()
}

impl Axis {
    /// Covers `low` to `high` with round ticks, which are whole numbers if `whole`.
    pub(super) fn linear(low: f64, high: f64, whole: bool) -> Self {
        let (low, high) = match is_wide(low, high) {
            true => (low, high),
            false => (low - low.abs().min(1.0), high + (0.1 * high.abs()).max(1.0)),
        };
        let decade = libm::exp10(libm::log10((high - low) / MOST_STEPS).floor());
        let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * decade);
        let step = steps
            .into_iter()
            .find(|step| (high - low) / step <= MOST_STEPS);
        let step = step.unwrap_or(steps[3]).max(f64::from(whole));
        let indices = (low / step + 1e-9).floor() as i64..=(high / step - 1e-9).ceil() as i64;
        let values = indices.map(|index| index as f64 * step);
        let largest = low.abs().max(high.abs());
        let ticks = Vec::from_iter(values.map(|value| (value, number(value, step, largest))));
        Self {
            span: ticks[0].0..ticks[ticks.len() - 1].0,
            ticks,
            ..Self::default()
        }
    }

    /// Covers the positive `low` to `high` with whole decades.
    pub(super) fn log(low: f64, high: f64) -> Self {
        let top = (libm::log10(high) - 1e-9).ceil();
        let bottom = (libm::log10(low) + 1e-9).floor().min(top - 1.0);
        let stride = ((top - bottom) / MOST_DECADE_TICKS).ceil() as usize;
        let decades = (bottom as i32..=top as i32)
            .filter(|one| ((top as i32 - one) as usize).is_multiple_of(stride));
        let is_plain = bottom >= -1.0 && top <= 4.0;
        let tick = |exponent: i32| match exponent {
            _ if is_plain || exponent == 0 => (
                f64::from(exponent),
                libm::exp10(exponent.into()).to_string(),
            ),
            _ => (f64::from(exponent), power_of_ten(exponent)),
        };
        Self {
            span: bottom..top,
            is_log: true,
            ticks: decades.map(tick).collect(),
            ..Self::default()
        }
    }

    /// Puts `names` at 0, 1, 2….
    pub(super) fn categories(names: Vec<String>) -> Self {
        Self {
            span: -0.5..names.len() as f64 - 0.5,
            has_categories: true,
            ticks: (0..).map(f64::from).zip(names).collect(),
            ..Self::default()
        }
    }

    /// With the user's own `limits` and `label`, where there are any.
    pub(super) fn adjusted(self, limits: Option<[Limit; 2]>, label: &Option<String>) -> Self {
        let (label, suffix) = (label.as_ref().unwrap_or(&self.label).clone(), self.suffix);
        self.limited(limits).labelled(label).with_suffix(suffix)
    }

    /// Ends each number with `suffix`.
    pub(super) fn with_suffix(mut self, suffix: &'static str) -> Self {
        for (_, number) in self
            .ticks
            .iter_mut()
            .filter(|tick| !tick.1.ends_with(suffix))
        {
            number.push_str(suffix);
        }
        Self { suffix, ..self }
    }

    /// A log axis that cannot reach the lower limit becomes linear.
    fn limited(self, limits: Option<[Limit; 2]>) -> Self {
        match limits {
            Some([Limit(low), Limit(high)]) if !self.has_categories && is_wide(low, high) => {
                let is_log = self.is_log && low > 0.0;
                let span = match is_log {
                    true => libm::log10(low)..libm::log10(high),
                    false => low..high,
                };
                Self::over(span, is_log, false)
            }
            _ => self,
        }
    }

    /// Ends a little past `low` and `high`, so that markers there are whole.
    pub(super) fn around(low: f64, high: f64, is_log: bool, whole: bool) -> Self {
        let round = match is_log {
            true => Self::log(low, high),
            false => Self::linear(low, high, whole),
        };
        let (low, high) = (round.position(low), round.position(high));
        let margin = 0.04 * (high - low);
        match is_wide(low, high) {
            true => Self::over(low - margin..high + margin, is_log, whole),
            false => round,
        }
    }

    /// Runs over exactly that `span`. Where it holds few decades, it gets finer ticks.
    fn over(span: Range<f64>, is_log: bool, whole: bool) -> Self {
        let mut axis = Self {
            span: span.clone(),
            is_log,
            ..Self::default()
        };
        let shown = |mut ticks: Vec<(f64, String)>| {
            ticks.retain(|tick| axis.shows(tick.0));
            ticks
        };
        axis.ticks = if is_log {
            let (low, high) = (libm::exp10(span.start), libm::exp10(span.end));
            let decades =
                (span.start.floor() as i32..=span.end as i32).map(|one| libm::exp10(one.into()));
            let steps = decades.flat_map(|decade| {
                [1.0, 2.0, 5.0].map(|step| (step * decade, number(step * decade, decade, decade)))
            });
            let placed = |(value, label): (f64, String)| (libm::log10(value), label);
            let choices = [
                shown(Self::log(low, high).ticks),
                shown(steps.map(placed).collect()),
            ];
            let even = || Self::linear(low, high, whole).ticks.into_iter().map(placed);
            (choices.into_iter().find(|ticks| ticks.len() >= 3))
                .unwrap_or_else(|| shown(even().collect()))
        } else {
            shown(Self::linear(span.start, span.end, whole).ticks)
        };
        axis
    }

    pub(super) fn labelled(self, label: impl Into<String>) -> Self {
        let label = label.into();
        Self { label, ..self }
    }

    /// The unlabelled ticks of a log axis, at 2 to 9 times each decade.
    pub(super) fn minor_ticks(&self) -> Vec<f64> {
        if !self.is_log || self.span.end - self.span.start > 6.0 {
            return Vec::new();
        }
        let decades = self.span.start.floor() as i32..self.span.end.ceil() as i32;
        let within = |decade| (2..10).map(move |step| f64::from(decade) + libm::log10(step.into()));
        decades
            .flat_map(within)
            .filter(|&at| self.shows(at))
            .collect()
    }

    /// Minus infinity for what a log axis cannot show.
    pub(super) fn position(&self, value: f64) -> f64 {
        match self.is_log {
            true => libm::log10(value.max(0.0)),
            false => value,
        }
    }

    /// How far along the axis `position` lies, from 0 to 1.
    pub(super) fn share(&self, position: f64) -> f64 {
        (position - self.span.start) / (self.span.end - self.span.start)
    }

    pub(super) fn clamp(&self, position: f64) -> f64 {
        position.clamp(self.span.start, self.span.end)
    }

    pub(super) fn shows(&self, position: f64) -> bool {
        (-1e-8..=1.0 + 1e-8).contains(&self.share(position))
    }

    /// Every so many ticks, so that labels of that `size` stay apart on an axis of that `length`.
    pub(super) fn spaced_ticks(
        &self,
        length: f64,
        size: impl Fn(&str) -> f64,
    ) -> Vec<&(f64, String)> {
        let are_apart = |pair: &[&(f64, String)]| {
            let distance = length * (self.share(pair[1].0) - self.share(pair[0].0));
            distance >= size(&pair[0].1).midpoint(size(&pair[1].1))
        };
        let mut choices =
            (1..=self.ticks.len()).map(|stride| Vec::from_iter(self.ticks.iter().step_by(stride)));
        choices
            .find(|ticks| ticks.windows(2).all(are_apart))
            .unwrap_or_default()
    }
}

fn is_wide(low: f64, high: f64) -> bool {
    high - low > (1e-9 * high.abs()).max(1e-290)
}

/// `value` with the digits that a `step` needs; by a power of ten if the `largest` is far from one.
fn number(value: f64, step: f64, largest: f64) -> String {
    let exponent = |size: f64| (libm::log10(size.abs()) + 1e-9).floor() as i32;
    let decimals = |power: i32| (power - exponent(step)).max(0) as usize;
    let digits = match exponent(largest) {
        _ if value == 0.0 => "0".into(),
        -3..=5 => format!("{value:.*}", decimals(0)),
        power => {
            let factor = value / libm::exp10(power.into());
            format!("{factor:.*}×{}", decimals(power), power_of_ten(power))
        }
    };
    digits.replace('-', "−")
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |digit: char| {
        digit
            .to_digit(10)
            .map_or('⁻', |digit| RAISED[digit as usize])
    };
    "10".chars()
        .chain(exponent.to_string().chars().map(raise))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        Vec::from_iter(axis.ticks.into_iter().map(|(_, label)| label)).join(" ")
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(labels(Axis::linear(0.0, 16.5, false)), "0 5 10 15 20");
        assert_eq!(
            labels(Axis::linear(0.1, 0.3, false)),
            "0.10 0.15 0.20 0.25 0.30"
        );
        assert_eq!(labels(Axis::linear(1.0, 3.0, true)), "1 2 3");
        assert_eq!(
            labels(Axis::linear(0.0, 8e-6, false)),
            "0 2×10⁻⁶ 4×10⁻⁶ 6×10⁻⁶ 8×10⁻⁶"
        );
        assert_eq!(labels(Axis::log(0.003, 0.5)), "10⁻³ 10⁻² 10⁻¹ 1");
    }

    #[test]
    fn limits_are_kept_exactly_and_still_get_ticks() {
        let limited = |axis: Axis, low, high| axis.limited(Some([Limit(low), Limit(high)]));
        let linear = limited(Axis::linear(0.0, 100.0, false), 3.0, 17.0);
        assert_eq!(linear.span, 3.0..17.0);
        assert_eq!(labels(linear), "4 6 8 10 12 14 16");
        assert_eq!(labels(limited(Axis::log(1.0, 1e6), 2.0, 30.0)), "2 5 10 20");
        assert_eq!(
            labels(limited(Axis::log(1.0, 1e6), 21.0, 24.5)),
            "21.0 21.5 22.0 22.5 23.0 23.5 24.0 24.5"
        );
    }
}

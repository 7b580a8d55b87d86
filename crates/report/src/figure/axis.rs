//! An axis: its range, its ticks, and where a value lies on it.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::words::cut;

const MOST_TICKS: f64 = 7.0;
const MOST_DECADE_TICKS: f64 = 9.0;
/// The characters that fit along one panel's x axis.
const CHARACTERS_ACROSS: usize = 44;

/// Positions are the values themselves, their logarithms, or the numbers of categories.
#[derive(Clone)]
pub(super) struct Axis {
    pub(super) span: Range<f64>,
    pub(super) is_log: bool,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Covers `low` to `high` with round ticks, which are whole numbers if `whole`.
    pub(super) fn linear(low: f64, high: f64, whole: bool) -> Self {
        let (low, high) = if high - low > 1e-9 * high.abs() {
            (low, high)
        } else {
            (low - low.abs().min(1.0), high + 1.0)
        };
        let decade = libm::exp10(libm::log10((high - low) / MOST_TICKS).floor());
        let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * decade);
        let step = steps
            .into_iter()
            .find(|step| (high - low) / step <= MOST_TICKS)
            .unwrap_or(steps[3]);
        let step = if whole { step.max(1.0) } else { step };
        let decimals = (-libm::log10(step).floor()).max(0.0) as usize;
        let label = |value: f64| match value.abs() {
            0.0 => "0".into(),
            size if step < 1e-5 && size < 1e-3 || step >= 1e5 => format!("{value:.1e}"),
            _ => format!("{value:.decimals$}").replace('-', "−"),
        };
        let indices = (low / step + 1e-9).floor() as i64..=(high / step - 1e-9).ceil() as i64;
        let ticks: Vec<_> = indices
            .map(|index| index as f64 * step)
            .map(|value| (value, label(value)))
            .collect();
        Self {
            span: ticks[0].0..ticks[ticks.len() - 1].0,
            is_log: false,
            ticks,
        }
    }

    /// Covers the shares `low` to `high` with round percentages.
    pub(super) fn percent(low: f64, high: f64) -> Self {
        let Self { span, ticks, .. } = Self::linear(100.0 * low, 100.0 * high, false);
        let share = |(at, label): (f64, String)| (at / 100.0, label + "%");
        Self {
            span: span.start / 100.0..span.end / 100.0,
            is_log: false,
            ticks: ticks.into_iter().map(share).collect(),
        }
    }

    /// Covers the positive `low` to `high` with whole decades.
    pub(super) fn log(low: f64, high: f64) -> Self {
        let top = (libm::log10(high) - 1e-9).ceil();
        let bottom = (libm::log10(low) + 1e-9).floor().min(top - 1.0);
        let stride = ((top - bottom) / MOST_DECADE_TICKS).ceil() as usize;
        let decades = (bottom as i32..=top as i32).rev().step_by(stride);
        let ticks = decades
            .map(|exponent| (f64::from(exponent), power_of_ten(exponent)))
            .collect();
        Self {
            span: bottom..top,
            is_log: true,
            ticks,
        }
    }

    /// Adds ticks at 2 and 5 times each decade of a log axis that has few.
    pub(super) fn with_steps(mut self) -> Self {
        let decades = self.span.start as i32..self.span.end as i32;
        if decades.len() <= 4 && decades.start >= -1 && decades.end <= 3 {
            let values =
                decades.flat_map(|decade| [1.0, 2.0, 5.0].map(|step| step * 10f64.powi(decade)));
            let values = values.chain([10f64.powi(self.span.end as i32)]);
            self.ticks = values
                .map(|value| (libm::log10(value), value.to_string()))
                .collect();
        }
        self
    }

    /// Puts `names` at 0, 1, 2….
    pub(super) fn categories(names: &[String]) -> Self {
        // Short names may stand closer.
        let longest = names
            .iter()
            .map(|name| name.chars().count())
            .max()
            .unwrap_or(0);
        let stride = names
            .len()
            .div_ceil((CHARACTERS_ACROSS / (longest + 1)).max(8));
        let room = CHARACTERS_ACROSS / names.len().div_ceil(stride);
        let ticks = names
            .iter()
            .enumerate()
            .step_by(stride)
            .map(|(index, name)| (index as f64, cut(name, room - 1)));
        Self {
            span: -0.5..names.len() as f64 - 0.5,
            is_log: false,
            ticks: ticks.collect(),
        }
    }

    /// Ends a little past `low` and `high`, so that markers there are whole.
    pub(super) fn around(mut self, low: f64, high: f64) -> Self {
        let (low, high) = (self.position(low), self.position(high));
        if high - low > 1e-9 * high.abs() {
            let margin = 0.04 * (high - low);
            let span = low - margin..high + margin;
            if self
                .ticks
                .iter()
                .filter(|(at, _)| span.contains(at))
                .count()
                >= 2
            {
                self.ticks.retain(|(at, _)| span.contains(at));
                self.span = span;
            }
        }
        self
    }

    /// Minus infinity for what a log axis cannot show.
    pub(super) fn position(&self, value: f64) -> f64 {
        if self.is_log {
            libm::log10(value.max(0.0))
        } else {
            value
        }
    }

    pub(super) fn clamp(&self, position: f64) -> f64 {
        position.clamp(self.span.start, self.span.end)
    }

    pub(super) fn shows(&self, position: f64) -> bool {
        (self.clamp(position) - position).abs() <= 1e-8 * (self.span.end - self.span.start)
    }

    pub(super) fn longest_label(&self) -> usize {
        self.ticks
            .iter()
            .map(|(_, label)| label.chars().count())
            .max()
            .unwrap_or(0)
    }
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    if (0..=3).contains(&exponent) {
        return 10_i32.pow(exponent as u32).to_string();
    }
    let raise = |digit: char| {
        digit
            .to_digit(10)
            .map_or('⁻', |digit| RAISED[digit as usize])
    };
    "10".chars()
        .chain(exponent.to_string().chars().map(raise))
        .collect()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, (first, last): (i32, i32)) -> i32 {
        let share = (position - self.span.start) / (self.span.end - self.span.start);
        first + (share * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|(at, _)| *at).collect()
    }

    fn range(&self) -> Range<f64> {
        self.span.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, position: &f64) -> String {
        self.ticks
            .iter()
            .find(|(at, _)| at == position)
            .map(|(_, label)| label.clone())
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<&str> {
        axis.ticks.iter().map(|(_, label)| label.as_str()).collect()
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(
            labels(&Axis::linear(0.0, 16.5, false)),
            ["0", "5", "10", "15", "20"]
        );
        assert_eq!(
            labels(&Axis::linear(0.1, 0.3, false)),
            ["0.10", "0.15", "0.20", "0.25", "0.30"]
        );
        assert_eq!(labels(&Axis::linear(1.0, 3.0, true)), ["1", "2", "3"]);
        assert_eq!(
            labels(&Axis::log(0.003, 0.5)),
            ["1", "10⁻¹", "10⁻²", "10⁻³"]
        );
    }
}

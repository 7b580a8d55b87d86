//! The difference and the ratio of two estimates whose errors may go together.

use super::interval::Intervals;
use super::stretches::Sums;
use crate::results::Estimate;

/// How the error of a ratio Σx/Σy is spread over independent units: stretches, deployments or seeds.
#[derive(Clone, Debug)]
pub(super) struct Errors {
    /// Each unit's part in the error, by the delta method. Their squares add up to the variance.
    parts: Vec<f64>,
    degrees_of_freedom: f64,
    /// How far events that no unit has seen could move the estimate.
    unseen: f64,
    /// How far a histogram's buckets could.
    rounding: f64,
}

impl Errors {
    /// `None` unless at least two of the `units` have observations.
    pub(super) fn of(units: &[Sums], unseen: f64, rounding: f64) -> Option<Self> {
        let [x, y] = [0, 1].map(|side| units.iter().map(|unit| unit[side]).sum::<f64>());
        // Unequal units count for fewer equal ones.
        let count = y * y / units.iter().map(|[_, y]| y * y).sum::<f64>();
        let scale = (count / (count - 1.0)).sqrt() / y;
        let observed = units.iter().filter(|[_, y]| *y > 0.0).count();
        (observed >= 2 && scale.is_finite()).then(|| Self {
            parts: (units.iter())
                .map(|unit| scale * (unit[0] - x / y * unit[1]))
                .collect(),
            degrees_of_freedom: (count.round() - 1.0).max(1.0),
            unseen,
            rounding,
        })
    }

    /// The errors of the mean of `values`, of which each has its own among `members`.
    pub(super) fn of_mean(values: &[Sums], members: &[&Self]) -> Option<Self> {
        let count = members.len().max(1) as f64;
        let mean = |of: fn(&&Self) -> f64| members.iter().map(of).sum::<f64>() / count;
        // One event moves just one member, but all may be rounded the same way.
        Self::of(
            values,
            mean(|one| one.unseen) / count,
            mean(|one| one.rounding),
        )
    }

    /// These errors, scaled up if they come to less than `standard_error`, as they do where the
    /// units are correlated.
    pub(super) fn at_least(mut self, standard_error: f64) -> Self {
        let own = self
            .parts
            .iter()
            .map(|part| part * part)
            .sum::<f64>()
            .sqrt();
        if 0.0 < own && own < standard_error {
            (self.parts.iter_mut()).for_each(|part| *part *= standard_error / own);
        }
        self
    }

    /// The half-width of the estimate's own interval.
    pub(super) fn half_width(&self, intervals: &mut Intervals) -> f64 {
        self.minus(0.0, self, intervals).half_width
    }

    /// The error of this estimate minus `weight` times another. Where one run is the longer, its
    /// further units stand alone.
    fn minus(&self, weight: f64, other: &Self, intervals: &mut Intervals) -> Combined {
        let t = intervals.quantile(self.degrees_of_freedom.min(other.degrees_of_freedom));
        let (mut variance, mut covariance) = (0.0, 0.0);
        for unit in 0..self.parts.len().max(other.parts.len()) {
            let [own, other] = [self, other].map(|of| of.parts.get(unit).copied().unwrap_or(0.0));
            let part = own - weight * other;
            variance += part * part;
            covariance += part * other;
        }
        // However common an event is, one that befalls only one of the two may be rare.
        let unseen = self.unseen.max(weight.abs() * other.unseen);
        let rounding = self.rounding + weight.abs() * other.rounding;
        Combined {
            half_width: (t * t * variance + unseen * unseen).sqrt() + rounding,
            covariance: t * t * covariance,
        }
    }
}

/// The error of one estimate minus a multiple of another.
struct Combined {
    half_width: f64,
    /// With the error of the other, on the scale of squared half-widths.
    covariance: f64,
}

/// An estimate and its baseline.
pub(super) struct Pair<'a> {
    pub(super) own: Estimate,
    pub(super) baseline: Estimate,
    /// Of both, if their units match.
    pub(super) errors: Option<(&'a Errors, &'a Errors)>,
}

impl Pair<'_> {
    pub(super) fn difference(&self, intervals: &mut Intervals) -> Estimate {
        let ci95 = self.minus(1.0, intervals).map(|error| error.half_width);
        self.estimate(self.own.mean - self.baseline.mean, ci95)
    }

    /// The difference as a share of the baseline, unless that is 0.
    pub(super) fn gain(&self, intervals: &mut Intervals) -> Option<Estimate> {
        let mean = (self.own.mean - self.baseline.mean) / self.baseline.mean.abs();
        (mean.is_finite()).then(|| self.estimate(mean, self.half_width_of_ratio(intervals)))
    }

    fn estimate(&self, mean: f64, ci95: Option<f64>) -> Estimate {
        Estimate::new(mean, ci95).doubtful_if(self.own.doubtful || self.baseline.doubtful)
    }

    /// The longer arm of Fieller's interval, which holds each ρ for which own − ρ·baseline could
    /// be 0. It has no end if the baseline itself could be 0.
    fn half_width_of_ratio(&self, intervals: &mut Intervals) -> Option<f64> {
        let room = self.baseline.mean.powi(2) - self.baseline.ci95?.powi(2);
        let error = self.minus(self.own.mean / self.baseline.mean, intervals)?;
        let root = (error.covariance.powi(2) + room * error.half_width.powi(2)).sqrt();
        (room > 0.0).then(|| (error.covariance.abs() + root) / room)
    }

    fn minus(&self, weight: f64, intervals: &mut Intervals) -> Option<Combined> {
        if let Some((own, baseline)) = self.errors {
            return Some(own.minus(weight, baseline, intervals));
        }
        // Shared draws rule out adding in squares. The plain sum holds under any correlation.
        let half_width = self.own.ci95? + weight.abs() * self.baseline.ci95?;
        Some(Combined {
            half_width,
            covariance: half_width * self.baseline.ci95?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Student's t for 3 degrees of freedom.
    const T: f64 = 3.182_446;

    fn sample(values: [f64; 4]) -> (Estimate, Errors) {
        let errors = Errors::of(&values.map(|value| [value, 1.0]), 0.0, 0.0).unwrap();
        let ci95 = Some(errors.half_width(&mut Intervals::default()));
        (
            Estimate::new(values.iter().sum::<f64>() / 4.0, ci95),
            errors,
        )
    }

    fn compare(own: [f64; 4], baseline: [f64; 4], paired: bool) -> [Option<Estimate>; 2] {
        let (own, baseline) = (sample(own), sample(baseline));
        let pair = Pair {
            own: own.0,
            baseline: baseline.0,
            errors: paired.then_some((&own.1, &baseline.1)),
        };
        let intervals = &mut Intervals::default();
        [Some(pair.difference(intervals)), pair.gain(intervals)]
    }

    const OWN: [f64; 4] = [11.0, 14.0, 15.0, 20.0];
    const BASELINE: [f64; 4] = [10.0, 12.0, 12.0, 14.0];

    #[test]
    fn equal_units_give_the_paired_t_interval() {
        // The differences 1, 2, 3 and 6 have a mean of 3 and a variance of 14/3.
        let difference = compare(OWN, BASELINE, true)[0].unwrap();
        assert_eq!(difference.mean, 3.0);
        assert!((difference.ci95.unwrap() - T * (14.0_f64 / 12.0).sqrt()).abs() < 1e-5);
    }

    #[test]
    fn the_gain_reaches_to_the_ratio_that_a_paired_t_test_just_rejects() {
        let gain = compare(OWN, BASELINE, true)[1].unwrap();
        assert_eq!(gain.mean, 0.25);
        let t_at = |ratio: f64| {
            let (rest, _) = sample([0, 1, 2, 3].map(|unit| OWN[unit] - ratio * BASELINE[unit]));
            T * rest.mean.abs() / rest.ci95.unwrap()
        };
        let ends = [-1.0, 1.0].map(|side| t_at(1.25 + side * gain.ci95.unwrap()));
        assert!((ends[0].min(ends[1]) - T).abs() < 1e-9, "{ends:?}");
    }

    #[test]
    fn without_pairs_the_interval_is_that_of_opposed_errors() {
        let (own, opposed) = ([19.0, 21.0, 23.0, 25.0], [13.0, 12.0, 11.0, 10.0]);
        for (paired, unpaired) in compare(own, opposed, true)
            .into_iter()
            .zip(compare(own, opposed, false))
        {
            assert!((paired.unwrap().ci95.unwrap() - unpaired.unwrap().ci95.unwrap()).abs() < 1e-9);
        }
    }

    #[test]
    fn a_baseline_that_may_be_zero_gives_no_interval_and_one_that_is_no_gain() {
        let gain_over = |baseline| compare(OWN, baseline, true)[1];
        assert_eq!(gain_over([0.0, 0.0, 0.0, 4.0]).unwrap().ci95, None);
        assert_eq!(gain_over([0.0; 4]), None);
    }
}

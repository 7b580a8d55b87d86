//! The series of a figure: their looks, their points, and the legend that explains them.

use std::collections::BTreeMap;

use coopsim_analytics::PointResult;

use super::content::Figure;
use super::legend::{Entry, Sample};
use super::look::{Look, ZERO_LINE};
use super::quantity::Reading;
use super::role::{Role, own_name};

pub(super) struct Series<'a> {
    figure: &'a Figure<'a>,
    role: Role<'a>,
    /// The numbers of those that are drawn, which a baseline is not.
    drawn: Vec<usize>,
}

impl<'a> Series<'a> {
    pub(super) fn of(figure: &'a Figure<'a>) -> Self {
        let role = figure.role(&figure.series);
        let is_drawn =
            |&index: &usize| !figure.is_baseline(&figure.series, &role.combinations[index]);
        let drawn = (0..role.count()).filter(is_drawn).collect();
        Self {
            figure,
            role,
            drawn,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.drawn.len().max(1)
    }

    /// The look and the `points` of each, by its place among those that are drawn.
    pub(super) fn split<'p>(
        &self,
        points: &[&'p PointResult],
    ) -> BTreeMap<usize, (Look, Vec<&'p PointResult>)> {
        let mut series = BTreeMap::new();
        for &point in points {
            let index = self.role.index(point);
            if let Ok(place) = self.drawn.binary_search(&index) {
                series
                    .entry(place)
                    .or_insert((self.look(index), Vec::new()))
                    .1
                    .push(point);
            }
        }
        series
    }

    fn look(&self, index: usize) -> Look {
        Look::of(index, self.role.count())
    }

    /// The look of what the legend says about all series.
    pub(super) fn common_look(&self) -> Look {
        match self.role.count() {
            1 => self.look(0),
            _ => Look::NEUTRAL,
        }
    }

    /// Each series by its `sample`, and then the `notes` that apply.
    pub(super) fn legend(
        &self,
        sample: fn(Look) -> Sample,
        notes: impl IntoIterator<Item = (bool, Sample, &'static str)>,
    ) -> Vec<Vec<Entry>> {
        // Of many shades, evenly spread ones stand for the rest.
        let shown = self.drawn.len().min(2 * Look::DISTINCT);
        let spread =
            (0..shown).map(|step| self.drawn[step * (self.drawn.len() - 1) / (shown - 1).max(1)]);
        let series = spread.map(|index| (sample(self.look(index)), self.role.entry(index)));
        let named =
            |usual: &str| own_name(&self.figure.settings.names, usual).unwrap_or(usual.into());
        let baseline = self.figure.baseline_in_words();
        let baseline = baseline.map(|words| {
            (
                Sample::Line(ZERO_LINE),
                named(&format!("baseline: {words}")),
            )
        });
        let notes = notes.into_iter().filter(|note| note.0);
        let notes = notes.map(|(_, sample, usual)| (sample, named(usual)));
        vec![series.chain(baseline).collect(), notes.collect()]
    }
}

/// The notes of a legend on the theories and the doubts among `readings`.
pub(super) fn notes(readings: &[Reading], look: Look) -> [(bool, Sample, &'static str); 3] {
    let any = |has: fn(&Reading) -> bool| readings.iter().any(has);
    [
        (
            any(|one| one.refined.is_some()),
            Sample::Line(look.solid()),
            "refined theory",
        ),
        (
            any(|one| one.published.is_some()),
            Sample::Line(look.dashed()),
            "published theory",
        ),
        (any(Reading::is_doubtful), Sample::Doubt, "doubtful"),
    ]
}

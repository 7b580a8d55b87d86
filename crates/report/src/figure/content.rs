//! What a figure of a sweep shows: its kind, and which keys go where.

use coopsim_analytics::{PointResult, Results};

use coopsim_scenario::{FigureKind, FigureSettings, Scale, Show, moves_with};
use serde_json::Value;

use super::axis::Axis;
use super::plotted::FLOW_PERCENTILE;
use super::role::{Role, distinct};
use super::sheet::Sheet;
use super::{choice, quantity, table};

/// More bars than these in a panel are too thin, so markers take their place.
const MOST_BARS: usize = 60;

#[derive(Clone)]
pub(crate) struct Figure<'a> {
    pub(super) settings: &'a FigureSettings,
    pub(super) kind: FigureKind,
    pub(super) scenario: &'a Value,
    pub(super) points: &'a [PointResult],
    /// The compared key and its baseline value, if the figure shows differences or gains.
    pub(super) baseline: Option<(&'a str, &'a Value)>,
    /// The key that its points are means over.
    pub(super) over: Option<&'a str>,
    /// The keys of the horizontal axis: several if they move together, and none without a sweep.
    pub(super) x: Vec<&'a str>,
    /// A series, or a row of a heat map, is one combination of these keys' values.
    pub(super) series: Vec<&'a str>,
    pub(super) panels: Vec<&'a str>,
}

impl<'a> Figure<'a> {
    pub(crate) fn new(
        settings: &'a FigureSettings,
        points: &'a [PointResult],
        results: &'a Results,
    ) -> Self {
        let compare = &results.scenario["compare"];
        let key = compare["key"]
            .as_str()
            .filter(|_| settings.show != Show::Value);
        let mut figure = Self {
            settings,
            kind: settings.kind.unwrap_or(FigureKind::Curves),
            scenario: &results.scenario,
            points,
            baseline: key.map(|key| (key, &compare["baseline"])),
            over: points[0].pooled_points.and(compare["over"].as_str()),
            x: Vec::new(),
            series: Vec::new(),
            panels: Vec::new(),
        };
        [figure.x, figure.series, figure.panels] = figure.cast();
        let x = figure.role(&figure.x);
        let suits_bars = x.numbers().is_none()
            && quantity::scale(settings, settings.y_scale) == Scale::Linear
            && x.count() * distinct(points, &figure.series).len() <= MOST_BARS;
        if settings.kind.is_none() && suits_bars {
            figure.kind = FigureKind::Bars;
        }
        figure
    }

    /// The keys of the horizontal axis, the series and the panels. Of those that the user has not
    /// placed, numbers go before words for the axis; then the one with more values takes the earlier role.
    fn cast(&self) -> [Vec<&'a str>; 3] {
        let settings = self.settings;
        let mut free = self.groups();
        let count = |keys: &Vec<&str>| distinct(self.points, keys).len();
        free.sort_by_cached_key(count);
        let mut take = |named: Option<&str>| {
            // A figure that names `flow` gets the percentiles if the flows are too many.
            let is_named =
                |key: &&str| named == Some(if *key == FLOW_PERCENTILE { "flow" } else { key });
            let mut keys = free.remove(free.iter().position(|keys| keys.iter().any(is_named))?);
            keys.sort_by_key(|key| !is_named(key));
            Some(keys)
        };
        let rows = settings.series.as_ref().or(settings.y.as_ref());
        let [x, series, panels] = [settings.x.as_ref(), rows, settings.panels.as_ref()]
            .map(|named| take(named.map(String::as_str)));
        let mut x = x.or_else(|| take((self.kind == FigureKind::Bars).then_some("flow")));
        if x.is_none() && !settings.is_distribution() {
            let is_numeric = |keys: &Vec<&'a str>| self.role(keys).numbers().is_some();
            let at = free
                .iter()
                .rposition(is_numeric)
                .or(free.len().checked_sub(1));
            x = at.map(|at| free.remove(at));
        }
        free.retain(|keys| count(keys) > 1);
        let mut series = series.or_else(|| free.pop()).unwrap_or_default();
        let mut panels = panels.or_else(|| free.pop()).unwrap_or_default();
        match self.kind {
            FigureKind::HeatMap => panels.extend(free.concat()),
            _ => series.extend(free.concat()),
        }
        [x.unwrap_or_default(), series, panels]
    }

    /// The swept keys, with those that move together in one group.
    fn groups(&self) -> Vec<Vec<&'a str>> {
        let mut groups: Vec<Vec<&str>> = Vec::new();
        for key in self.points[0].parameters.keys() {
            match groups
                .iter_mut()
                .find(|keys| moves_with(self.scenario, keys[0], key))
            {
                Some(keys) => keys.push(key),
                None => groups.push(vec![key]),
            }
        }
        groups
    }

    pub(super) fn role(&self, keys: &[&'a str]) -> Role<'a> {
        Role::new(keys, self.points, self.scenario, &self.settings.names)
    }

    /// The compared key at its baseline value, in words.
    pub(super) fn baseline_in_words(&self) -> Option<String> {
        let (key, value) = self.baseline?;
        let role = self.role(&[key]);
        Some(
            role.entry(
                role.combinations
                    .iter()
                    .position(|values| values[0] == value)?,
            ),
        )
    }

    /// Whether `keys` at these `values` are the baseline, which has nothing to show.
    pub(super) fn is_baseline(&self, keys: &[&str], values: &[&Value]) -> bool {
        let mut settings = keys.iter().zip(values);
        settings.any(|(&key, &value)| self.baseline == Some((key, value)))
    }

    /// A sheet with these axes as the user wants them, and the points of each of its panels.
    pub(super) fn sheet(&self, x: Axis, y: Axis) -> (Sheet, Vec<Vec<&'a PointResult>>) {
        let (settings, role) = (self.settings, self.role(&self.panels));
        let mut points = vec![Vec::new(); role.count()];
        for point in self.points {
            points[role.index(point)].push(point);
        }
        let is_drawn = |&(index, _): &(usize, _)| {
            role.count() == 1 || !self.is_baseline(&self.panels, &role.combinations[index])
        };
        let panels = points.into_iter().enumerate().filter(is_drawn);
        let (titles, points) = panels
            .map(|(index, points)| (role.entry(index), points))
            .unzip();
        let sheet = Sheet {
            width_mm: settings.width_mm,
            height_mm: settings.height_mm,
            heading: settings.heading.clone().unwrap_or_default(),
            x: x.adjusted(settings.x_limits, &settings.x_label),
            y: y.adjusted(settings.y_limits, &settings.y_label),
            titles,
            ..Sheet::default()
        };
        (sheet, points)
    }

    /// The name of its files.
    pub(crate) fn stem(&self) -> String {
        choice::stem(self.settings)
    }

    pub(crate) fn csv(&self) -> Vec<u8> {
        table::csv(self.settings, self.points)
    }
}

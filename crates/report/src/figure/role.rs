//! The swept keys that share a role in a figure, and the combinations of values that they take.

use std::collections::{BTreeMap, HashMap, HashSet};

use coopsim_analytics::PointResult;
use serde_json::Value;

use super::axis::Axis;
use super::labels::{self, Label};
use super::lists::{self, scalar};
use crate::words::plain;

pub(super) struct Role<'a> {
    keys: Vec<&'a str>,
    labels: Vec<Label>,
    /// In the order of the sweep.
    pub(super) combinations: Vec<Vec<&'a Value>>,
    numbered: HashMap<Vec<&'a Value>, usize>,
    /// For each key, what stands for each of its values.
    shown: Vec<HashMap<&'a Value, Value>>,
    /// The user's own.
    names: &'a BTreeMap<String, String>,
}

impl<'a> Role<'a> {
    pub(super) fn new(
        keys: &[&'a str],
        points: &'a [PointResult],
        scenario: &Value,
        names: &'a BTreeMap<String, String>,
    ) -> Self {
        let describe = |key: &&str| {
            let values = distinct(points, &[key]).concat();
            let (label, shown) = lists::simplified(key, &values, scenario);
            (label, values.into_iter().zip(shown).collect())
        };
        let (labels, shown) = keys.iter().map(describe).unzip();
        let combinations = distinct(points, keys);
        Self {
            keys: keys.into(),
            labels,
            numbered: combinations.iter().cloned().zip(0..).collect(),
            combinations,
            shown,
            names,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.combinations.len()
    }

    /// The number of the combination that `point` has.
    pub(super) fn index(&self, point: &PointResult) -> usize {
        self.numbered[&combination(point, &self.keys)]
    }

    /// The first key's value in each combination, if these are different numbers.
    pub(super) fn numbers(&self) -> Option<Vec<f64>> {
        let shown = self
            .shown
            .first()
            .filter(|shown| shown.len() == self.count())?;
        let number = |values: &Vec<&Value>| shown[values[0]].as_f64();
        (self.count() > 1).then(|| self.combinations.iter().map(number).collect())?
    }

    pub(super) fn label(&self) -> Option<&Label> {
        self.labels.first()
    }

    /// `σ = 2 dB, n = 5`, or the user's name for that.
    pub(super) fn entry(&self, index: usize) -> String {
        let part = |(key, value): (usize, &&Value)| {
            let shown = &self.shown[key][value];
            let usual = self.labels[key].with(&scalar(shown), value.is_string() || value.is_null());
            let own = self
                .own_name(&usual)
                .or_else(|| self.own_name(&scalar(shown)));
            own.unwrap_or(usual)
        };
        let parts = self.combinations[index].iter().enumerate().map(part);
        let usual = Vec::from_iter(parts.filter(|part| !part.is_empty())).join(", ");
        self.own_name(&usual).unwrap_or(usual)
    }

    /// An axis with one place for each combination, in that `order`.
    pub(super) fn categories(&self, order: &[usize]) -> Axis {
        let (Some(label), Some(shown)) = (self.label(), self.shown.first()) else {
            return Axis::categories(vec![String::new()]);
        };
        let name = |&index: &usize| {
            let usual = scalar(&shown[self.combinations[index][0]]);
            match shown.len() == self.count() {
                true => (self.own_name(&self.labels[0].with(&usual, false)))
                    .or_else(|| self.own_name(&usual))
                    .unwrap_or(usual),
                false => self.entry(index),
            }
        };
        let (mut names, mut label) = (Vec::from_iter(order.iter().map(name)), label.on_axis());
        if self.keys == ["flow"]
            && let Some(destination) = labels::drop_shared_destination(&mut names)
        {
            label = format!("Source of the flow to {destination}");
        }
        Axis::categories(names).labelled(label)
    }

    fn own_name(&self, usual: &str) -> Option<String> {
        own_name(self.names, usual)
    }
}

/// The user's name for what is `usual`ly written.
pub(super) fn own_name(names: &BTreeMap<String, String>, usual: &str) -> Option<String> {
    let name = names
        .get(usual)
        .or_else(|| names.get(&usual.replace('→', "->")));
    name.map(|name| plain(name))
}

pub(super) fn swept<'a>(point: &'a PointResult, key: &str) -> &'a Value {
    point.parameters.get(key).unwrap_or(&Value::Null)
}

pub(super) fn combination<'a>(point: &'a PointResult, keys: &[&str]) -> Vec<&'a Value> {
    keys.iter().map(|key| swept(point, key)).collect()
}

/// The combinations of values that `keys` take, in the order of the sweep.
pub(super) fn distinct<'a>(points: &'a [PointResult], keys: &[&str]) -> Vec<Vec<&'a Value>> {
    let mut seen = HashSet::new();
    let all = points.iter().map(|point| combination(point, keys));
    all.filter(|values| seen.insert(values.clone())).collect()
}

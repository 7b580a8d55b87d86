//! The links that decide a request, as one multivariate normal vector.

use coopsim_radio::{Decibels, Placement};

use crate::active_count::normal;

/// A threshold that no draw crosses. Unlike infinity, it can be calculated with.
const OUT_OF_REACH: f64 = 1e12;
/// A link with less variance of its own than this is fixed by the links before it.
const ROUNDING: f64 = 1e-10;

/// A way from A to B, which fails if either of its two links does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    /// Its second link is a stand-in that never fails.
    Direct,
    /// Through the relay of this number, from 0.
    Relay(usize),
}

#[derive(Clone, Copy)]
struct Link {
    /// It fails unless its standard normal value is above this.
    threshold: f64,
    /// `None` without shadowing.
    ends: Option<[usize; 2]>,
}

impl Way {
    fn links(self, placement: &Placement, threshold: Decibels) -> [Link; 2] {
        let link = |from, to| {
            let link = placement.link(from, to);
            Link {
                threshold: (link.standard_threshold(threshold)).clamp(-OUT_OF_REACH, OUT_OF_REACH),
                ends: (link.deviation.0 > 0.0).then_some([from, to]),
            }
        };
        let flawless = Link {
            threshold: -OUT_OF_REACH,
            ends: None,
        };
        match self {
            Self::Direct => [link(0, 1), flawless],
            Self::Relay(relay) => [link(0, relay + 2), link(1, relay + 2)],
        }
    }

    /// Its chance of failing if its links were independent.
    pub(super) fn weakness(self, placement: &Placement, threshold: Decibels) -> f64 {
        let [a, b] = (self.links(placement, threshold)).map(|link| normal::cdf(link.threshold));
        a + b * (1.0 - a)
    }
}

/// Links 2k and 2k + 1 are those of way k.
pub(super) struct Links {
    pub(super) thresholds: Vec<f64>,
    /// No entry is negative.
    pub(super) correlations: Vec<Vec<f64>>,
    /// The columns of the lower triangular L with L·Lᵀ = `correlations`.
    pub(super) columns: Vec<Vec<f64>>,
}

impl Links {
    pub(super) fn of(placement: &Placement, threshold: Decibels, ways: &[Way]) -> Self {
        let of_way = |way: &Way| way.links(placement, threshold);
        let links: Vec<_> = ways.iter().flat_map(of_way).collect();
        let mut correlations = vec![vec![1.0; links.len()]; links.len()];
        for (row, one) in links.iter().enumerate() {
            for (column, other) in links[..row].iter().enumerate() {
                let ends = one.ends.zip(other.ends);
                let value = ends.map_or(0.0, |(one, other)| correlation(placement, one, other));
                (correlations[row][column], correlations[column][row]) = (value, value);
            }
        }
        Self {
            thresholds: links.iter().map(|link| link.threshold).collect(),
            columns: factorise(&correlations),
            correlations,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.thresholds.len()
    }
}

/// Of two different links.
fn correlation(placement: &Placement, [a, b]: [usize; 2], [c, d]: [usize; 2]) -> f64 {
    let k = |one: usize, other: usize| {
        let places = placement.positions[one].zip(placement.positions[other]);
        match places.map(|(one, other)| one.distance(other).0) {
            Some(0.0) => 1.0,
            Some(metres) => libm::exp(-metres / placement.correlation_distance.0),
            None => 0.0,
        }
    };
    let (ab, cd) = (k(a, b), k(c, d));
    let shared = k(a, c) * k(b, d) + k(a, d) * k(b, c);
    (1.0 - placement.independent_share) * shared / ((1.0 + ab * ab) * (1.0 + cd * cd)).sqrt()
}

/// Nodes in one place make the matrix singular, and then give columns of zeros.
fn factorise(correlations: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for (link, row) in correlations.iter().enumerate() {
        let mut left = row[link..].to_vec();
        for earlier in &columns {
            shift(&mut left, &earlier[link..], -earlier[link]);
        }
        let mut column = vec![0.0; row.len()];
        if left[0] > ROUNDING {
            shift(&mut column[link..], &left, 1.0 / left[0].sqrt());
        }
        columns.push(column);
    }
    columns
}

/// Moves `values` so `far` in `direction`.
#[inline]
pub(super) fn shift(values: &mut [f64], direction: &[f64], far: f64) {
    for (value, step) in values.iter_mut().zip(direction) {
        *value += far * step;
    }
}

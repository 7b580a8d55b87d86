//! The finite set of states that stands for a link's normal value.
//!
//! Near a threshold the states are quadrature nodes. A value too far from every threshold to
//! cross one before the last relay needs no resolution, so each such stretch is one *cell* that
//! keeps its mass. This bounds the number of states as ρ nears 1; at ρ = 1 only cells remain.

use std::num::NonZeroUsize;

use gauss_quad::GaussLegendre;

use super::normal;

/// The grid ends at ±√((|t| + 1)² + this), where the tail beyond threshold t has fallen by e⁻²⁸.
/// The 1 allows for neighbours beyond their thresholds, which pull a link further out.
const TAIL_MARGIN: f64 = 55.0;
/// A move of more deviations than this (probability 6e-16) counts as impossible.
pub(super) const REACH: f64 = 8.0;
/// Nodes per deviation of the narrowest integrand, for an error near 1e-12.
const NODES_PER_DEVIATION: f64 = 1.8;
/// Nodes added to every rule, because short rules have not reached the asymptotic rate.
const EXTRA_NODES: usize = 8;
/// The tail beyond a far threshold is short but steep, and needs this many nodes.
const FEWEST_NODES: usize = 18;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Node { value: f64, weight: f64 },
    Cell { low: f64, high: f64 },
}

impl State {
    pub fn low(self) -> f64 {
        match self {
            Self::Node { value, .. } => value,
            Self::Cell { low, .. } => low,
        }
    }

    pub fn high(self) -> f64 {
        match self {
            Self::Node { value, .. } => value,
            Self::Cell { high, .. } => high,
        }
    }

    /// The share of a normal distribution that falls to this state.
    pub fn share(self, mean: f64, deviation: f64) -> f64 {
        let standardised = |x: f64| (x - mean) / deviation;
        match self {
            Self::Node { value, weight } => {
                weight / deviation * normal::density(standardised(value))
            }
            Self::Cell { low, high } => normal::between(standardised(low), standardised(high)),
        }
    }
}

/// Where one side needs nodes, and how densely. The cells are the same for all its links.
pub(super) struct Layout {
    /// Disjoint ascending intervals that hold every threshold.
    bands: Vec<(f64, f64)>,
    range: (f64, f64),
    pub nodes_per_unit: f64,
}

impl Layout {
    /// Lays out finite `thresholds` whose first and last links are `span` relays apart.
    pub fn new(mut thresholds: Vec<f64>, correlation: f64, span: usize) -> Self {
        thresholds.sort_by(f64::total_cmp);
        let end = |t: f64| ((t.abs() + 1.0).powi(2) + TAIL_MARGIN).sqrt();
        let range = (
            -end(thresholds.iter().copied().fold(0.0, f64::min)),
            end(thresholds.iter().copied().fold(0.0, f64::max)),
        );
        let end_to_end = libm::pow(correlation, span as f64);
        let drift = (1.0 - end_to_end) * thresholds.iter().fold(0.0, |far, t| t.abs().max(far));
        let radius = (REACH * normal::conditional_deviation(end_to_end) + drift) / end_to_end;

        let mut bands: Vec<(f64, f64)> = Vec::new();
        for t in thresholds {
            let (low, high) = ((t - radius).max(range.0), (t + radius).min(range.1));
            match bands.last_mut() {
                Some(last) if low <= last.1 => last.1 = high,
                _ => bands.push((low, high)),
            }
        }
        // The integrand is the kernel times a density that is as sharp as the previous kernel.
        let narrowest = normal::conditional_deviation(correlation) / libm::hypot(correlation, 1.0);
        let nodes_per_unit = if radius > 0.0 {
            NODES_PER_DEVIATION / narrowest
        } else {
            0.0
        };
        Self {
            bands,
            range,
            nodes_per_unit,
        }
    }

    /// Whether the value never leaves the cell in which it starts.
    pub fn is_frozen(&self) -> bool {
        self.nodes_per_unit == 0.0
    }

    /// An upper bound on the length of [`Self::states`].
    pub fn most_states(&self) -> usize {
        let nodes: usize = self
            .bands
            .iter()
            .map(|&(low, high)| self.node_count(low, high))
            .sum();
        let for_the_split = if self.is_frozen() { 0 } else { FEWEST_NODES };
        nodes + for_the_split + self.bands.len() + 1
    }

    /// A link's states in ascending order; none straddles its `threshold`.
    pub fn states(&self, threshold: f64) -> Vec<State> {
        let mut states = Vec::new();
        let mut covered = f64::NEG_INFINITY;
        for &(low, high) in &self.bands {
            if low > self.range.0 {
                states.push(State::Cell {
                    low: covered,
                    high: low,
                });
            }
            let split = threshold.clamp(low, high);
            self.push_nodes(&mut states, low, split);
            self.push_nodes(&mut states, split, high);
            covered = high;
        }
        if covered < self.range.1 {
            states.push(State::Cell {
                low: covered,
                high: f64::INFINITY,
            });
        }
        states
    }

    fn node_count(&self, low: f64, high: f64) -> usize {
        let for_the_length = ((high - low) * self.nodes_per_unit).ceil() as usize;
        if high > low {
            FEWEST_NODES.max(for_the_length + EXTRA_NODES)
        } else {
            0
        }
    }

    fn push_nodes(&self, states: &mut Vec<State>, low: f64, high: f64) {
        let Some(count) = NonZeroUsize::new(self.node_count(low, high)) else {
            return;
        };
        let mut rule = GaussLegendre::new(count).into_node_weight_pairs();
        rule.sort_by(|a, b| a.0.total_cmp(&b.0));
        let half = 0.5 * (high - low);
        states.extend(rule.iter().map(|&(node, weight)| State::Node {
            value: low + half * (1.0 + node),
            weight: half * weight,
        }));
    }
}

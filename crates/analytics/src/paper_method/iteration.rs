//! The paper's iteration for the probabilities of one side's decoding patterns.
//!
//! The paper's q_k(x) grows like exp(ρ²x²/(2(1 − ρ²))) and overflows. Here each q_k is multiplied
//! by the Gaussian factor that follows it, which makes it a density and changes no sum.

use std::f64::consts::SQRT_2;

use nalgebra::{SMatrix, SVector};

use super::half_hermite::{POINTS, RULE};
use crate::active_count::{Side, normal};

type Values = SVector<f64, POINTS>;
type Kernel = SMatrix<f64, POINTS, POINTS>;

/// Which way a link's half-line runs from its threshold: failed, then decoded.
const DIRECTIONS: [f64; 2] = [-1.0, 1.0];

/// The quadrature of one half-line.
struct HalfLine {
    nodes: Values,
    weights: Values,
}

/// A link after the second: its bit, and its kernels by [previous outcome][own outcome].
struct Link {
    bit: usize,
    kernels: [[Kernel; 2]; 2],
}

/// The probability of each pattern, where bit i is set when link i decodes.
pub(super) fn pattern_probabilities(side: &Side) -> Vec<f64> {
    let t = &side.thresholds;
    let mut probabilities = vec![0.0; 1 << t.len()];
    // A link with a certain outcome has no half-lines to integrate over, so it is stepped over.
    let (shadowed, certain): (Vec<usize>, Vec<usize>) =
        (0..t.len()).partition(|&i| normal::cdf(-t[i].abs()) > 0.0);
    let known: usize = certain
        .iter()
        .filter(|&&i| t[i] < 0.0)
        .map(|i| 1 << i)
        .sum();
    match shadowed[..] {
        [] => probabilities[known] = 1.0,
        [only] => {
            probabilities[known] = normal::cdf(t[only]);
            probabilities[known | 1 << only] = normal::cdf(-t[only]);
        }
        _ => iterate(side, &shadowed, known, &mut probabilities),
    }
    probabilities
}

fn iterate(side: &Side, shadowed: &[usize], known: usize, probabilities: &mut [f64]) {
    let threshold = |k: usize| side.thresholds[shadowed[k]];
    // Between link k and the one before it.
    let correlation = |k: usize| {
        side.correlation
            .powi((shadowed[k] - shadowed[k - 1]) as i32)
    };
    let deviation = |k: usize| normal::conditional_deviation(correlation(k));
    let half_lines = |k: usize| {
        // The scale is √(2(1 − ρ²)/(1 + ρ²)) inside the chain and √(2(1 − ρ²)) at its end.
        let onward = if k + 1 < shadowed.len() {
            correlation(k + 1) / deviation(k + 1)
        } else {
            0.0
        };
        let scale = SQRT_2 / libm::hypot(deviation(k).recip(), onward);
        DIRECTIONS.map(|direction| HalfLine {
            nodes: Values::from_fn(|i, _| threshold(k) + direction * scale * RULE[i].0),
            weights: Values::from_fn(|i, _| scale * RULE[i].1 * libm::exp(RULE[i].0.powi(2))),
        })
    };
    let link = |k: usize| {
        let kernel = |from: &HalfLine, to: &HalfLine| {
            Kernel::from_fn(|j, i| {
                let innovation = (to.nodes[j] - correlation(k) * from.nodes[i]) / deviation(k);
                to.weights[j] * normal::density(innovation) / deviation(k)
            })
        };
        let kernels = half_lines(k - 1).map(|from| half_lines(k).map(|to| kernel(&from, &to)));
        Link {
            bit: shadowed[k],
            kernels,
        }
    };
    let later: Vec<Link> = (2..shadowed.len()).map(link).collect();

    for (first, direction) in DIRECTIONS.into_iter().enumerate() {
        for (second, line) in half_lines(1).iter().enumerate() {
            // The first link is integrated in closed form.
            let mass = line.nodes.zip_map(&line.weights, |x, weight| {
                let margin = (correlation(1) * x - threshold(0)) / deviation(1);
                weight * normal::density(x) * normal::cdf(direction * margin)
            });
            let pattern = known | first << shadowed[0] | second << shadowed[1];
            descend(&later, &mass, second, pattern, probabilities);
        }
    }
}

/// Completes `pattern` in every way, sharing the work on common beginnings.
fn descend(
    links: &[Link],
    mass: &Values,
    outcome: usize,
    pattern: usize,
    probabilities: &mut [f64],
) {
    let Some((link, later)) = links.split_first() else {
        probabilities[pattern] = mass.sum();
        return;
    };
    for (next, kernel) in link.kernels[outcome].iter().enumerate() {
        descend(
            later,
            &(kernel * mass),
            next,
            pattern | next << link.bit,
            probabilities,
        );
    }
}

//! The Gauss rule for integrals of exp(−r²)·f(r) over r > 0.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;
use nalgebra::{DMatrix, DVector};

/// The number of points that the paper uses.
pub(super) const POINTS: usize = 15;

/// The (node, weight) pairs.
pub(super) static RULE: LazyLock<[(f64, f64); POINTS]> = LazyLock::new(rule);

/// A Legendre rule this fine and this long integrates r³⁰·exp(−r²) to rounding error.
const SAMPLES: NonZeroUsize = NonZeroUsize::new(160).unwrap();
const SAMPLED_LENGTH: f64 = 12.0;

/// Builds the orthonormal polynomials on a sampled weight function (Stieltjes' procedure),
/// since starting from the moments would lose nearly every digit.
fn rule() -> [(f64, f64); POINTS] {
    let samples = GaussLegendre::new(SAMPLES).into_node_weight_pairs();
    let half = 0.5 * SAMPLED_LENGTH;
    let r = DVector::from_fn(samples.len(), |i, _| half * (1.0 + samples[i].0));
    let root_weight =
        r.map_with_location(|i, _, r| (half * samples[i].1 * libm::exp(-r * r)).sqrt());

    // The recurrence: norms[k+1]·p[k+1] = (r − centres[k])·p[k] − norms[k]·p[k−1].
    let (mut centres, mut norms) = ([0.0; POINTS], [0.0; POINTS]);
    let (mut previous, mut unscaled) = (DVector::zeros(samples.len()), root_weight);
    for k in 0..POINTS {
        norms[k] = unscaled.norm();
        let current = &unscaled / norms[k];
        let raised = current.component_mul(&r);
        centres[k] = raised.dot(&current);
        unscaled = raised - centres[k] * &current - norms[k] * &previous;
        previous = current;
    }
    let jacobi = DMatrix::from_fn(POINTS, POINTS, |i, j| match i.abs_diff(j) {
        0 => centres[i],
        1 => norms[i.max(j)],
        _ => 0.0,
    });
    let nodes = jacobi.symmetric_eigenvalues();

    // Christoffel's sum keeps the relative accuracy of the smallest weights; eigenvectors do not.
    std::array::from_fn(|i| {
        let (mut previous, mut current) = (0.0, 1.0 / norms[0]);
        let mut squares = current * current;
        for k in 0..POINTS - 1 {
            let next = ((nodes[i] - centres[k]) * current - norms[k] * previous) / norms[k + 1];
            (previous, current) = (current, next);
            squares += current * current;
        }
        (nodes[i], 1.0 / squares)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrates_every_power_below_thirty_exactly() {
        for power in 0..2 * POINTS as i32 {
            let sum: f64 = RULE
                .iter()
                .map(|(node, weight)| weight * node.powi(power))
                .sum();
            let exact = 0.5 * libm::tgamma(0.5 * f64::from(power + 1));
            assert!(
                (sum / exact - 1.0).abs() < 1e-12,
                "power {power}: {sum} against {exact}"
            );
        }
    }
}

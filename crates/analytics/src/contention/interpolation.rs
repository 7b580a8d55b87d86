//! Large counts are evaluated on a sparse grid, since the means are smooth in the count.

/// Neighbouring grid counts differ by one part in this many, or by 1.
const SPACING: usize = 25;

/// The grid counts and weights whose weighted sum interpolates at `count`: a cubic in its logarithm.
pub(super) fn stencil(count: usize) -> Vec<(usize, f64)> {
    let mut around = [1; 4];
    while around[2] < count {
        around = [
            around[1],
            around[2],
            around[3],
            around[3] + (around[3] / SPACING).max(1),
        ];
    }
    if around[2] == count {
        return vec![(count, 1.0)];
    }
    let distance = |from: usize, to: usize| libm::log(to as f64 / from as f64);
    let weight = |node: usize| {
        let others = around.into_iter().filter(|&other| other != node);
        others
            .map(|other| distance(other, count) / distance(other, node))
            .product()
    };
    around
        .into_iter()
        .map(|node| (node, weight(node)))
        .collect()
}

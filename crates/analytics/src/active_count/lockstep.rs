//! Both sides fully correlated: two normal values decide every link.

use super::normal;

/// Sums the rectangles into which the thresholds cut the plane of the two values.
pub(super) fn distribution(a: &[f64], b: &[f64]) -> Vec<f64> {
    let (a_order, a_cells) = cells(a);
    let (b_order, b_cells) = cells(b);
    let mut b_rank = vec![0; b.len()];
    for (rank, &relay) in b_order.iter().enumerate() {
        b_rank[relay] = rank;
    }
    let mut pmf = vec![0.0; a.len() + 1];
    // The active count in each B-side cell, for the A-side cell at hand.
    let mut counts = vec![0; b_cells.len()];
    for (rank, &a_mass) in a_cells.iter().enumerate() {
        if a_mass > 0.0 {
            for (&count, b_mass) in counts.iter().zip(&b_cells) {
                pmf[count] += a_mass * b_mass;
            }
        }
        if let Some(&relay) = a_order.get(rank) {
            counts[b_rank[relay] + 1..]
                .iter_mut()
                .for_each(|count| *count += 1);
        }
    }
    pmf
}

/// The relays by rising threshold, and the probabilities that just the first 0, 1, … decode.
fn cells(thresholds: &[f64]) -> (Vec<usize>, Vec<f64>) {
    let mut order: Vec<usize> = (0..thresholds.len()).collect();
    order.sort_by(|&i, &j| thresholds[i].total_cmp(&thresholds[j]));
    let mut edges = vec![f64::NEG_INFINITY];
    edges.extend(order.iter().map(|&relay| thresholds[relay]));
    edges.push(f64::INFINITY);
    let masses = edges
        .windows(2)
        .map(|cell| normal::between(cell[0], cell[1]))
        .collect();
    (order, masses)
}

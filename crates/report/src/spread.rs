//! How a quantity is spread over more flows or nodes than can be listed.

use coopsim_analytics::{FlowResult, PointResult};
use coopsim_network::Metric;

/// The item that `percent` of the `rising` ones do not exceed.
pub(crate) fn percentile<T: Copy>(rising: &[T], percent: usize) -> Option<T> {
    rising
        .get((percent * rising.len()).div_ceil(100).saturating_sub(1))
        .copied()
}

pub(crate) fn rising(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

/// The flows of `point` that have a value of `metric`, each with that value, the least first.
pub(crate) fn ranked_flows(point: &PointResult, metric: Metric) -> Vec<(&FlowResult, f64)> {
    let with_value = |flow| Some((flow, FlowResult::estimate(flow, metric)?.mean));
    let mut flows: Vec<_> = point.flows.iter().filter_map(with_value).collect();
    flows.sort_by(|a, b| a.1.total_cmp(&b.1));
    flows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentile_is_one_of_the_items() {
        let items = Vec::from_iter(1..=40);
        let found = [0, 5, 6, 50, 100].map(|percent| percentile(&items, percent).unwrap());
        assert_eq!(found, [1, 2, 3, 20, 40]);
        assert_eq!(percentile(&items[..0], 50), None);
    }
}

//! Sets of candidate sites, each a list in rising order.

/// `chosen` with each further one of so many `sites` in turn.
pub(super) fn additions(chosen: &[usize], sites: usize) -> Vec<Vec<usize>> {
    let with = |site| {
        let at = chosen.binary_search(&site).err()?;
        Some([&chosen[..at], &[site], &chosen[at..]].concat())
    };
    (0..sites).filter_map(with).collect()
}

/// `chosen` without each of its sites in turn.
pub(super) fn removals(chosen: &[usize]) -> Vec<Vec<usize>> {
    let without = |gone: usize| [&chosen[..gone], &chosen[gone + 1..]].concat();
    (0..chosen.len()).map(without).collect()
}

/// `chosen` with one relay moved to another site, in every way.
pub(super) fn swaps(chosen: &[usize], sites: usize) -> Vec<Vec<usize>> {
    let moved = removals(chosen)
        .into_iter()
        .flat_map(|rest| additions(&rest, sites));
    moved.filter(|other| other != chosen).collect()
}

/// All sets of this `size`.
pub(super) fn all(size: usize, sites: usize) -> Vec<Vec<usize>> {
    let extend = |chosen: Vec<usize>| {
        let later = chosen.last().map_or(0, |last| last + 1)..=sites - (size - chosen.len());
        later.map(move |site| [&chosen[..], &[site]].concat())
    };
    (0..size).fold(vec![Vec::new()], |sets, _| {
        sets.into_iter().flat_map(extend).collect()
    })
}

/// How many sets have at most this `size`.
pub(super) fn count_up_to(size: usize, sites: usize) -> f64 {
    let (mut sum, mut of_size) = (1.0, 1.0);
    for smaller in 0..size {
        of_size = of_size * (sites - smaller) as f64 / (smaller + 1) as f64;
        sum += of_size;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sizes_make_up_the_power_set() {
        let mut sets: Vec<_> = (0..=6).flat_map(|size| all(size, 6)).collect();
        sets.dedup();
        assert_eq!((sets.len(), count_up_to(6, 6)), (64, 64.0));
        assert_eq!(swaps(&[0, 2], 3), [[1, 2], [0, 1]]);
    }
}

//! How unevenly long delays fall on the sections, which sets the error of a quantile.

use serde::{Deserialize, Serialize};

use super::ratio::Ratio;

/// What one band of delays adds to the sums over sections of a, a² and a·n, where a of a section's
/// n delays lie in that band or a higher one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Band(u16, [f64; 3]);

/// The bands that are not empty, the lowest first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Tails(Vec<Band>);

impl Tails {
    /// Adds a section that has so many delays in each band, from the lowest.
    pub(super) fn add_section(&mut self, counts: impl Iterator<Item = u32>, all: f64) {
        let mut above = all;
        for (band, count) in (0..).zip(counts).filter(|(_, count)| *count > 0) {
            let (count, higher) = (f64::from(count), above - f64::from(count));
            self.add(Band(
                band,
                [count, above * above - higher * higher, count * all],
            ));
            above = higher;
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|&band| self.add(band));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn add(&mut self, band: Band) {
        match self.0.binary_search_by_key(&band.0, |known| known.0) {
            Ok(place) => (0..3).for_each(|sum| self.0[place].1[sum] += band.1[sum]),
            Err(place) => self.0.insert(place, band),
        }
    }

    /// By what factor clustering raises the variance of the `share` of longest delays, over that
    /// of independent ones. `sections` has the number of delays of each section as its y.
    ///
    /// It is the larger of the factors at the two edges of the band that holds the quantile, and
    /// `None` if that band holds all delays.
    pub(super) fn design_effect(&self, share: f64, sections: &Ratio) -> Option<f64> {
        let at_edge = |[x, xx, xy]: [f64; 3]| {
            let above = x / sections.y;
            let independent = above * (1.0 - above) / sections.y;
            let variance = sections.with_numerator(x, xx, xy).variance()?;
            (independent > 0.0).then(|| variance / independent)
        };
        let mut upper_edge = [0.0; 3];
        for Band(_, sums) in self.0.iter().rev() {
            let lower_edge = [0, 1, 2].map(|sum| upper_edge[sum] + sums[sum]);
            if lower_edge[0] > share * sections.y {
                let effects = [upper_edge, lower_edge].into_iter().filter_map(at_edge);
                return effects.reduce(f64::max);
            }
            upper_edge = lower_edge;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn design_effect(sections: [[u32; 2]; 4]) -> Option<f64> {
        let (mut tails, mut sizes) = (Tails::default(), Ratio::default());
        for counts in sections {
            tails.add_section(counts.into_iter(), 100.0);
            sizes.add(0.0, 100.0);
        }
        tails.design_effect(0.01, &sizes)
    }

    #[test]
    fn long_delays_that_come_together_count_for_fewer() {
        // Shares of 0.2, 0, 0 and 0 give their mean a variance of 0.01/4, against 0.05·0.95/400.
        let clustered = design_effect([[80, 20], [100, 0], [100, 0], [100, 0]]).unwrap();
        assert!((clustered - 0.0025 / (0.05 * 0.95 / 400.0)).abs() < 1e-9);
        assert!(design_effect([[95, 5]; 4]).unwrap() < 1e-9);
        assert_eq!(design_effect([[0, 100]; 4]), None);
    }
}

//! Which parameters the data cannot settle.

use coopsim_analytics::fit::{Estimated, Site};
use coopsim_report::words::significant;

use super::fitted::{Fitted, NAMES};

// The parameters' places in `NAMES` and in a model's values.
const LOSS: usize = 0;
const EXPONENT: usize = 1;
const SIGMA: usize = 2;
const DISTANCE: usize = 3;
const SHARE: usize = 4;

/// With fewer heard pairs, the intervals themselves are rough.
const FEW_PAIRS: usize = 20;
/// An interval wider than these says little: differences for the loss, the exponent and the share,
/// and ratios for σ and the correlation distance.
const WIDEST: [f64; 5] = [30.0, 2.0, 2.5, 10.0, 0.6];

/// The parameters with their intervals, and the warnings about them.
pub(super) fn judge(estimated: &Estimated, site: &Site) -> ([Fitted; 5], Vec<String>) {
    let (means, [lows, highs]) = (
        estimated.model.values(),
        estimated.ends.map(|end| end.values()),
    );
    let [least, greatest] = estimated.bounds.map(|bound| bound.values());
    let mut parameters: [Fitted; 5] =
        std::array::from_fn(|k| Fitted::new(means[k], lows[k], highs[k]));
    let mut warnings = Vec::new();
    let mut doubt = |which: &[usize], reason: &str| {
        let fresh = which
            .iter()
            .filter(|&&k| std::mem::take(&mut parameters[k].settled));
        let names = Vec::from_iter(fresh.map(|&k| NAMES[k]));
        if !names.is_empty() {
            warnings.push(format!(
                "the data cannot settle {}: {reason}",
                names.join(" or ")
            ));
        }
    };
    let lengths = || site.links.iter().map(|link| site.length(link));
    if lengths().fold(0.0, f64::max) < 1.05 * lengths().fold(f64::MAX, f64::min) {
        doubt(
            &[LOSS, EXPONENT],
            "all links have about one length; measure shorter and longer ones",
        );
    }
    if means[EXPONENT] <= least[EXPONENT] {
        doubt(
            &[LOSS, EXPONENT],
            "the loss does not grow with distance; check the positions and the sign of rssi_dbm",
        );
    }
    if !estimated.is_correlated {
        doubt(
            &[DISTANCE, SHARE],
            "the links show no clear correlation; nodes closer together would show one of short range",
        );
    }
    for k in 0..5 {
        let (low, high) = (lows[k], highs[k]);
        let width = if matches!(k, SIGMA | DISTANCE) {
            high / low
        } else {
            high - low
        };
        // A share of 1 and an exponent of 0 are answers; the other bounds only end the search.
        let is_open = k != SHARE && high >= greatest[k];
        let [low, high] = [low, high].map(|end| significant(end, 3));
        if is_open {
            doubt(
                &[k],
                &format!("anything from {low} up fits, and the search ends at {high}"),
            );
        } else if width > WIDEST[k] {
            doubt(
                &[k],
                &format!("anything from {low} to {high} fits; measure more nodes, near and far"),
            );
        }
    }
    // Shadowing that the whole site shares shows only through its differences, so the end of the
    // search for the correlation distance is also what ends these intervals.
    if estimated.is_correlated && highs[DISTANCE] >= greatest[DISTANCE] {
        doubt(
            &[SIGMA, SHARE],
            "the shadowing may reach beyond the site, which then shows only part of its spread",
        );
    }
    if site.heard() < FEW_PAIRS {
        let reason = format!(
            "only {} pairs are heard, so even the intervals are rough",
            site.heard()
        );
        doubt(&[LOSS, EXPONENT, SIGMA, DISTANCE, SHARE], &reason);
    }
    (parameters, warnings)
}

//! Binomial probabilities for the few dozen trials that the filter needs.

/// The numbers of successes whose probability is above `negligible`, with those probabilities.
///
/// `chance` is 1 or at most ½, as one over a number of slots is, so the first term cannot underflow.
pub(super) fn likely(
    trials: usize,
    chance: f64,
    negligible: f64,
) -> impl Iterator<Item = (usize, f64)> {
    let first = if chance < 1.0 {
        (0, (1.0 - chance).powi(trials as i32))
    } else {
        (trials, 1.0)
    };
    let odds = chance / (1.0 - chance);
    std::iter::successors(Some(first), move |&(k, p)| {
        (k < trials).then(|| (k + 1, p * odds * (trials - k) as f64 / (k + 1) as f64))
    })
    .skip_while(move |&(_, p)| p <= negligible)
    .take_while(move |&(_, p)| p > negligible)
}

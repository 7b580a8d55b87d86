//! What a user may have meant by an unknown word.

use crate::error::shortened;

/// Jaro–Winkler similarity from which two names count as one misspelt.
const SIMILAR: f64 = 0.84;

/// What a word may have between its letters, or lack.
pub(crate) const SEPARATORS: &str = "_ -";

/// Lower case without separators, so that `16QAM` is `16-qam` and `sigmaDb` is `sigma_db`.
pub(crate) fn bare(word: &str) -> String {
    word.chars()
        .filter(|c| !SEPARATORS.contains(*c))
        .flat_map(char::to_lowercase)
        .collect()
}

/// The candidate most like `word`, if any is alike.
pub(crate) fn closest<T>(
    word: &str,
    candidates: impl Iterator<Item = T>,
    name: impl Fn(&T) -> &str,
) -> Option<T> {
    let word = bare(&shortened(word));
    let scored = candidates.map(|candidate| {
        (
            strsim::jaro_winkler(&word, &bare(name(&candidate))),
            candidate,
        )
    });
    // Of equals the first wins.
    let best = scored
        .filter(|(score, _)| *score >= SIMILAR)
        .min_by(|a, b| b.0.total_cmp(&a.0));
    best.map(|(_, candidate)| candidate)
}

/// Advice on a `word` that is none of `words`.
pub(crate) fn for_word(word: &str, words: &[&str]) -> String {
    match closest(word, words.iter(), |word| word) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("choose from {}", words.join(", ")),
    }
}

//! Text as figures set it: its size, and how it is fitted into a width. Lengths are in points.

use crate::font;
use crate::words::{cut, plain};

/// The least that most journals accept in a figure.
pub(super) const SIZE: f64 = 8.0;
/// From one line to the next.
pub(super) const LINE: f64 = 10.0;
/// No figure has room for more in one label.
const MOST_CHARACTERS: usize = 400;

pub(super) fn width(text: &str) -> f64 {
    SIZE * font::ems(text)
}

pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> f64 {
    texts
        .into_iter()
        .map(|text| width(text))
        .fold(0.0, f64::max)
}

/// `text` on one line, cut short if it is wider than `room`.
pub(super) fn fitted(text: &str, room: f64) -> String {
    let text = cut(&plain(text), MOST_CHARACTERS);
    let lengths = (2..=text.chars().count()).rev();
    let mut shorter = lengths.map(|length| cut(&text, length));
    let fitting = shorter.find(|line| width(line) <= room);
    fitting.unwrap_or_else(|| cut(&text, 1))
}

/// `text` on at most `most` lines, which break between words.
pub(super) fn wrapped(text: &str, room: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in cut(&plain(text), MOST_CHARACTERS).split_whitespace() {
        let is_last = lines.len() == most;
        match lines.last_mut() {
            Some(line) if is_last || width(&format!("{line} {word}")) <= room => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| fitted(line, room)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_between_words_and_the_last_is_cut() {
        // Helvetica's digits are 0.556 em wide.
        assert!((width("1000") - 4.0 * 0.556 * SIZE).abs() < 0.01);
        assert_eq!(wrapped("11 22 33 44", 22.0, 3), ["11 22", "33 44"]);
        assert_eq!(wrapped("11 22 33 44", 22.0, 1), ["11 …"]);
    }
}

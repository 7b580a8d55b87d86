//! The font that PDF files embed and that labels are measured in. `tools/font` makes it.

use std::sync::LazyLock;

use ttf_parser::Face;

pub(crate) const BYTES: &[u8] = include_bytes!("../font/Arimo-subset.ttf");

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(BYTES, 0).expect("the shipped font is sound"));

pub(crate) fn has(character: char) -> bool {
    FACE.glyph_index(character).is_some()
}

/// The width of `text` in ems. What the font lacks counts as a square, as Chinese characters are.
pub(crate) fn ems(text: &str) -> f64 {
    let em = FACE.units_per_em();
    let advance = |character| FACE.glyph_hor_advance(FACE.glyph_index(character)?);
    let advances = text.chars().map(|one| advance(one).unwrap_or(em));
    advances.map(f64::from).sum::<f64>() / f64::from(em)
}

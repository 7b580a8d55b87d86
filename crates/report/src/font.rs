//! The font that PDF files embed and that labels are measured in. `tools/font` makes it.

use std::sync::LazyLock;

use ttf_parser::Face;

pub(crate) const BYTES: &[u8] = include_bytes!("../font/Arimo-subset.ttf");

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(BYTES, 0).expect("the shipped font is sound"));

pub(crate) fn has(character: char) -> bool {
    FACE.glyph_index(character).is_some()
}

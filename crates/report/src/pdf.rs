//! From a picture's SVG to a PDF of the same size, with vector graphics and embedded fonts.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use svg2pdf::usvg::fontdb::{Database, Source};
use svg2pdf::usvg::{self, FontResolver};
use svg2pdf::{ConversionOptions, PageOptions};

use crate::font;

/// The pixels of SVG to an inch.
const DPI: f32 = 96.0;

/// The shipped font comes first in both.
static SHIPPED: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_font_source(Source::Binary(Arc::new(font::BYTES)));
    Arc::new(fonts)
});
static WITH_INSTALLED: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::clone(&SHIPPED);
    fonts.load_system_fonts();
    Arc::new(fonts)
});

/// Why a picture could not be made into a PDF.
#[derive(Debug, thiserror::Error)]
#[error("cannot make a PDF: {0}")]
pub struct PdfError(String);

/// The PDF of `svg`. Its text is set in the shipped font, so that it is the same on every machine.
/// Only characters that this font lacks are taken from the installed ones.
pub fn pdf(svg: &str) -> Result<Vec<u8>, PdfError> {
    let fonts = match foreign_characters(svg).is_empty() {
        true => &SHIPPED,
        false => &WITH_INSTALLED,
    };
    let options = usvg::Options {
        fontdb: Arc::clone(fonts),
        font_resolver: FontResolver {
            select_font: Box::new(|_, fonts| Some(fonts.faces().next()?.id)),
            select_fallback: FontResolver::default_fallback_selector(),
        },
        ..usvg::Options::default()
    };
    let tree = usvg::Tree::from_str(svg, &options).map_err(|error| PdfError(error.to_string()))?;
    svg2pdf::to_pdf(
        &tree,
        ConversionOptions::default(),
        PageOptions { dpi: DPI },
    )
    .map_err(|error| PdfError(error.to_string()))
}

/// A warning if `svg` has characters that no font here has, which its [`pdf`] shows as boxes.
pub fn pdf_warning(svg: &str) -> Option<String> {
    let is_installed = |character: char| {
        let has = |bytes: &[u8], index| {
            ttf_parser::Face::parse(bytes, index)
                .is_ok_and(|face| face.glyph_index(character).is_some())
        };
        let mut faces = WITH_INSTALLED.faces();
        faces.any(|face| WITH_INSTALLED.with_face_data(face.id, has) == Some(true))
    };
    let foreign = foreign_characters(svg).into_iter();
    let missing: String = foreign.filter(|&one| !is_installed(one)).take(10).collect();
    (!missing.is_empty()).then(|| {
        format!("no installed font has characters such as {missing}, so a PDF shows boxes for them")
    })
}

fn foreign_characters(svg: &str) -> BTreeSet<char> {
    let characters = svg.chars();
    characters
        .filter(|&one| !one.is_ascii() && !font::has(one))
        .collect()
}

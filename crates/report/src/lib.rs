//! What coopsim shows: tables, CSV, figures, report pages and traces.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.

pub mod csv;
pub mod figure;
mod font;
pub mod map;
pub mod page;
mod palette;
mod pdf;
mod selection;
mod spread;
pub mod table;
mod template;
pub mod trace;
pub mod words;

pub use pdf::{PdfError, pdf, pdf_warning};

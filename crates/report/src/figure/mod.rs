//! Figures of a sweep, of a fit and of a plan, at the size at which a paper prints them.
//!
//! `choice` says which figures a report has, `plotted` gathers their numbers and `content` gives
//! each swept key its role. One file for each kind then draws on the panels of a `sheet`.

mod area;
mod axis;
mod bars;
mod canvas;
mod caption;
mod choice;
mod colour_bar;
mod content;
mod curves;
mod distribution;
mod front;
mod heat_map;
mod labels;
mod legend;
mod lists;
mod look;
mod measured;
mod panel;
mod plotted;
mod quantity;
mod role;
mod series;
mod sheet;
mod table;
mod text;
mod thinning;

pub use choice::omissions;
pub(crate) use choice::{all, possible_stems};
pub(crate) use content::Figure;
pub use front::{Candidate, pareto_svg};
pub use measured::{correlation_svg, loss_svg};
pub(crate) use thinning::svg_and_caption;

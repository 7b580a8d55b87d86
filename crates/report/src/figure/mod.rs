//! Figures of a sweep, and the plot of a plan.

mod axis;
mod canvas;
mod content;
mod draw;
mod front;
mod labels;
mod measured;
mod plotted;
mod thinning;

pub(crate) use content::{Figure, all, possible_stems};
pub use front::{Candidate, pareto_svg};
pub use measured::{correlation_svg, loss_svg};
pub(crate) use thinning::svg_and_caption;

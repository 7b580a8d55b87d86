//! Figures of a sweep, and the plot of a plan.

mod axis;
mod canvas;
mod content;
mod draw;
mod front;
mod labels;
mod measured;
mod plotted;

pub(crate) use content::{Figure, all, possible_stems};
pub(crate) use draw::{caption, svg};
pub use front::{Candidate, pareto_svg};
pub use measured::{correlation_svg, loss_svg};

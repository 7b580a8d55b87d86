//! Bit error rates.

mod coded;
mod curve;
mod model;
mod uncoded;

pub use coded::Coded;
pub(crate) use curve::Curve;
pub use model::ErrorModel;
pub(crate) use model::log_survival;
pub use uncoded::Uncoded;

//! Bit error rates.

mod coded;
mod model;
mod uncoded;

pub use coded::Coded;
pub use model::ErrorModel;
pub(crate) use model::log_survival;
pub use uncoded::Uncoded;

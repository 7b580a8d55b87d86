//! Parts of DCF that any protocol can reuse.

mod answer_wait;
mod attempts;
mod duplicates;
mod source;

pub use answer_wait::AnswerWait;
pub use attempts::{Attempts, window_after};
pub use duplicates::DuplicateFilter;
pub use source::DcfSource;

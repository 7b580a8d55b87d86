//! Parts of DCF that any protocol can reuse.

mod answer_wait;
mod attempts;
mod duplicates;
mod receiver;
mod request;
mod source;

pub use answer_wait::AnswerWait;
pub use attempts::{Attempts, window_after};
pub use duplicates::DuplicateFilter;
pub use receiver::DcfReceiver;
pub use request::{data_and_ack, request_to_send};
pub use source::DcfSource;

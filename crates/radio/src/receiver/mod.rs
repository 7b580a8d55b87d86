//! One node's receiver, in three models. Each knows only the signals that reach it.

mod arrivals;
mod decoder;
mod fading;
mod interface;
mod lock;
mod sinr;
mod threshold;

pub use decoder::Decoder;
pub use fading::FadingReceiver;
pub use interface::{Checkpoint, Notice, Outcome, Receiver, Reception, Transmission};
pub use sinr::SinrReceiver;
pub use threshold::ThresholdReceiver;

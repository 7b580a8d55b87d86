//! One node's receiver, in three models. Each knows only the signals that reach it.

mod decoder;
mod fading;
mod interface;
mod signals;
mod sinr;
mod threshold;

pub use decoder::Decoder;
pub use fading::FadingReceiver;
pub use interface::{Checkpoint, Outcome, Receiver, Reception, Transmission};
pub use sinr::SinrReceiver;
pub use threshold::ThresholdReceiver;

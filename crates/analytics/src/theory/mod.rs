//! Theories: what one is, and those of the built-in protocols.
//!
//! The theories read the network's description and call none of the simulator's logic: even
//! airtimes are worked out again here, so that agreement means something.

mod aloha;
mod analysis;
mod bianchi;
mod builtin;
mod channel;
mod choices;
mod cooperative;
mod coopmac;
mod cope;
mod placed;
mod published;
mod refined;
mod times;
mod turn;
mod unequal_turns;

pub use analysis::{Analysis, Theory};
pub use builtin::BuiltinTheory;
pub use choices::RelayChoices;
pub use refined::Help;

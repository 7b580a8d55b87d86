//! Theories: what one is, and those of the built-in protocols.
//!
//! The theories read the network's description and call none of the simulator's logic: even
//! airtimes are worked out again here, so that agreement means something.

mod analysis;
mod bianchi;
mod builtin;
mod channel;
mod cooperative;
mod published;
mod refined;
mod times;

pub use analysis::{Analysis, Theory};
pub use builtin::BuiltinTheory;
pub use refined::{Help, RoundAverages};

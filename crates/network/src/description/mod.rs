//! Plain data that says what network to simulate, and for how long. The theories read it too.

mod clock;
mod layout;
mod mac;
mod network;
mod script;
mod traffic;

pub use layout::{Layout, Length, RunSettings};
pub use mac::Mac;
pub use network::{DataRate, Description, NodeDescription, Rules};
pub use script::{LinkOutcome, ScriptedRound};
pub use traffic::{Flow, Load, Periodic, Poisson, Route, Traffic};

//! One replication: the nodes' state machines on the engine and the medium.

mod events;
mod frames;
mod logging;
mod network;
mod recording;
mod rounds;

pub use network::Network;
pub use rounds::Round;

//! A discrete-event engine that knows nothing of radios.
//!
//! # The order of events
//! Events run by time. Those of one instant run by [`Phase`], lowest first, and those of one
//! phase in the order in which they were scheduled. Setting a timer again counts as scheduling it
//! anew. Both [`QueueKind`]s give this one order.
//!
//! A model is an enum of events and a loop that pops them from a [`Scheduler`]. coopsim's network
//! is written that way, and so is `examples/mm1.rs`.

mod queue;
mod random;
mod released;
mod scheduler;
mod time;

pub use queue::QueueKind;
pub use random::{Stream, Streams};
pub use released::{Entity, EntityId, Mailer, Simulation};
pub use scheduler::{Phase, Scheduler, Timer};
pub use time::{Duration, Instant};

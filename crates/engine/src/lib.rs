//! A discrete-event engine that knows nothing of radios.
//!
//! # The order of events
//! Events run by time. Those of one instant run by [`Phase`], lowest first, and those of one
//! phase in the order in which they were scheduled. Setting a timer again counts as scheduling it
//! anew. Both [`QueueKind`]s give this one order.
//!
//! Use [`Scheduler`] to drive your own loop, or [`Simulation`] to let [`Entity`] objects send each
//! other messages, as `examples/mm1.rs` does.

mod entity;
mod queue;
mod random;
mod scheduler;
mod time;

pub use entity::{Entity, EntityId, Mailer, Simulation};
pub use queue::QueueKind;
pub use random::{Stream, Streams};
pub use scheduler::{Phase, Scheduler, Timer};
pub use time::{Duration, Instant};

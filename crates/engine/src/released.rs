//! Released names: entities that send each other timed messages, as a thin layer over
//! [`Scheduler`]. Programs that use them keep working; coopsim itself uses the scheduler directly.

use std::any::Any;

use crate::scheduler::{Phase, Scheduler, Timer};
use crate::time::{Duration, Instant};

/// The address of an entity in its [`Simulation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntityId(u32);

/// A state machine that reacts to messages of type `M`.
pub trait Entity<M>: Any {
    /// Handles one message.
    fn handle(&mut self, message: M, mailer: &mut Mailer<'_, M>);
}

/// What an entity can do while it handles a message.
pub struct Mailer<'a, M> {
    me: EntityId,
    scheduler: &'a mut Scheduler<(EntityId, M)>,
}

impl<M> Mailer<'_, M> {
    /// The current time.
    pub fn now(&self) -> Instant {
        self.scheduler.now()
    }

    /// The entity's own address.
    pub fn me(&self) -> EntityId {
        self.me
    }

    /// Hands `message` to `to` after `delay`.
    pub fn send(&mut self, to: EntityId, delay: Duration, message: M) {
        self.scheduler.schedule_in(delay, (to, message));
    }

    /// Hands `message` to this entity after `delay`, in place of the timer's pending one.
    pub fn set_timer(&mut self, timer: Timer, delay: Duration, message: M) {
        self.scheduler.set_timer(
            timer,
            self.now() + delay,
            Phase::default(),
            (self.me, message),
        );
    }

    /// Withdraws the timer's message, if it has one.
    pub fn cancel_timer(&mut self, timer: Timer) {
        self.scheduler.cancel_timer(timer);
    }
}

/// Entities and the messages under way between them.
pub struct Simulation<M> {
    entities: Vec<Box<dyn Entity<M>>>,
    scheduler: Scheduler<(EntityId, M)>,
}

impl<M: 'static> Default for Simulation<M> {
    fn default() -> Self {
        Self {
            entities: Vec::new(),
            scheduler: Scheduler::new(),
        }
    }
}

impl<M: 'static> Simulation<M> {
    /// Adds an entity and returns its address.
    pub fn add(&mut self, entity: impl Entity<M>) -> EntityId {
        self.entities.push(Box::new(entity));
        EntityId(self.entities.len() as u32 - 1)
    }

    /// A timer to give to an entity.
    pub fn new_timer(&mut self) -> Timer {
        self.scheduler.new_timer()
    }

    /// Hands `message` to `to` after `delay`.
    pub fn send(&mut self, to: EntityId, delay: Duration, message: M) {
        self.scheduler.schedule_in(delay, (to, message));
    }

    /// Delivers every message due up to and including `limit`.
    pub fn run_until(&mut self, limit: Instant) {
        while let Some((me, message)) = self.scheduler.pop_until(limit) {
            let mut mailer = Mailer {
                me,
                scheduler: &mut self.scheduler,
            };
            self.entities[me.0 as usize].handle(message, &mut mailer);
        }
    }

    /// The entity at `id`, if it is a `T`.
    pub fn entity<T: Entity<M>>(&self, id: EntityId) -> Option<&T> {
        let entity: &dyn Any = self.entities.get(id.0 as usize)?.as_ref();
        entity.downcast_ref()
    }
}

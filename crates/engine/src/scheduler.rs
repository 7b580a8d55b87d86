//! The clock, its pending events and its timers.

use std::num::NonZero;

use crate::queue::{Key, Queue, QueueKind, SEAT_BITS};
use crate::time::{Duration, Instant};

/// Below the phase, 48 bits count the events: enough for months of CPU time.
const PHASE_SHIFT: u32 = 56;
const NO_TIMER: usize = usize::MAX;

/// Orders the events of one instant: lower phases run first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Phase(pub u8);

/// A handle with at most one pending event, valid on the scheduler that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timer(u32);

/// A clock and the events of type `E` that lie ahead of it.
///
/// ```
/// use coopsim_engine::{Duration, Instant, Phase, Scheduler};
///
/// let mut scheduler = Scheduler::new();
/// let timer = scheduler.new_timer();
/// let at = |micros| Instant::ZERO + Duration::from_micros(micros);
/// scheduler.set_timer(timer, at(1.0), Phase(0), "replaced");
/// scheduler.set_timer(timer, at(3.0), Phase(0), "timer");
/// scheduler.schedule_at(at(2.0), Phase(0), "event");
/// assert_eq!(scheduler.pop(), Some("event"));
/// assert_eq!(scheduler.pop(), Some("timer"));
/// assert_eq!((scheduler.pop(), scheduler.now()), (None, at(3.0)));
/// ```
pub struct Scheduler<E> {
    clock: Clock,
    serial: u64,
    queue: Queue<(usize, E)>,
}

#[derive(Default)]
struct Clock {
    now: Instant,
    /// The key of each timer's pending event. No key is zero.
    armed: Vec<Option<NonZero<Key>>>,
}

impl Clock {
    #[inline]
    fn advance(&mut self, key: Key, timer: usize) {
        if let Some(armed) = self.armed.get_mut(timer) {
            *armed = None;
        }
        self.now = time_of(key);
    }
}

impl<E> Default for Scheduler<E> {
    fn default() -> Self {
        Self::new()
    }
}

impl<E> Scheduler<E> {
    /// An empty scheduler at time zero.
    pub fn new() -> Self {
        Self::with_queue(QueueKind::default())
    }

    /// An empty scheduler on the given queue.
    pub fn with_queue(kind: QueueKind) -> Self {
        Self {
            clock: Clock::default(),
            serial: 0,
            queue: Queue::new(kind),
        }
    }

    /// The time of the latest event.
    #[inline]
    pub fn now(&self) -> Instant {
        self.clock.now
    }

    /// Schedules `event` for `at`, or for now if that has passed.
    #[inline(always)]
    pub fn schedule_at(&mut self, at: Instant, phase: Phase, event: E) {
        let key = self.next_key(at, phase);
        self.queue.push(key, || (NO_TIMER, event));
    }

    /// Schedules `event` in the first phase of the instant `delay` from now.
    #[inline]
    pub fn schedule_in(&mut self, delay: Duration, event: E) {
        self.schedule_at(self.clock.now + delay, Phase::default(), event);
    }

    /// A timer that is not set.
    pub fn new_timer(&mut self) -> Timer {
        self.clock.armed.push(None);
        Timer(self.clock.armed.len() as u32 - 1)
    }

    /// Makes `event` the timer's one pending event, due as with [`Scheduler::schedule_at`].
    #[inline(always)]
    pub fn set_timer(&mut self, timer: Timer, at: Instant, phase: Phase, event: E) {
        let key = self.next_key(at, phase);
        self.cancel_timer(timer);
        self.clock.armed[timer.0 as usize] =
            NonZero::new(self.queue.push(key, || (timer.0 as usize, event)));
    }

    /// Withdraws the timer's event, if it has one.
    #[inline]
    pub fn cancel_timer(&mut self, timer: Timer) {
        if let Some(key) = self.clock.armed[timer.0 as usize].take() {
            self.queue.remove(key.get());
        }
    }

    /// When the timer is due, if it is set.
    #[inline]
    pub fn deadline(&self, timer: Timer) -> Option<Instant> {
        self.clock.armed[timer.0 as usize].map(|key| time_of(key.get()))
    }

    /// Advances the clock to the next event and returns it.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<E> {
        self.pop_through(Key::MAX)
    }

    /// As [`Scheduler::pop`], but leaves an event due after `limit` pending and stops the clock
    /// at `limit`.
    #[inline(always)]
    pub fn pop_until(&mut self, limit: Instant) -> Option<E> {
        self.pop_through(key_of(limit, u64::MAX))
            .or_else(|| self.stop_at(limit))
    }

    /// As [`Scheduler::pop_until`], but stops ahead of the events in `phase` of `limit`. A deadline
    /// that moves at almost every event is cheaper to pass here than to keep in a timer.
    #[inline(always)]
    pub fn pop_before(&mut self, limit: Instant, phase: Phase) -> Option<E> {
        self.pop_through(key_of(limit, u64::from(phase.0) << PHASE_SHIFT))
            .or_else(|| self.stop_at(limit))
    }

    #[inline(always)]
    fn pop_through(&mut self, last: Key) -> Option<E> {
        self.queue.pop(last, |(key, (timer, event))| {
            self.clock.advance(key, timer);
            event
        })
    }

    #[inline]
    fn stop_at(&mut self, limit: Instant) -> Option<E> {
        self.clock.now = self.clock.now.max(limit);
        None
    }

    #[inline]
    fn next_key(&mut self, at: Instant, phase: Phase) -> Key {
        self.serial += 1 << SEAT_BITS;
        let order = u64::from(phase.0) << PHASE_SHIFT | self.serial;
        key_of(at.max(self.clock.now), order)
    }
}

#[inline]
fn key_of(at: Instant, order: u64) -> Key {
    Key::from(at.elapsed().as_picos()) << u64::BITS | Key::from(order)
}

#[inline]
fn time_of(key: Key) -> Instant {
    Instant::ZERO + Duration::from_picos((key >> u64::BITS) as u64)
}

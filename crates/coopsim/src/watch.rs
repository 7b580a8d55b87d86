//! How a study follows a replication that is under way, and calls it off.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use coopsim_analytics::halt;

/// Between two looks at the clock. Even the fastest rounds then hardly notice it.
const ROUNDS_PER_LOOK: u64 = 128;
/// Between two reports, which take locks that all threads share.
const PAUSE: Duration = Duration::from_millis(100);

pub(crate) struct Watch<'a> {
    abandoned: &'a AtomicBool,
    /// Is told of each share of the replication that gets done.
    progress: &'a dyn Fn(f64),
    reported: f64,
    reported_at: Instant,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(abandoned: &'a AtomicBool, progress: &'a dyn Fn(f64)) -> Self {
        Self {
            abandoned,
            progress,
            reported: 0.0,
            reported_at: Instant::now(),
        }
    }

    /// Whether to go on after so many `rounds`. Now and then it asks what share is `done`.
    #[inline]
    pub(crate) fn goes_on(&mut self, rounds: u64, done: impl FnOnce() -> f64) -> bool {
        if rounds.is_multiple_of(ROUNDS_PER_LOOK) && self.reported_at.elapsed() >= PAUSE {
            self.report(done());
        }
        !self.abandoned.load(Ordering::Relaxed)
    }

    /// Reports what is left, so that the shares add up to 1.
    pub(crate) fn finish(mut self) {
        self.report(1.0);
    }

    fn report(&mut self, done: f64) {
        halt::checkpoint();
        // An estimate may fall, but progress does not.
        let done = done.max(self.reported).min(1.0);
        (self.progress)(done - self.reported);
        (self.reported, self.reported_at) = (done, Instant::now());
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn shares_never_fall_and_add_up_to_one() {
        let (abandoned, shares) = (AtomicBool::new(false), RefCell::new(Vec::new()));
        let progress = |share| shares.borrow_mut().push(share);
        let mut watch = Watch::new(&abandoned, &progress);
        for done in [0.25, 0.125, 0.5] {
            watch.reported_at -= PAUSE;
            assert!(watch.goes_on(0, || done));
        }
        abandoned.store(true, Ordering::Relaxed);
        assert!(!watch.goes_on(1, || 0.75));
        watch.finish();
        assert_eq!(*shares.borrow(), [0.25, 0.0, 0.25, 0.5]);
    }
}
